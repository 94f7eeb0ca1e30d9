import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { tokenKey } from '../../src/store/records/layout.ts';
import { repeat, tally } from '../support/client.ts';
import { GOD, SEARCH } from '../support/stack.ts';
import { command, eventually, isClusterUp, startClusterNode, startRedis7 } from './topologies.ts';
import { atOnce, FAULT, LANES, stackUnderTest, startTraffic } from './traffic.ts';

const durable = () => startRedis7(['appendonly yes']);

/** Nothing is lost, and only the requests in flight at the moment of the fault can have paid for a refusal. */
function expectExact({ overcharge }) {
  expect(overcharge).toBeGreaterThanOrEqual(0);
  expect(overcharge).toBeLessThanOrEqual(LANES);
}

describe('under load, Redis is', () => {
  it.each([
    ['killed', 'SIGKILL'],
    ['restarted', 'SIGTERM'],
  ])('%s', async (_, signal) => {
    const stack = await stackUnderTest({ startRedis: durable });
    const traffic = await startTraffic(stack);
    await stack.redis.child.stop(signal);
    await traffic.sees(FAULT, 500);
    await expect.poll(stack.tollgate.isReady).toBe(false);
    expect((await stack.ask(GOD)).outcome).toBe('200');

    await stack.redis.start();
    expectExact(await traffic.finish());
    await expect.poll(stack.tollgate.isReady).toBe(true);
  });

  it.each([
    ['frozen for a moment', 4 * LANES],
    ['frozen until its connection is dropped', 500],
  ])('%s', async (_, faults) => {
    const stack = await stackUnderTest({ startRedis: durable });
    const traffic = await startTraffic(stack);
    stack.redis.child.process.kill('SIGSTOP');
    await traffic.sees(FAULT, faults);
    stack.redis.child.process.kill('SIGCONT');
    expectExact(await traffic.finish());
  });

  it('out of memory, which stops saves but neither requests nor revokes', async () => {
    const stack = await stackUnderTest({ startRedis: durable });
    const traffic = await startTraffic(stack);
    const leaked = await stack.token();
    await stack.client.config('SET', 'maxmemory', 1);

    expect((await stack.ask(GOD, '/v1/shop/tokens/new', { method: 'PUT', body: {} })).outcome).toBe(FAULT);
    expect((await stack.ask(GOD, `/v1/shop/tokens/${leaked}`, { method: 'DELETE' })).json).toBe('Token deleted.');
    expectExact(await traffic.finish());
  });

  it('flushed of its scripts', async () => {
    const stack = await stackUnderTest({ env: { TOLLGATE_REDIS_TIMEOUT_MS: '900' } });
    const traffic = await startTraffic(stack);
    for (let i = 0; i < 10; i++) await stack.client.script('FLUSH').then(() => traffic.sees('200'));
    expect((await traffic.finish([])).overcharge).toBe(0);
  });
});

it('the commands that a frozen Redis runs on waking spend nothing', async () => {
  const stack = await stackUnderTest();
  const secret = await stack.token({ requests_limit: ['1K'] });
  await eventually(async () => (await stack.ask(secret)).status === 200);
  const before = await stack.used(secret);

  stack.redis.child.process.kill('SIGSTOP');
  expect(tally(await repeat(20, 10, () => stack.ask(secret)))).toEqual({ [FAULT]: 20 });
  stack.redis.child.process.kill('SIGCONT');
  // This goes down the same connection, so its answer comes after those commands have run.
  await expect.poll(async () => (await stack.ask('unknown')).outcome).toBe('401 token_unknown');
  expect(await stack.used(secret)).toEqual(before);
});

