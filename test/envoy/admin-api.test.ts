import { beforeEach, describe, expect, it } from 'vitest';
import { dayOf, isoDay } from '../../src/core/account/history.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { ADMIN_ROUTES } from '../../src/sidecar/admin/v2/routes.ts';
import { HIDDEN } from '../support/api.ts';
import { repeat, tally } from '../support/client.ts';
import { DESCRIBED, describedApi } from '../support/described-api.ts';
import { storedKeys } from '../support/redis.ts';
import { SEARCH, useStack } from '../support/stack.ts';

const stack = useStack({ env: { APISEARCH_READONLY_TOKEN: 'readonly-secret' } });
const call = describedApi(stack);
const outcomeOf = async (...request) => (await call(...request)).outcome;

beforeEach(async () => {
  await stack.client.flushall();
  await call('PUT /v2/shop/plans/pro', { requests_limit: ['3/month'], restricted_fields: ['**.cost'] });
  await call('POST /v2/shop/accounts', { id: 'acme', plan: 'pro', billing_day: 31 });
});

it('the description has each route of the admin API where the server has it', () => {
  const served = Object.entries(ADMIN_ROUTES).map(([id, { at }]) => `${id} ${at.replace(' ', ' /v2/{app}')}`);
  const described = DESCRIBED.filter(({ at }) => at.includes('/v2/')).map(
    ({ operationId, at }) => `${operationId} ${at}`,
  );
  expect(described.sort()).toEqual(served.sort());
});

it("a customer's whole life runs on an admin's token", async () => {
  const admin = await stack.token({}, { admin: true, endpoints: 'query' });
  const as = (line, body) => call(line, body, admin);
  const { secret, uuid } = (
    await as('POST /v2/shop/tokens', { account: 'acme', metadata: { name: '=live' }, expires_at: '2099-01-31' })
  ).json;
  const reply = await stack.ask(secret);
  expect([
    reply.headers['ratelimit-remaining'],
    reply.text.includes(HIDDEN),
    (await stack.ask(secret, SEARCH, { method: 'DELETE' })).status,
  ]).toEqual(['2', false, 403]);

  const token = `/v2/shop/tokens/${uuid.id}`;
  for (const path of [token, '/v2/shop/accounts/acme']) {
    await as(`POST ${path}/suspend`);
    expect([(await stack.ask(secret)).outcome, (await as(`GET ${token}`)).json.state]).toEqual([
      '403 suspended',
      'suspended',
    ]);
    await as(`POST ${path}/resume`);
  }
  const patched = (await as(`PATCH ${token}`, { ips: ['127.0.0.1'], metadata: { tier: 1 } })).json;
  expect(patched).toMatchObject({
    plan: 'pro',
    expires_at: Date.parse('2099-01-31T23:59:59Z') / 1000,
    metadata: { name: '=live', tier: 1 },
    usage: [{ used: 1 }],
  });
  expect((await as(`PATCH ${token}`, { ips: null, expires_at: null })).json).toSatisfy(
    ({ ips, expires_at }) => !ips && !expires_at,
  );

  const fresh = (await as(`POST ${token}/rotate`)).json;
  expect(tally([await stack.ask(secret), await stack.ask(fresh.secret), await stack.ask(secret)])).toEqual({
    200: 2,
    '429 limit_exceeded': 1,
  });
  await as(`POST /v2/shop/tokens/${fresh.uuid.id}/end-grace`);
  expect((await as('PATCH /v2/shop/accounts/acme', { requests_limit: [] })).json.usage).toEqual([]);
  expect([(await stack.ask(secret)).status, (await stack.ask(fresh.secret)).status]).toEqual([401, 200]);

  expect((await as('DELETE /v2/shop/plans/pro')).outcome).toBe('409 conflict');
  expect((await as('DELETE /v2/shop/accounts/acme')).json).toEqual({ deleted: 'acme', revoked_tokens: 1 });
  expect([(await as('DELETE /v2/shop/plans/pro')).status, (await stack.ask(fresh.secret)).status]).toEqual([200, 401]);
  const day = isoDay(dayOf(await stack.tokens.now()));
  expect((await as('GET /v2/shop/usage?account=acme')).json).toEqual({
    data: [{ day, app: 'shop', account: 'acme', token: fresh.uuid.id, name: '=live', requests: 4, units: 4 }],
    next: null,
  });
  expect((await as('GET /v2/shop/usage?format=csv')).text).toBe(
    `day,app,account,token,name,requests,units\n${day},shop,acme,${fresh.uuid.id},'=live,4,4\n`,
  );
  await expect
    .poll(stack.tollgate.logs)
    .toContainEqual(
      expect.objectContaining({ event: 'admin_change', change: 'deleted', plan: 'pro', by: fingerprintOf(admin) }),
    );
  expect(stack.tollgate.child.output).not.toContain(fresh.secret);
});

