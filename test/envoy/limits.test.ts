import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { repeat, tally } from '../support/client.ts';
import { clearOfWindowEnd } from '../support/clock.ts';
import { GOD, SEARCH, useStack } from '../support/stack.ts';
import { ENVOYS } from '../support/versions.ts';

const limitHeaders = ({ headers }) => ['limit', 'remaining', 'reset'].map((name) => headers[`ratelimit-${name}`]);

describe.each(ENVOYS)('through Envoy %s, over two replicas', (envoy) => {
  const stack = useStack({ envoy, replicas: 2 });
  const sides = [];
  beforeAll(async () => {
    for (const replica of stack.replicas) sides.push(await stack.addEnvoy({ authz: [replica] }));
  });
  beforeEach(() => clearOfWindowEnd(3600, 30));

  it('1,000 concurrent requests against a limit of 100 admit exactly 100, and charge only those', async () => {
    const secret = await stack.token({ requests_limit: ['100/h', '5K/d', '1M/m', '1MM/y', '1MM'] });
    const replies = await repeat(1000, 1000, (i) => sides[i % 2].ask(secret));

    expect(tally(replies)).toEqual({ 200: 100, '429 limit_exceeded': 900 });
    expect(stack.api.count).toBe(100);
    expect(await stack.used(secret)).toEqual({ h: 100, d: 100, m: 100, y: 100, life: 100 });
    const remaining = replies
      .filter(({ status }) => status === 200)
      .map(({ headers }) => Number(headers['ratelimit-remaining']));
    expect(remaining.sort((a, b) => a - b)).toEqual([...Array(100).keys()]);
  });

  it("a save, an edit and a revoke each hold on the other replica's very next request", async () => {
    const [here, there] = sides;
    for (let round = 0; round < 20; round++) {
      const path = '/v1/shop/tokens/changing';
      await here.ask(GOD, path, { method: 'PUT', body: {} });
      expect((await there.ask('changing')).outcome).toBe('200');
      await here.ask(GOD, path, { method: 'PUT', body: { endpoints: ['logs'] } });
      expect((await there.ask('changing')).outcome).toBe('403 endpoint_denied');
      await here.ask(GOD, path, { method: 'PUT', body: {} });
      expect((await there.ask('changing')).outcome).toBe('200');
      await here.ask(GOD, path, { method: 'DELETE' });
      expect((await there.ask('changing')).outcome).toBe('401 token_unknown');
    }
  });

  it('all seven windows count at once', async () => {
    const secret = await stack.token({ requests_limit: ['9/s', '9/i', '9/h', '9/d', '9/m', '9/y', '9'] });
    await stack.ask(secret);
    expect(await stack.used(secret)).toEqual({ s: 1, i: 1, h: 1, d: 1, m: 1, y: 1, life: 1 });
  });

  it('the headers tell of the rule with least left, and Retry-After of the last window to open', async () => {
    const secret = await stack.token({ requests_limit: ['2/h', '2/d', '100'] });
    const untilMidnight = () => 86_400 - (Math.floor(Date.now() / 1000) % 86_400);
    const most = untilMidnight();
    const replies = await repeat(3, 1, () => stack.ask(secret));

    expect(replies.map((reply) => limitHeaders(reply).slice(0, 2))).toEqual([
      ['2', '1'],
      ['2', '0'],
      ['2', '0'],
    ]);
    expect(replies.map(({ headers }) => 'retry-after' in headers)).toEqual([false, false, true]);
    const { headers, json } = replies[2];
    expect(json.message).toMatch(/^This token has used up its limit of 2 per (day|hour)\.$/);
    expect(headers['ratelimit-reset']).toBe(headers['retry-after']);
    expect(Number(headers['retry-after'])).toBeLessThanOrEqual(most);
    expect(Number(headers['retry-after'])).toBeGreaterThanOrEqual(untilMidnight());
    expect(headers['access-control-expose-headers']).toContain('Retry-After');
  });

  it.each([
    [['1', '1/h'], '1'],
    [['0/s'], '0'],
  ])('%j, once spent, promises no reset', async (requests_limit, limit) => {
    const secret = await stack.token({ requests_limit });
    await stack.ask(secret);
    const reply = await stack.ask(secret);
    expect(reply.outcome).toBe('429 limit_exceeded');
    expect([...limitHeaders(reply), reply.headers['retry-after']]).toEqual([limit, '0', undefined, undefined]);
  });

  it('a spent second opens again', async () => {
    const secret = await stack.token({ requests_limit: ['1/s'] });
    await expect.poll(async () => (await stack.ask(secret)).headers['retry-after']).toBe('1');
    await expect.poll(async () => (await stack.ask(secret)).outcome).toBe('200');
  });

  it('a request that any rule refuses costs nothing', async () => {
    const secret = await stack.token(
      { requests_limit: ['5'], http_referrers: ['shop.example'], restricted_fields: ['x'] },
      { indices: ['products'] },
    );
    const headers = { referer: 'https://shop.example/' };
    const replies = [
      await stack.ask(secret),
      await stack.ask(secret, '/v1/other/indices/products', { headers }),
      await stack.ask(secret, '/v1/shop/indices/orders', { headers }),
      await stack.ask(secret, `${SEARCH}/export`, { headers }),
      await stack.ask(secret, '/v1/shop/tokens', { headers }),
    ];
    expect(replies.map(({ status }) => status)).toEqual([403, 401, 403, 403, 403]);
    expect(replies.map(({ headers }) => headers['ratelimit-remaining'])).toEqual(['5', undefined, '5', '5', '5']);
    expect(await stack.used(secret)).toEqual({});
  });

  it('editing a token keeps its usage, and revoking removes it', async () => {
    const secret = await stack.token({ requests_limit: ['3'] });
    await repeat(3, 1, () => stack.ask(secret));
    await stack.token({ requests_limit: ['5'] }, { uuid: secret });
    expect(limitHeaders(await stack.ask(secret))).toEqual(['5', '1', undefined]);
    await stack.token({ requests_limit: ['2'] }, { uuid: secret });
    expect(limitHeaders(await stack.ask(secret))).toEqual(['2', '0', undefined]);

    await stack.tokens.revoke(fingerprintOf(secret), 'shop');
    await stack.token({ requests_limit: ['2'] }, { uuid: secret });
    expect(limitHeaders(await stack.ask(secret))).toEqual(['2', '1', undefined]);
  });
});
