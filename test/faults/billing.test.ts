import { expect, it, onTestFinished } from 'vitest';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { connectNow } from '../../src/store/connection.ts';
import { playBillingModel } from '../support/billing-model.ts';
import { customer, recorded } from '../support/shared-quota.ts';
import { startStack } from '../support/stack.ts';
import { command, startCluster, startOneNodeCluster, startRedis7 } from './topologies.ts';

it('on a Cluster, commands that race or are killed leave only what some order of them would', async () => {
  const cluster = await startCluster();
  const client = await connectNow({ nodes: [cluster.primary.address], isCluster: true });
  onTestFinished(cluster.stop);
  onTestFinished(() => client.disconnect());
  expect(Math.min(...Object.values(await playBillingModel(client, 50)))).toBeGreaterThan(25);
});

it('a full Redis still suspends, revokes and records', async () => {
  const stack = await startStack({ startRedis: startRedis7 });
  onTestFinished(stack.stop);
  const acme = await customer(stack);
  const [one, other] = [await acme.token(), await acme.token()];
  await command(stack.redis, 'CONFIG', 'SET', 'maxmemory', '1');
  await expect(acme.token()).rejects.toThrow('OOM');
  expect((await stack.ask(one)).outcome).toBe('200');
  await stack.store.revoke(fingerprintOf(one), 'shop');
  await stack.accounts.update('shop', acme.id, { suspended: true });
  expect([(await stack.ask(one)).outcome, (await stack.ask(other)).outcome, await recorded(stack)]).toEqual([
    '401 token_unknown',
    '403 suspended',
    { [fingerprintOf(one)]: 1 },
  ]);
});

it.each([
  ['{eu}:', 1],
  ['a}b:', undefined],
])('on a Cluster the prefix %s still admits, and the history has %s', async (prefix, requests) => {
  const stack = await startStack({
    startRedis: startOneNodeCluster,
    env: { REDIS_SECURITY_IS_CLUSTER: 'true', REDIS_SECURITY_PREFIX: prefix },
  });
  onTestFinished(stack.stop);
  const secret = await stack.token({ requests_limit: ['9'] });
  expect([(await stack.ask(secret)).outcome, (await recorded(stack))[fingerprintOf(secret)]]).toEqual([
    '200',
    requests,
  ]);
});