it('lists come in pages that miss and repeat nothing, and can be narrowed', async () => {
  await call('PUT /v2/shop/plans/free', {});
  await call('PUT /v2/other/plans/foreign', {});
  await repeat(11, 4, async (i) => {
    await call('POST /v2/shop/accounts', { id: `c${i}`, plan: 'free', suspended: i < 3 });
    await stack.ask((await call('POST /v2/shop/tokens', { account: `c${i}` })).json.secret);
  });
  await stack.tokens.rotate(fingerprintOf(await stack.token()), 60);
  async function all(path, after = '') {
    const { data, next } = (await call(`GET /v2/shop/${path}limit=3&after=${encodeURIComponent(after)}`)).json;
    return [...data.map((item) => JSON.stringify(item)), ...(next ? await all(path, next) : [])];
  }
  const paths = {
    'plans?': 2,
    'accounts?': 12,
    'accounts?plan=free&state=active&': 8,
    'tokens?': 12,
    'tokens?state=suspended&': 3,
    'tokens?account=c4&': 1,
    'usage?': 8,
  };
  for (const [path, count] of Object.entries(paths))
    expect(await all(path), path).toSatisfy((items) => items.length === count && new Set(items).size === count);
});

it.each([
  ['POST /v2/shop/accounts', { id: 'acme', plan: 'pro', billing_day: 31 }, '200'],
  ['POST /v2/shop/accounts', { id: 'acme', plan: 'pro' }, '409 conflict'],
  ['POST /v2/shop/accounts', { id: 'new', plan: 'gold' }, '400 bad_request'],
  ['POST /v2/shop/accounts', { id: 'a{b}', plan: 'pro' }, '400 bad_request'],
  ['PATCH /v2/shop/accounts/acme', { billing_day: 32 }, '400 bad_request'],
  ['PATCH /v2/shop/accounts/acme', { id: 'other' }, '400 bad_request'],
  ['PATCH /v2/shop/accounts/nobody', {}, '404 not_found'],
  ['PUT /v2/shop/plans/pro', { limits: ['1/s'] }, '400 bad_request'],
  ['POST /v2/shop/tokens', { account: null }, '400 bad_request'],
  ['POST /v2/shop/tokens', { account: '' }, '400 bad_request'],
  ['POST /v2/shop/tokens', { account: 'nobody' }, '400 bad_request'],
  ['POST /v2/shop/tokens', { account: 'acme', admin: true }, '400 bad_request'],
  ['POST /v2/shop/tokens', { ips: ['10.0.0.1/8'] }, '400 bad_request'],
  ['POST /v2/shop/tokens', { visitor_limits: ['5'] }, '400 bad_request'],
  ['DELETE /v2/shop/tokens/nothing', undefined, '404 not_found'],
  ['GET /v2/shop/usage?from=2026-02-30', undefined, '400 bad_request'],
  ['GET /v2/shop/accounts?plans=pro', undefined, '400 bad_request'],
])('%s with %j gets %s, and changes nothing', async (line, body, outcome) => {
  const stored = async () => [
    await storedKeys(stack.client),
    (await call('GET /v2/shop/accounts')).json,
    (await call('GET /v2/shop/plans')).json,
  ];
  const before = await stored();
  expect([await outcomeOf(line, body), await stored()]).toEqual([outcome, before]);
});

