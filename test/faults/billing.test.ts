import { expect, it, onTestFinished } from 'vitest';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { withGraceEnded } from '../../src/core/token/rotation.ts';
import { customer, recorded } from '../support/shared-quota.ts';
import { startStack } from '../support/stack.ts';
import { command, startOneNodeCluster, startRedis7 } from './topologies.ts';

it('a full Redis still suspends, revokes and records', async () => {
  const stack = await startStack({ startRedis: startRedis7 });
  onTestFinished(stack.stop);
  const acme = await customer(stack);
  const [one, other] = [await acme.token(), await acme.token()];
  await command(stack.redis, 'CONFIG', 'SET', 'maxmemory', '1');
  await expect(acme.token()).rejects.toThrow('OOM');
  expect((await stack.ask(one)).outcome).toBe('200');
  await stack.tokens.revoke(fingerprintOf(one), 'shop');
  await stack.accounts.update('shop', acme.id, { suspended: true });
  expect([(await stack.ask(one)).outcome, (await stack.ask(other)).outcome, await recorded(stack)]).toEqual([
    '401 token_unknown',
    '403 suspended',
    { [fingerprintOf(one)]: 1 },
  ]);
});

it('a full Redis still ends a leaked secret', async () => {
  const stack = await startStack({ startRedis: startRedis7 });
  onTestFinished(stack.stop);
  const acme = await customer(stack);
  const leaked = [await stack.token(), await acme.token(), await stack.token(), await acme.token()];
  const fingerprints = leaked.map(fingerprintOf);
  const graced = await Promise.all(fingerprints.slice(0, 2).map((each) => stack.tokens.rotate(each, 3600)));
  await command(stack.redis, 'CONFIG', 'SET', 'maxmemory', '1');
  for (const each of fingerprints.slice(0, 2)) await stack.tokens.edit(each, withGraceEnded);
  const rotated = await Promise.all(fingerprints.slice(2).map((each) => stack.tokens.rotate(each, 0)));

  const statusesOf = (secrets) => Promise.all(secrets.map(async (secret) => (await stack.ask(secret)).status));
  expect(await statusesOf(leaked)).toEqual([401, 401, 401, 401]);
  expect(await statusesOf([...graced, ...rotated].map(({ secret }) => secret))).toEqual([200, 200, 200, 200]);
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
