// What the console asks of the admin API: searches, the overview, and explanations.

import { beforeEach, expect, it } from 'vitest';
import { parseAccount } from '../../src/core/account/account.ts';
import { ALL_INDEX, tokenKey } from '../../src/store/records/layout.ts';
import { HIDDEN, product } from '../support/api.ts';
import { repeat } from '../support/client.ts';
import { describedApi } from '../support/described-api.ts';
import { GOD, SEARCH, useStack } from '../support/stack.ts';

const stack = useStack();
const call = describedApi(stack);
const namesIn = async (path) =>
  (await call(`GET /v2/shop/${path}`)).json.data.map((each) => each.metadata?.name ?? each.id);
const newToken = async (name, rest = {}) => (await call('POST /v2/shop/tokens', { metadata: { name }, ...rest })).json;

beforeEach(async () => {
  // Its sums would otherwise arrive in the middle of the next test.
  await call('GET /v2/shop/overview');
  await stack.client.flushall();
  for (const id of ['free', 'pro'])
    await call('POST /v2/shop/plans', { id, requests_limit: ['20/month'], restricted_fields: ['**.cost'] });
  await call('POST /v2/shop/accounts', { id: 'Acme', name: 'Äcme\tCorp', plan: 'pro' });
});

it('a search pages through all that match, in order, and counts them', async () => {
  const ids = Array.from({ length: 300 }, (_, n) => `c${n}`);
  await repeat(300, 20, (n) =>
    stack.accounts.create(parseAccount({ app: 'shop', id: ids[n], plan: n % 3 ? 'free' : 'pro' })),
  );
  const seen = [];
  for (let after = ''; after !== null; ) {
    const { data, next, total } = (await call(`GET /v2/shop/accounts?q=C&plan=free&limit=45&after=${after}`)).json;
    expect(total).toBe(200);
    seen.push(...data.map(({ id }) => id));
    after = next;
  }
  expect(seen).toEqual(ids.filter((_, n) => n % 3).sort());
  for (const q of ['acme', '%C3%84CME%20corp']) expect(await namesIn(`accounts?q=${q}`)).toEqual(['Acme']);
  for (const q of ['pro', '.*', '%25']) expect(await namesIn(`accounts?q=${q}`)).toEqual([]);
  expect([await namesIn('plans?q='), (await call('GET /v2/other/accounts?q=')).json.total]).toEqual([
    ['free', 'pro'],
    0,
  ]);
});

it('a token is found after each change, and not after its end', async () => {
  const [{ uuid }] = [await newToken('Live', { account: 'Acme' }), await newToken('Billing')];
  expect(await namesIn('tokens?q=')).toEqual(['Billing', 'Live']);
  await call(`PATCH /v2/shop/tokens/${uuid.id}`, { metadata: { name: 'App' } });
  const rotated = (await call(`POST /v2/shop/tokens/${uuid.id}/rotate`)).json.uuid.id;
  expect((await call('GET /v2/shop/tokens?q=&limit=1')).json.total).toBe(2);
  for (const q of ['app', 'acme', rotated.slice(0, 19)]) expect(await namesIn(`tokens?q=${q}`)).toEqual(['App']);
  expect(await namesIn(`tokens?q=${rotated.slice(20, 30)}`)).toEqual([]);
  await call('DELETE /v2/shop/accounts/Acme');
  expect((await call('GET /v2/shop/tokens?q=&limit=1')).json).toMatchObject({ total: 1, next: null });
});

it('a search goes on when the index is lost, and an entry that leads nowhere is dropped', async () => {
  const [gone] = [await newToken('Gone'), await newToken('Kept')];
  await stack.client.del(tokenKey(gone.uuid.id));
  expect((await call('GET /v2/shop/tokens?q=')).json).toMatchObject({
    total: 1,
    data: [{ metadata: { name: 'Kept' } }],
  });
  await stack.client.del(await stack.client.keys(`${ALL_INDEX}*`));
  await expect
    .poll(() => Promise.all(['tokens', 'accounts', 'plans'].map((kind) => namesIn(`${kind}?q=`))))
    .toEqual([['Kept'], ['Acme'], ['free', 'pro']]);
});

