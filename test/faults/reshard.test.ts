// On a real Cluster whose slots migrate, nothing is lost and nobody pays for a refusal.

import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { stamp } from '../../src/core/token/document.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { accountKey, tokenKey } from '../../src/store/records/layout.ts';
import { connectNow } from '../../src/store/redis/connection.ts';
import { repeat, tally } from '../support/client.ts';
import { playModel } from '../support/model/play.ts';
import { customer, recorded } from '../support/shared-quota.ts';
import { useStack } from '../support/stack.ts';
import { resharder } from './resharding.ts';
import { command, eventually, isClusterUp, startCluster, startClusterNode } from './topologies.ts';

const primariesOf = (cluster) => cluster.nodes.slice(0, 3);

describe('the model', () => {
  const cluster = {};
  beforeAll(async () => void Object.assign(cluster, await startCluster()));
  afterAll(() => cluster.stop());

  it.each(['', '{eu}:'])(
    'holds with the prefix "%s" while slots migrate',
    async (prefix) => {
      const client = await connectNow({ nodes: [cluster.primary.address], isCluster: true });
      onTestFinished(() => client.disconnect());
      const { during, clear } = resharder(primariesOf(cluster));
      const { result, moved } = await during(() => playModel(client, { games: 8, prefix, clear }));
      expect(Math.min(result.ok, result.killed, result.exported, result.imported, moved)).toBeGreaterThan(10);
    },
    600_000,
  );
});

describe.each(['', '{eu}:'])('through Envoy, with the prefix "%s"', (prefix) => {
  const env = { REDIS_SECURITY_PREFIX: prefix, REDIS_SECURITY_USERNAME: '', REDIS_SECURITY_PASSWORD: '' };
  const stack = useStack({ startRedis: startCluster, replicas: 2, env: prefix ? env : {} });
  const move = (secret, account) =>
    stack.tokens.edit(fingerprintOf(secret), (token) => stamp({ ...token, account }, token));

  it.each([0, 1])(
    'a token changes its account, and is served, while its slot migrates with %i keys moved',
    async (keys) => {
      const { begin } = resharder(primariesOf(stack.redis));
      const { id } = await customer(stack);
      const secret = await stack.token({ requests_limit: ['30'] });
      const migration = await begin(prefix + tokenKey(fingerprintOf(secret)));
      await repeat(keys, 1, migration.moveKey);
      for (const account of [id, '', id]) {
        expect(tally(await repeat(8, 8, () => stack.ask(secret)))).toEqual({ 200: 8 });
        await move(secret, account);
      }
      await migration.finish();
      expect(tally(await repeat(8, 8, () => stack.ask(secret)))).toEqual({ 200: 6, '429 limit_exceeded': 2 });
    },
  );

  it('the bill equals what the API received, for tokens that are new and old', async () => {
    const acme = await customer(stack, { requests_limit: ['1M'] });
    const secrets = await repeat(100, 10, (i) => acme.token({}, i % 10 === 0 ? { visitor_limits: ['1M/y'] } : {}));
    const received = {};
    stack.api.answer = ({ headers }, response) => {
      received[headers['x-tollgate-token']] = (received[headers['x-tollgate-token']] ?? 0) + 1;
      response.end();
    };
    const askAll = () => repeat(3000, 24, async (i) => (await stack.ask(secrets[Math.floor(i / 30)])).outcome);
    const keys = async () => [prefix + accountKey('shop', acme.id)];
    const { result, moved } = await resharder(primariesOf(stack.redis)).during(askAll, { pauseMs: 3, keys });

    // Only a token that counts visitors needs keys that cannot be written apart.
    const mayFail = (outcome, i) => outcome === '500 store_unavailable' && Math.floor(i / 30) % 10 === 0;
    expect([result.filter((outcome, i) => outcome !== '200' && !mayFail(outcome, i)), moved > 1]).toEqual([[], true]);
    expect(await recorded(stack, { account: acme.id })).toEqual(received);
    expect((await stack.accounts.get('shop', acme.id)).counters[0].used).toBe(stack.api.count);
  });
});

describe('a node that owns no slot yet', () => {
  const stack = useStack({ startRedis: startCluster });

  it('is read by a listing, since it may hold keys already', async () => {
    const node = await startClusterNode();
    onTestFinished(node.stop);
    await command(stack.redis.primary, 'CLUSTER', 'MEET', '127.0.0.1', node.address.port, node.busPort);
    await eventually(() => isClusterUp(node));
    for (const each of stack.redis.nodes)
      await eventually(async () => (await command(each, 'CLUSTER', 'NODES')).includes(node.id));

    const secret = await eventually(() => stack.token().catch(() => false));
    const { begin } = resharder([...primariesOf(stack.redis), node]);
    const migration = await begin(tokenKey(fingerprintOf(secret)), 3);
    await migration.moveKey();
    expect([await command(node, 'DBSIZE'), (await stack.tokens.listAll()).length]).toEqual([1, 1]);
  });
});
