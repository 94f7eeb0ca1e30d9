// A token has one id for life, a repeated request makes one secret, and no edit grants a right by accident.

import { beforeEach, describe, expect, it } from 'vitest';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { repeat, tally } from '../support/client.ts';
import { describedApi } from '../support/described-api.ts';
import { everythingIn } from '../support/redis.ts';
import { GOD, useStack } from '../support/stack.ts';

const stack = useStack();
const call = describedApi(stack);
const outcomes = (...secrets) => Promise.all(secrets.map(async (secret) => (await stack.ask(secret)).outcome));
const create = async (body = { account: 'acme' }) => (await call('POST /v2/shop/tokens', body)).json;
const rotate = async (id) => (await call(`POST /v2/shop/tokens/${id}/rotate`, { grace: '0' })).json;

beforeEach(async () => {
  await stack.client.flushall();
  await call('PUT /v2/shop/plans/pro', { requests_limit: ['100'] });
  for (const id of ['acme', 'beta']) await call('POST /v2/shop/accounts', { id, plan: 'pro' });
});

it.each([
  ['/v2', (id) => call(`DELETE /v2/shop/tokens/${id}`)],
  ['/v1', (id) => call(`DELETE /v1/shop/tokens/${id}`)],
  ['the CLI', (id) => stack.cli(['tokens', 'revoke', id])],
])('%s revokes a token by the id that it was made with, after rotations and a move', async (_, revoke) => {
  const { id } = await create();
  await rotate(id);
  await call(`PATCH /v2/shop/tokens/${id}`, { account: 'beta' });
  const { secret, ...token } = await rotate(id);
  expect([token.id, (await call(`GET /v2/shop/tokens/${id}`)).json.account, await outcomes(secret)]).toEqual([
    id,
    'beta',
    ['200'],
  ]);
  await revoke(id);
  expect(await outcomes(secret)).toEqual(['401 token_unknown']);
});

it('neither the id nor a first secret that was rotated away is a credential', async () => {
  const { id, secret } = await create({ admin: true });
  await rotate(id);
  for (const given of [id, secret]) {
    expect([await outcomes(given), (await call('GET /v2/shop/plans', undefined, given)).status]).toEqual([
      ['401 token_unknown'],
      401,
    ]);
  }
  expect((await call(`PUT /v1/shop/tokens/${secret}`, {})).status).toBe(409);
});

describe('under an Idempotency-Key', () => {
  const under = (key, line, body, secret = GOD) => call(line, body, secret, { 'idempotency-key': key });
  const everything = async () => JSON.stringify(await everythingIn(stack.client));

  it('many callers at once make one token and one rotation, and no secret is stored', async () => {
    const made = await repeat(20, 20, () => under('a', 'POST /v2/shop/tokens', { account: 'acme' }));
    const { id, secret } = made[0].json;
    expect(made.map(({ json }) => json.secret)).toEqual(Array(20).fill(secret));

    const rotated = await repeat(20, 20, () => under('b', `POST /v2/shop/tokens/${id}/rotate`, { grace: '0' }));
    const fresh = rotated[0].json.secret;
    expect(rotated.map(({ json }) => json.secret)).toEqual(Array(20).fill(fresh));
    expect([await outcomes(secret, fresh), (await stack.tokens.listAll()).length]).toEqual([
      ['401 token_unknown', '200'],
      1,
    ]);
    for (const each of [secret, fresh]) expect(await everything()).not.toContain(each);
  });

  it('a repeat never brings back a token that was revoked, nor serves another request or caller', async () => {
    const { id, secret } = (await under('a', 'POST /v2/shop/tokens', { account: 'acme' })).json;
    const admin = await stack.token({}, { admin: true });
    const others = [
      await under('a', 'POST /v2/shop/tokens', { account: 'beta' }),
      await under('a', 'POST /v2/shop/tokens', { account: 'acme' }, admin),
    ];
    await call(`DELETE /v2/shop/tokens/${id}`);
    const late = await under('a', 'POST /v2/shop/tokens', { account: 'acme' });
    expect([[...others, late].map(({ status }) => status), await outcomes(secret)]).toEqual([
      [409, 409, 409],
      ['401 token_unknown'],
    ]);
  });
});

