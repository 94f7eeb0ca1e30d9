import calculateSlot from 'cluster-key-slot';
import { describe, expect, it } from 'vitest';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { tokenKey } from '../../src/store/records/layout.ts';
import { command, eventually, startCluster, startSentinels } from './topologies.ts';
import { FAULT, LANES, stackUnderTest, startTraffic } from './traffic.ts';

// A server drops its clients as it is promoted.
const isPrimary = async (server) => (await command(server, 'ROLE').catch(() => []))[0] === 'master';

// A failover may lose the last writes, so these expect no overcharge but allow an undercharge.
describe('under load', () => {
  it.each([
    ['Sentinel', 'killed', startSentinels, 'SIGKILL'],
    ['Sentinel', 'frozen', startSentinels, 'SIGSTOP'],
    ['a Cluster', 'killed', startCluster, 'SIGKILL'],
    ['a Cluster', 'frozen', startCluster, 'SIGSTOP'],
  ])('%s replaces a primary that is %s', async (_topology, _how, startRedis, signal) => {
    const stack = await stackUnderTest({ startRedis });
    const traffic = await startTraffic(stack);
    stack.redis.primary.child.process.kill(signal);
    await traffic.sees(FAULT, 5);
    await eventually(() => isPrimary(stack.redis.replica));
    expect((await traffic.finish()).overcharge).toBeLessThanOrEqual(LANES);
  });

  it('Tollgate follows Sentinel away from a primary that still answers', async () => {
    const stack = await stackUnderTest({ startRedis: startSentinels });
    const { sentinels, replica } = stack.redis;
    const traffic = await startTraffic(stack);
    await eventually(() => command(sentinels[0], 'SENTINEL', 'FAILOVER', 'main').catch(() => false));
    await eventually(() => isPrimary(replica));

    const key = tokenKey(fingerprintOf('paying-8'));
    const count = () => command(replica, 'HGET', key, 'used:life').then(Number, () => 0);
    const before = await eventually(count);
    await expect.poll(count).toBeGreaterThan(before);
    expect((await traffic.finish()).overcharge).toBeLessThanOrEqual(LANES);
  });

  it('a Cluster moves every token to another shard, and not one request or count is lost', async () => {
    const stack = await stackUnderTest({ startRedis: startCluster, env: { TOLLGATE_REDIS_TIMEOUT_MS: '900' } });
    const traffic = await startTraffic(stack);
    const primaries = stack.redis.nodes.slice(0, 3);
    const keysOf = await Promise.all(primaries.map((node) => command(node, 'KEYS', '*')));
    expect(keysOf.flat().length).toBeGreaterThan(20);

    for (const [i, from] of primaries.entries()) {
      const to = primaries[(i + 1) % 3];
      for (const slot of new Set(keysOf[i].map((key) => calculateSlot(key)))) {
        const keys = keysOf[i].filter((key) => calculateSlot(key) === slot);
        await command(to, 'CLUSTER', 'SETSLOT', slot, 'IMPORTING', from.id);
        await command(from, 'CLUSTER', 'SETSLOT', slot, 'MIGRATING', to.id);
        await command(from, 'MIGRATE', '127.0.0.1', to.address.port, '', 0, 5000, 'KEYS', ...keys);
        // While the slot is half moved, requests are sent on with ASK to a node that may lack the script.
        await command(to, 'SCRIPT', 'FLUSH');
        await traffic.sees('200', 30);
        for (const node of new Set([to, ...primaries])) await command(node, 'CLUSTER', 'SETSLOT', slot, 'NODE', to.id);
      }
    }
    expect((await traffic.finish([])).overcharge).toBe(0);
  });
});
