import { beforeEach, describe, expect, it } from 'vitest';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { V1_ROUTES } from '../../src/sidecar/admin/v1.ts';
import { ADMIN_ROUTES } from '../../src/sidecar/admin/v2/routes.ts';
import { DESCRIBED, describedApi } from '../support/described-api.ts';
import { storedKeys } from '../support/redis.ts';
import { GOD, useStack } from '../support/stack.ts';

const stack = useStack({
  env: {
    APISEARCH_READONLY_TOKEN: 'readonly-secret',
    APISEARCH_TOKEN_ENDPOINT_PERMISSIONS_LIMITATION: 'v1_query, apisearch_v1_post_click',
  },
});
const call = describedApi(stack);

beforeEach(() => stack.client.flushall());

it('the description has exactly the operations that the server has', () => {
  expect(DESCRIBED.map(({ operationId }) => operationId).sort()).toEqual(
    Object.keys({ ...V1_ROUTES, ...ADMIN_ROUTES }).sort(),
  );
});

it("a token is listed by its fingerprint, with the path's ids and other plugins' metadata", async () => {
  const body = {
    uuid: { id: 'ignored' },
    app_uuid: { id: 'ignored' },
    ttl: 5,
    metadata: { read_only: true, requests_limit: ['1K/d'] },
  };
  const before = await stack.tokens.now();
  expect((await call('PUT /v1/shop/tokens/s%C3%A9cret', body)).json).toBe('Token saved.');
  await call('PUT /v1/other/tokens/foreign', {});

  const [token, ...others] = (await call('GET /v1/shop/tokens')).json;
  expect(others).toEqual([]);
  expect(token).toMatchObject({ ...body, uuid: { id: fingerprintOf('sécret') }, app_uuid: { id: 'shop' } });
  expect(token.updated_at).toBeGreaterThanOrEqual(before);
});

it('a fingerprint edits and revokes, but never creates', async () => {
  const path = `/v1/shop/tokens/${fingerprintOf('a')}`;
  await call('PUT /v1/shop/tokens/a', { created_at: 7 });
  await call(`PUT ${path}`, { ttl: 1 });
  expect((await call('GET /v1/shop/tokens')).json).toMatchObject([{ created_at: 7, ttl: 1 }]);
  expect((await call(`DELETE ${path}`)).json).toBe('Token deleted.');
  expect((await call(`DELETE ${path}`)).json).toBe('No such token; nothing deleted.');
  expect((await call(`PUT ${path}`, {})).outcome).toBe('404 not_found');
});

it("one app cannot take, read or remove another's token", async () => {
  await call('PUT /v1/other/tokens/a', {});
  expect((await call('PUT /v1/shop/tokens/a', {})).outcome).toBe('409 conflict');
  expect((await call(`PUT /v1/shop/tokens/${fingerprintOf('a')}`, {})).outcome).toBe('404 not_found');
  expect((await call('GET /v1/shop/tokens/a/usage')).outcome).toBe('404 not_found');
  expect((await call('DELETE /v1/shop/tokens/a/usage')).outcome).toBe('404 not_found');
  await call('DELETE /v1/shop/tokens/a');
  await call('DELETE /v1/shop/tokens');
  expect((await call('GET /v1/other/tokens')).json).toHaveLength(1);
});

it.each([
  [{ metadata: { requests_limit: ['1/s', '100/M'] } }, 400, 'metadata.requests_limit[1]: "100/M" is not a limit'],
  [{ metadata: { http_referrers: ['shop.example*'] } }, 400, 'metadata.http_referrers[0]'],
  [{ metadata: { allowed_fields: ['a..b'] } }, 400, 'metadata.allowed_fields[0]'],
  ['{"metadata":', 400, 'not valid JSON'],
  ['', 400, 'not valid JSON'],
  ['[1]', 400, 'must be a token'],
  [{ metadata: { a: 'x'.repeat(300_000) } }, 413, 'at most 256 KiB'],
])('bad body %# leaves the token as it was', async (body, status, message) => {
  await call('PUT /v1/shop/tokens/a', { ttl: 1 });
  const reply = await call('PUT /v1/shop/tokens/a', body);
  expect([reply.status, reply.json.message]).toEqual([status, expect.stringContaining(message)]);
  expect((await call('GET /v1/shop/tokens')).json).toMatchObject([{ ttl: 1 }]);
});

it('saving a token with rules that only Apisearch can apply says so', async () => {
  expect((await call('PUT /v1/shop/tokens/a', { metadata: { base_query: { size: 1 } } })).json).toContain(
    'Only Apisearch can apply base_query',
  );
});