it('of sign-ups that post one account at once, one gets 201', async () => {
  const replies = await repeat(10, 10, () => call('POST /v2/shop/accounts', { id: 'gamma', plan: 'pro' }));
  expect(tally(replies)).toEqual({ 200: 9, 201: 1 });
});

it('a token with no account and no limit comes with a notice', async () => {
  expect([(await create({})).notices, (await create()).notices]).toEqual([
    [expect.stringContaining('any number of requests')],
    [],
  ]);
});

it.each([
  ['--no-admin', {}, { admin: true }, (id) => stack.cli(['tokens', 'update', id, '--no-admin'])],
  ['--clear', { requests_limit: ['5'] }, {}, (id) => stack.cli(['tokens', 'update', id, '--clear', 'limit'])],
  [
    'a PATCH of its limit',
    { requests_limit: ['5'] },
    {},
    (id) => call(`PATCH /v2/shop/tokens/${id}`, { metadata: { requests_limit: null } }),
  ],
  [
    'a PATCH of its account',
    {},
    { account: 'acme', endpoints: ['tokens', 'query'] },
    (id) => call(`PATCH /v2/shop/tokens/${id}`, { account: null }),
  ],
  ['a PUT', { requests_limit: ['5'] }, {}, (id) => call(`PUT /v1/shop/tokens/${id}`, {})],
])('a token that loses its last rule by %s may not manage tokens', async (_, metadata, rest, change) => {
  const secret = await stack.token(metadata, rest);
  const before = await stack.tokens.get(fingerprintOf(secret));
  await change(fingerprintOf(secret));
  expect((await stack.tokens.get(fingerprintOf(secret))).revision).not.toBe(before.revision);
  expect([await outcomes(secret), (await call('PUT /v1/shop/tokens/mine', {}, secret)).status]).toEqual([['200'], 403]);
});

it("a token with the endpoint tokens reads no customer's and no admin's token", async () => {
  const manager = await stack.token({}, { endpoints: ['tokens'] });
  const [{ id }] = [await create(), await create({ admin: true })];
  const listed = (await call('GET /v1/shop/tokens', undefined, manager)).json;
  expect([
    listed.map(({ uuid }) => uuid.id),
    (await call(`GET /v1/shop/tokens/${id}/usage`, undefined, manager)).status,
  ]).toEqual([[fingerprintOf(manager)], 403]);
  expect((await call('GET /v1/shop/tokens')).json).toHaveLength(3);
});

it('a plan with all endpoints is the same after a GET and a PUT', async () => {
  await stack.cli(['plans', 'set', 'wide', '--app', 'shop', '--all-endpoints']);
  const { json } = await call('GET /v2/shop/plans/wide');
  await call('PUT /v2/shop/plans/wide', json);
  expect([json.endpoints, (await call('GET /v2/shop/plans/wide')).json]).toEqual([[], json]);
});

it("a reset of an account's token says that the account's usage stays", async () => {
  const { id } = await create();
  expect((await stack.cli(['tokens', 'reset', id])).stderr).toMatch(/^Nothing was reset.*account acme stays/);
});

it('the CLI warns that limits of its own go on holding for an account that changes its plan', async () => {
  await call('PUT /v2/shop/plans/team', { requests_limit: ['1M'] });
  await call('PATCH /v2/shop/accounts/acme', { requests_limit: ['5'] });
  expect((await stack.cli(['accounts', 'update', 'acme', '--app', 'shop', '--plan', 'team'])).stderr).toContain(
    '--plan-limits',
  );
});
