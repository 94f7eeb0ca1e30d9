// Several APIs behind one `tollgate up`.

import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { HIDDEN, startApi } from '../support/api.ts';
import { repeat, send, tally } from '../support/client.ts';
import { startSite } from '../support/site.ts';

const servers = {};
const site = {};
const ADMIN = 'admin-secret';
const [SHOP, SEARCH, STAGING] = ['api.example/items', 'api.example/search/items', 'staging.example/items'];

beforeAll(async () => {
  for (const name of ['shop', 'search', 'staging']) servers[name] = await startApi();
  const apis = {
    shop: {
      hosts: 'api.example',
      upstream: servers.shop.url,
      public: ['GET /health', 'POST /hooks/*'],
      upstream_token_env: 'SHOP_KEY',
    },
    search: {
      hosts: 'api.example',
      prefix: '/search',
      upstream: `${servers.search.url}/v2`,
      upstream_token_file: 'key',
    },
    staging: { hosts: 'staging.example', upstream: servers.staging.url, app: 'staging' },
  };
  const env = { SHOP_KEY: 'key-of-shop', TOLLGATE_ADMIN_TOKEN: ADMIN };
  Object.assign(site, await startSite({ apis }, { env, files: { key: 'key-of-search\n' } }));
});
beforeEach(() => Object.values(servers).forEach((server) => void server.reset()));
afterAll(() => Promise.all([site.stop?.(), ...Object.values(servers).map((server) => server.stop())]));

async function admin(method, path, body) {
  const headers = { authorization: `Bearer ${ADMIN}`, 'content-type': 'application/json' };
  const reply = await send(site.admin, `/v2/${path}`, { method, headers, body });
  expect(reply.status, reply.text).toBeLessThan(300);
  return reply.json;
}
const token = async (rules = {}, app = 'default') => (await admin('POST', `${app}/tokens`, rules)).secret;
const outcomes = (secret) =>
  Promise.all([SHOP, SEARCH, STAGING].map(async (url) => (await site.ask(secret, url)).outcome));

it('each API admits only the tokens of its app', async () => {
  expect(await outcomes(await token())).toEqual(['200', '200', '401 token_unknown']);
  expect(await outcomes(await token({}, 'staging'))).toEqual(['401 token_unknown', '401 token_unknown', '200']);
});

it('each server gets its own upstream token, and its path without the prefix', async () => {
  const secret = await token({ endpoints: ['GET /items'], metadata: { restricted_fields: ['**.cost'] } });
  const replies = [await site.ask(secret, SHOP), await site.ask(secret, `${SEARCH}?q=1`)];
  await site.ask(await token({}, 'staging'), STAGING);
  expect(replies.map(({ status, text }) => [status, text.includes(HIDDEN)])).toEqual(Array(2).fill([200, false]));
  const seen = ({ last: { url, headers } }) => [url, headers.authorization, headers['x-forwarded-prefix']];
  expect(Object.values(servers).map(seen)).toEqual([
    ['/items', 'Bearer key-of-shop', undefined],
    ['/v2/items?q=1', 'Bearer key-of-search', '/search'],
    ['/items', undefined, undefined],
  ]);
});

it("a customer's APIs share exactly one quota", async () => {
  await admin('PUT', 'default/plans/small', { requests_limit: ['25'] });
  await admin('POST', 'default/accounts', { id: 'acme', plan: 'small' });
  const secret = await token({ account: 'acme' });
  const replies = await repeat(60, 20, (i) => site.ask(secret, i % 2 ? SHOP : SEARCH));
  expect(tally(replies)).toEqual({ 200: 25, '429 limit_exceeded': 35 });
  expect(servers.shop.count + servers.search.count).toBe(25);
  expect((await site.ask(secret, 'api.example/search/.tollgate/usage')).json.limits[0].used).toBe(25);
});

it('a token stays narrowed through a rotation, a move and a backup, and its plan narrows it further', async () => {
  const ONLY_SEARCH = ['403 api_denied', '200', '401 token_unknown'];
  await admin('PUT', 'default/plans/open', {});
  await admin('POST', 'default/accounts', { id: 'globex', plan: 'open' });
  expect(await outcomes(await site.token('--api search --name narrow'))).toEqual(ONLY_SEARCH);
  const secret = await site.cli('tokens rotate narrow --grace 0s');
  await site.cli('tokens update narrow --account globex');
  const backup = await site.cli('tokens export');
  await site.cli('tokens revoke narrow');
  await site.cli('tokens import -', backup);
  expect(await outcomes(secret)).toEqual(ONLY_SEARCH);

  await admin('PATCH', 'default/plans/open', { apis: ['shop'] });
  expect(await outcomes(secret)).toEqual(['403 api_denied', '403 api_denied', '401 token_unknown']);
});

it('a public route needs no token and lends no key, on its own API alone', async () => {
  expect((await site.ask('', 'api.example/hooks/paid', { method: 'POST', body: {} })).outcome).toBe('200');
  expect(servers.shop.last.headers.authorization).toBeUndefined();
  const urls = ['api.example/health', 'api.example/search/health', 'staging.example/health', 'api.example/hooks/paid'];
  const replies = await Promise.all(urls.map((url) => site.ask('', url)));
  expect(replies.map(({ status }) => status)).toEqual([200, 401, 401, 401]);
  const disguised = await site.ask('', 'api.example/health', { headers: { 'x-http-method-override': 'DELETE' } });
  expect(disguised.outcome).toBe('400 bad_request');
});

it('an unknown host is refused, and costs nothing', async () => {
  const secret = await token({ metadata: { requests_limit: ['1'] } });
  expect((await site.ask(secret, 'other.example/items')).outcome).toBe('404 api_unknown');
  expect((await site.ask(secret, 'API.example.:443/items')).outcome).toBe('200');
});

it('explain, the metrics and the log name the API', async () => {
  const secret = await token({ apis: ['shop'] });
  const explained = await admin('POST', 'default/explain', { token: secret, url: `https://${SEARCH}` });
  expect(explained).toMatchObject({ api: 'search', reason: 'api_denied' });
  await site.ask(secret, SEARCH);
  expect((await send(site.metrics, '/metrics')).text).toMatch(/^tollgate_checks_total\{.*"api_denied".*api="search"/m);
  await expect.poll(site.logs).toContainEqual(expect.objectContaining({ reason: 'api_denied', api: 'search' }));
});