it('any caller but the god token may grant only the capped endpoints', async () => {
  const admin = await stack.token({}, { endpoints: ['tokens'] });
  const saved = async (endpoints, secret = admin) => {
    const { outcome } = await call('PUT /v1/shop/tokens/a', { endpoints }, secret);
    return [outcome, (await stack.tokens.get(fingerprintOf('a')))?.document.endpoints];
  };
  expect(await saved(['v1_query', 'tokens'])).toEqual(['403 endpoint_denied', undefined]);
  expect(await saved([])).toEqual(['200', ['v1_query', 'apisearch_v1_post_click']]);
  expect(await saved(['apisearch_v1_query', 'v1_post_click'])).toEqual([
    '200',
    ['apisearch_v1_query', 'v1_post_click'],
  ]);
  // With no endpoint at all, this token would come to manage the others.
  expect(await saved([], GOD)).toEqual(['200', ['/*']]);
});

it('a secret with an invisible character is not saved', async () => {
  expect((await call('PUT /v1/shop/tokens/a%C2%A0', {})).json.message).toContain('invisible character U+00A0');
});

it('an empty id does not delete every token', async () => {
  await call('PUT /v1/shop/tokens/a', {});
  const reply = await stack.ask(GOD, '/v1/shop/tokens/', { method: 'DELETE' });
  expect([reply.outcome, (await storedKeys(stack.client)).length]).toEqual(['400 bad_request', 1]);
});

it('spaces around an id mean the same to every operation', async () => {
  await call('PUT /v1/shop/tokens/a%20', {});
  expect((await call('DELETE /v1/shop/tokens/a%20')).json).toBe('Token deleted.');
  expect((await call(`PUT /v1/shop/tokens/%20${fingerprintOf('a')}`, {})).outcome).toBe('404 not_found');
});

it('usage can be read and reset', async () => {
  await call('PUT /v1/shop/tokens/a', { metadata: { requests_limit: ['5', '9/y'] } });
  await stack.ask('a');
  const newYear = Date.UTC(new Date().getUTCFullYear() + 1, 0) / 1000;
  expect((await call('GET /v1/shop/tokens/a/usage')).json).toEqual([
    { window: 'year', limit: 9, used: 1, remaining: 8, resets_at: newYear },
    { window: 'lifetime', limit: 5, used: 1, remaining: 4, resets_at: null },
  ]);
  await call('DELETE /v1/shop/tokens/a/usage');
  expect((await call('GET /v1/shop/tokens/a/usage')).json).toMatchObject([{ used: 0 }, { used: 0 }]);
});

it('more tokens than one page holds are listed and deleted', async () => {
  await Promise.all(Array.from({ length: 1200 }, () => stack.token()));
  expect(new Set((await call('GET /v1/shop/tokens')).json.map(({ uuid }) => uuid.id)).size).toBe(1200);
  expect((await call('DELETE /v1/shop/tokens')).json).toBe('Tokens deleted: 1200.');
  expect((await call('GET /v1/shop/tokens')).json).toEqual([]);
});

describe('it admits', () => {
  it.each([
    [{}, '200'],
    [{ endpoints: ['tokens'], metadata: { seconds_valid: 600 } }, '200'],
    [{ endpoints: ['v1_get_tokens'] }, '200'],
    [{ endpoints: ['v1_put_token'] }, '403 endpoint_denied'],
    [{ endpoints: ['GET /*'] }, '403 endpoint_denied'],
    [{ indices: ['products'] }, '403 endpoint_denied'],
    [{ plugins: ['a'] }, '403 endpoint_denied'],
    [{ metadata: { seconds_valid: 600 } }, '403 endpoint_denied'],
    [{ metadata: { http_referrers: ['*'] } }, '403 endpoint_denied'],
    [{ metadata: { restricted_fields: ['a'] } }, '403 endpoint_denied'],
    [{ endpoints: ['tokens'], updated_at: 1, metadata: { seconds_valid: 1 } }, '401 token_expired'],
    [{ app_uuid: 'other' }, '401 token_unknown'],
  ])('a token with %j: %s', async (token, expected) => {
    expect((await call('GET /v1/shop/tokens', undefined, await stack.token({}, token))).outcome).toBe(expected);
  });

  it('nobody else', async () => {
    const outcomes = await Promise.all(
      ['', 'unknown', 'readonly-secret'].map((secret) => call('GET /v1/shop/tokens', undefined, secret)),
    );
    expect(outcomes.map(({ outcome }) => outcome)).toEqual([
      '401 token_missing',
      '401 token_unknown',
      '403 endpoint_denied',
    ]);
  });
});