it("only the god token and the app's own live admins are admitted", async () => {
  const callers = {
    'readonly-secret': '403 endpoint_denied',
    [await stack.token()]: '403 endpoint_denied',
    [await stack.token({ admin: true }, { endpoints: 'tokens' })]: '403 endpoint_denied',
    [await stack.token({}, { account: 'acme' })]: '403 endpoint_denied',
    [await stack.token({}, { admin: true, app_uuid: 'other' })]: '401 token_unknown',
    [await stack.token({}, { admin: true, suspended: true })]: '403 suspended',
    [await stack.token({}, { admin: true, ips: '10.0.0.1' })]: '403 address_denied',
    [await stack.token({}, { admin: true, ips: '127.0.0.1' })]: '200',
  };
  for (const [secret, outcome] of Object.entries(callers))
    expect(await outcomeOf('GET /v2/shop/plans', undefined, secret)).toBe(outcome);

  const foreign = `/v2/shop/tokens/${fingerprintOf(await stack.token({}, { app_uuid: 'other' }))}`;
  for (const line of ['GET ', 'PATCH ', 'DELETE ']
    .map((method) => method + foreign)
    .concat(`POST ${foreign}/rotate`, `POST ${foreign}/suspend`))
    expect(await outcomeOf(line, line.startsWith('GET') ? undefined : {})).toBe('404 not_found');
});

describe('the token API', () => {
  it("lets only an admin touch an admin's or an account's token", async () => {
    const [manager, admin, member] = [
      await stack.token(),
      await stack.token({}, { admin: true }),
      await stack.token({}, { account: 'acme' }),
    ];
    const attempts = [
      ['PUT /v1/shop/tokens/new', { admin: true }],
      ['PUT /v1/shop/tokens/new', { account: 'acme' }],
      ['DELETE /v1/shop/tokens'],
      ...[admin, member].flatMap((id) => [
        [`PUT /v1/shop/tokens/${id}`, { account: '', admin: false }],
        [`DELETE /v1/shop/tokens/${id}`],
        [`DELETE /v1/shop/tokens/${id}/usage`],
      ]),
    ];
    for (const [line, body] of attempts) expect(await outcomeOf(line, body, manager), line).toBe('403 endpoint_denied');
    expect((await call('GET /v1/shop/tokens')).json).toHaveLength(3);
    expect((await stack.ask(admin, '/v1/shop/tokens', { method: 'DELETE' })).json).toBe('Tokens deleted: 3.');
  });

  it.each([
    { ips: '127.0.0.1' },
    { visitor_limits: '9/s' },
    { metadata: { requests_limit: '9/week' } },
    { account: 'acme', endpoints: 'tokens' },
  ])('is closed to a token with %j', async (rest) => {
    expect(await outcomeOf('GET /v1/shop/tokens', undefined, await stack.token({}, rest))).toBe('403 endpoint_denied');
  });

  it("stays open to a manager's old secret during its grace", async () => {
    const old = await stack.token();
    await stack.tokens.rotate(fingerprintOf(old), 60);
    expect(await outcomeOf('GET /v1/shop/tokens', undefined, old)).toBe('200');
  });

  it('keeps the new keys that a PUT omits, and takes no rotation from one', async () => {
    const rules = { account: 'acme', suspended: true, ips: ['10.0.0.1'], visitor_limits: ['9/s'] };
    const secret = await stack.token({}, rules);
    await call(`PUT /v1/shop/tokens/${secret}`, {
      ttl: 5,
      ips: null,
      rotation: { first: fingerprintOf('x'), previous: [] },
    });
    const [listed] = (await call('GET /v1/shop/tokens')).json;
    expect([listed, listed.rotation]).toEqual([expect.objectContaining({ ...rules, ttl: 5 }), undefined]);
    await call(`PUT /v1/shop/tokens/${secret}`, { account: '', suspended: false, ips: [], visitor_limits: [] });
    expect(await stack.client.hget(`tollgate:token:${fingerprintOf(secret)}`, 'format')).toBe('1');
  });
});