it('answers that come too late have their units given back', async () => {
  const link = { isHeld: false, held: [], target: undefined };
  const proxy = createServer((client) => {
    const server = connect(link.target).on('error', () => {});
    client.on('error', () => {}).pipe(server);
    server.on('data', (bytes) => (link.isHeld ? link.held.push(() => client.write(bytes)) : client.write(bytes)));
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  async function startRedis() {
    const server = await startRedis7();
    link.target = server.address;
    return { ...server, env: { REDIS_SECURITY_HOST: `127.0.0.1:${proxy.address().port}` } };
  }
  const stack = await stackUnderTest({ startRedis, env: { TOLLGATE_REDIS_TIMEOUT_MS: '300' } });
  const secret = await stack.token({ requests_limit: ['1K'] });
  await eventually(async () => (await stack.ask(secret)).status === 200);
  const used = () => command(stack.redis, 'HGET', tokenKey(fingerprintOf(secret)), 'used:life');

  link.isHeld = true;
  expect(tally(await atOnce(() => stack.ask(secret)))).toEqual({ [FAULT]: LANES });
  expect(Number(await used())).toBeGreaterThan(1);
  link.isHeld = false;
  for (const release of link.held) release();
  await expect.poll(used).toBe('1');
});

it('a primary that has become a replica vouches for no token', async () => {
  const [stack, other] = [
    await stackUnderTest({ startRedis: startRedis7 }),
    await startRedis7(['requirepass unknown']),
  ];
  onTestFinished(other.stop);
  const secret = await stack.token();
  await eventually(async () => (await stack.ask(secret)).status === 200);

  await command(stack.redis, 'REPLICAOF', '127.0.0.1', other.address.port);
  const outcomes = async () => tally(await atOnce(() => stack.ask(secret)));
  expect(await outcomes()).toEqual({ [FAULT]: LANES });
  await command(stack.redis, 'REPLICAOF', 'NO', 'ONE');
  await expect.poll(outcomes).toEqual({ 200: LANES });
});

it.each(['one server', 'a Cluster'])(
  'on %s, a link cut after the script ran costs each request one unit at most, and is not sent again',
  async (topology) => {
    const link = { cutsAfter: undefined, target: undefined };
    const proxy = createServer((client) => {
      const server = connect(link.target);
      let isDoomed = false;
      client.on('data', (bytes) => {
        isDoomed ||= link.cutsAfter !== undefined && bytes.includes(link.cutsAfter);
        if (isDoomed) link.cutsAfter = undefined;
        server.write(bytes);
      });
      server.on('data', (bytes) => (isDoomed ? client.destroy() : client.write(bytes)));
      for (const side of [client, server])
        side.on('error', () => {}).on('close', () => [client, server].map((each) => each.destroy()));
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void proxy.close());
    const { port } = proxy.address();

    async function startRedis() {
      const isCluster = topology === 'a Cluster';
      const server = isCluster ? await startClusterNode([`cluster-announce-port ${port}`]) : await startRedis7();
      if (isCluster)
        await command(server, 'CLUSTER', 'ADDSLOTSRANGE', 0, 16_383).then(() => eventually(() => isClusterUp(server)));
      link.target = server.address;
      return {
        ...server,
        env: { REDIS_SECURITY_HOST: `127.0.0.1:${port}`, REDIS_SECURITY_IS_CLUSTER: String(isCluster) },
      };
    }
    const stack = await stackUnderTest({ startRedis, env: { TOLLGATE_REDIS_TIMEOUT_MS: '900' } });
    const secret = await stack.token({ requests_limit: ['1K'] });
    expect((await stack.ask(secret)).outcome).toBe('200');

    link.cutsAfter = fingerprintOf(secret);
    expect((await stack.ask(secret)).outcome).toBe(FAULT);
    await expect.poll(async () => (await stack.ask(secret)).outcome).toBe('200');
    expect(await stack.used(secret)).toEqual({ life: 3 });

    link.cutsAfter = fingerprintOf(secret);
    const { 200: served = 0, [FAULT]: failed } = tally(await atOnce(() => stack.ask(secret)));
    const charged = (await eventually(() => stack.used(secret).catch(() => false))).life - 3;
    expect([served + failed, charged > served, charged <= LANES]).toEqual([LANES, true, true]);
  },
);

it('with allow-known, tokens seen lately go on under all their rules, and others get the fault', async () => {
  const stack = await stackUnderTest({
    startRedis: durable,
    env: { TOLLGATE_ON_REDIS_FAILURE: 'allow-known', TOLLGATE_REDIS_TIMEOUT_MS: '900' },
  });
  const seen = await stack.token({
    requests_limit: ['10'],
    http_referrers: ['shop.example'],
    restricted_fields: ['metadata.cost'],
  });
  const [unseen, revoked] = [await stack.token(), await stack.token()];
  const fromShop = () => stack.ask(seen, SEARCH, { headers: { referer: 'https://shop.example/' } });
  await repeat(4, 1, fromShop);
  await stack.ask(revoked);
  await stack.tokens.revoke(fingerprintOf(revoked), 'shop');
  await stack.ask(revoked);

  await stack.redis.stop();
  await expect.poll(() => stack.tollgate.metric('tollgate_store_up')).toBe(0);
  expect(await stack.tollgate.isReady()).toBe(true);
  expect((await stack.ask(seen)).outcome).toBe('403 referrer_missing');
  expect((await fromShop()).json.items[0].metadata).toEqual({ title: 'Trail shoe' });
  expect(tally(await repeat(20, 20, fromShop))).toEqual({ 200: 5, '429 limit_exceeded': 15 });
  expect(tally(await Promise.all([unseen, revoked, 'unknown'].map((secret) => stack.ask(secret))))).toEqual({
    [FAULT]: 3,
  });

  // What was counted in the process is never charged later.
  await stack.redis.start();
  await expect.poll(async () => (await stack.ask(unseen)).outcome).toBe('200');
  expect((await fromShop()).headers['ratelimit-remaining']).toBe('5');
});