it('the overview counts what was admitted, and names who is busy, near a limit, or about to expire', async () => {
  const now = await stack.tokens.now();
  await call('POST /v2/shop/accounts', { id: 'quiet', plan: 'free' });
  const [busy, quiet] = [await newToken('busy', { account: 'Acme' }), await newToken('quiet', { account: 'quiet' })];
  const alone = await newToken('alone', { metadata: { name: 'alone', requests_limit: ['1'] }, expires_at: now + 3600 });
  await newToken('far off', { expires_at: now + 20 * 86_400 });
  for (const [{ secret }, count] of [
    [busy, 25],
    [quiet, 3],
    [alone, 2],
  ])
    await repeat(count, 4, () => stack.ask(secret));
  await stack.ask(quiet.secret, '/.tollgate/usage');

  const { days, busiest, near_limit, expiring } = (await call('GET /v2/shop/overview')).json;
  expect([days.length, days.reduce((sum, { requests }) => sum + requests, 0)]).toEqual([30, stack.api.count]);
  expect(busiest.map(({ account, requests }) => [account.id, requests])).toEqual([
    ['Acme', 20],
    ['quiet', 3],
  ]);
  expect(near_limit.map(({ account, token }) => account?.id ?? token.metadata.name).sort()).toEqual(['Acme', 'alone']);
  expect(expiring.map(({ uuid }) => uuid)).toEqual([alone.uuid]);
  expect((await call(`GET /v2/shop/tokens/${busy.uuid.id}/history`)).json.data).toMatchObject([{ requests: 20 }]);

  await call('PATCH /v2/shop/plans/free', { requests_limit: ['2/month'] });
  expect((await stack.ask(quiet.secret)).status).toBe(429);
  expect((await call('GET /v2/shop/overview')).json.near_limit).toHaveLength(3);

  for (const id of ['Acme', 'quiet']) await call(`PATCH /v2/shop/accounts/${id}`, { requests_limit: ['1K/month'] });
  await call(`DELETE /v2/shop/tokens/${alone.uuid.id}`);
  expect((await call('GET /v2/shop/overview')).json).toMatchObject({ near_limit: [], expiring: [] });
});

it("an explanation is what Envoy then does, costs nothing, and is only of the app's own tokens", async () => {
  const { secret } = await newToken('live', { account: 'Acme' });
  const explain = (body) => call('POST /v2/shop/explain', { token: secret, url: SEARCH, ...body });
  const { json } = await explain({ reply: JSON.stringify({ total_hits: 1, items: [product()] }) });
  expect([json.verdict, json.usage[0].used, json.reply.includes(HIDDEN)]).toEqual(['allow', 0, false]);
  expect((await stack.ask(secret)).text).toBe(json.reply);
  expect((await explain({ method: 'DELETE' })).json).toMatchObject({ verdict: 'deny', reason: 'endpoint_denied' });

  for (const token of [GOD, await stack.token({}, { app_uuid: 'other' })])
    expect((await explain({ token })).json.problems).toEqual([
      { field: 'token', message: 'this app has no such token' },
    ]);
  expect((await explain({ reply: '{"a":' })).json.problems).toMatchObject([{ field: 'reply' }]);
});

it('bad input names each field', async () => {
  const { json } = await call('POST /v2/shop/tokens', { ips: ['here'], metadata: { requests_limit: ['1/s', '5m'] } });
  expect(json.problems.map(({ field }) => field).sort()).toEqual(['ips', 'metadata.requests_limit']);
  expect(await call('POST /v2/shop/plans', { id: 'pro' })).toMatchObject({
    status: 409,
    json: { problems: [{ field: 'id' }] },
  });
});
