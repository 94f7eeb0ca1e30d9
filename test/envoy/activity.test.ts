// Why a token was refused, when it was last used, and how it is found.

import { beforeEach, expect, it, vi } from 'vitest';
import { dayOf } from '../../src/core/account/history.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { RefusalNotes } from '../../src/sidecar/monitor/refusal-notes.ts';
import { repeat } from '../support/client.ts';
import { describedApi } from '../support/described-api.ts';
import { everythingIn } from '../support/redis.ts';
import { SEARCH, useStack } from '../support/stack.ts';

const stack = useStack({ replicas: 2 });
const api = async (line, body) => (await describedApi(stack)(line.replace(' ', ' /v2/shop/'), body)).json;
const cli = async (words) => (await stack.cli(words.split(' '))).stdout;
const DAY = 86_400;
let accounts = 0;
const acme = {};

beforeEach(async () => {
  await stack.client.flushall();
  await api('PUT plans/pro', { requests_limit: ['3/month'] });
  acme.id = `acme${accounts++}`;
  await api('POST accounts', { id: acme.id, plan: 'pro', name: 'Café Ørsted' });
  acme.token = await api('POST tokens', { account: acme.id, metadata: { name: 'live' } });
});

it('counts the refusals of two replicas, and keeps the latest 20 without their URLs', async () => {
  const other = await api('POST tokens', { account: acme.id, indices: ['other'], metadata: { name: 'test' } });
  await repeat(43, 4, () => stack.ask(acme.token.secret, `${SEARCH}?q=private-words`));
  await repeat(200, 8, (n) => stack.ask(`unknown-${n}`));
  const refused = await stack.ask(other.secret);
  await expect
    .poll(async () => (await api(`GET accounts/${acme.id}/refusals`)).days)
    .toMatchObject([
      { reason: 'limit_exceeded', count: 40 },
      { reason: 'index_denied', count: 1 },
    ]);
  const { latest } = await api(`GET accounts/${acme.id}/refusals`);
  expect([refused.status, latest.length]).toEqual([403, 20]);
  expect(latest.find(({ name }) => name === 'live')).toMatchObject({
    ...{ reason: 'limit_exceeded', rule: 'This account has used up its limit of 3 per month.', route: 'v1_query' },
    ...{ token: acme.token.id, request_id: expect.stringMatching(/^[\da-f-]{36}$/) },
  });
  expect(JSON.stringify(await everythingIn(stack.client))).not.toMatch(/private-words|products/);
  expect((await stack.client.keys(`*:refusals:*`)).length).toBe(3);

  await api(`POST tokens/${acme.token.id}/rotate`, {});
  await expect
    .poll(() => cli(`tokens refusals ${acme.id}/live`))
    .toMatch(/live +limit_exceeded +GET v1_query .*3 per month.*limit_exceeded +40\n$/s);
  expect(await cli(`accounts show ${acme.id} --app shop`)).toMatch(/Last refused .* 41 today/);
  expect(JSON.parse(await cli(`accounts refusals ${acme.id} --app shop --json`)).latest).toHaveLength(20);
});

it('makes a bounded number of calls for a flood, and keeps 90 days', async () => {
  const clock = { now: await stack.tokens.now() };
  const add = vi.spyOn(stack.refusals, 'add');
  const notes = new RefusalNotes(stack.refusals, () => clock.now);
  const refuse = (first) =>
    notes.note({ token: { app: 'shop', first }, refusal: { reason: 'suspended', message: 'No.' } });
  for (let day = 0; day < 100; day++, clock.now += DAY) {
    for (let i = 0; i < 500; i++) refuse('one');
    await notes.flush();
  }
  expect([add.mock.calls.length, await stack.client.hlen('tollgate:refusals:token:shop/one')]).toEqual([100, 91]);
  add.mockClear().mockResolvedValue();
  for (let i = 0; i < 30_000; i++) refuse(`token-${i}`);
  await notes.flush();
  expect(add.mock.calls.length).toBe(100);
  await notes.flush(Number.POSITIVE_INFINITY);
  expect(add.mock.calls.length).toBe(20_000);
  add.mockRestore();
});

it("tells a token's own use from its account's, and whether an older secret is still sent", async () => {
  const idle = await api('POST tokens', { account: acme.id });
  const activity = async ({ id }) => (await api(`GET tokens/${id}?with=activity`)).activity;
  await stack.ask(acme.token.secret);
  const { secret } = await api(`POST tokens/${acme.token.id}/rotate`, {});
  await stack.ask(secret);
  expect(await activity(idle)).toMatchObject({
    last_used_at: null,
    requests_in_30_days: 0,
    hint: idle.secret.slice(0, 7),
  });
  expect(await activity(acme.token)).toMatchObject({
    requests_in_30_days: 2,
    older_secret_used_at: null,
    hint: secret.slice(0, 7),
  });
  await stack.ask(acme.token.secret);
  const { last_used_at, older_secret_used_at } = await activity(acme.token);
  expect([older_secret_used_at, (await stack.tokens.now()) - last_used_at < 60]).toEqual([last_used_at, true]);
  expect(await cli(`tokens show ${acme.token.secret.slice(0, 7)}`)).toMatch(
    /Last used .*3 requests.*\nOlder secret used +20/,
  );

  await api(`POST tokens/${acme.token.id}/end-grace`);
  expect((await api(`GET tokens?q=${acme.token.id}`)).data).toMatchObject([{ id: acme.token.id }]);
  await api(`PATCH tokens/${acme.token.id}`, { account: null });
  expect(await activity(acme.token)).toMatchObject({ last_used_at, older_secret_used_at: null });
});

it('lists the tokens that have been unused, and none that is new, in use, or an admin', async () => {
  const now = await stack.tokens.now();
  const old = async (name, usedDaysAgo, keys = {}) => {
    const secret = await stack.token({ name }, { created_at: now - 200 * DAY, ...keys });
    const owner = { app: 'shop', first: fingerprintOf(secret), token: fingerprintOf(secret) };
    const days = [{ day: dayOf(now) - usedDaysAgo, requests: 1, units: 1 }];
    if (usedDaysAgo) await stack.history.restore({ ...owner, days }, 400, now);
    return secret;
  };
  await Promise.all([
    old('never'),
    old('long ago', 120),
    old('lately', 60),
    old('admin', 0, { admin: true }),
    old('manager', 0, { endpoints: ['tokens'] }),
  ]);
  await stack.ask(await old('again', 150));
  const moved = await old('moved and back', 150);
  await api(`PATCH tokens/${moved}`, { account: acme.id });
  await stack.ask(moved);
  await api(`PATCH tokens/${moved}`, { account: null });
  const names = async (query) => (await api(`GET tokens?${query}`)).data.map(({ metadata }) => metadata.name);
  expect(await names('unused_for=90d')).toEqual(['long ago', 'never']);
  expect(await names('unused_for=30d&sort=least_recently_used')).toEqual(['never', 'long ago', 'lately']);
  expect(await names('unused_for=0')).toEqual(['live', 'never']);
  expect(await cli('tokens list --unused-for 90d')).toMatch(/long ago .* 120d.* ago\n.*never .* never\n$/);
  expect((await api('GET tokens?unused_for=2y')).message).toContain('further back than the history');
  expect((await api(`GET tokens/${fingerprintOf(await old('imported'))}?with=activity`)).activity.hint).toBeNull();
});

it('finds a token by its customer without accents, or by its start, and sorts accounts', async () => {
  await api('POST tokens', { metadata: { name: 'Cafe tablet' } });
  const found = async (query) => (await api(`GET ${query}`)).data.map(({ metadata, id }) => metadata?.name ?? id);
  expect(await found('accounts?q=cafe+orsted')).toEqual([acme.id]);
  expect(await found('tokens?q=CAF%C3%89')).toEqual(['Cafe tablet', 'live']);
  expect(await found('tokens?q=cafe&limit=1&after=1')).toEqual(['live']);
  expect(await found('tokens?q=orsted&state=active')).toEqual(['live']);
  expect(await found(`tokens?q=${acme.token.secret.slice(0, 7)}...`)).toEqual(['live']);
  for (const token of [acme.token.id.slice(0, 19), acme.token.secret.slice(0, 7)])
    expect((await api('POST explain', { token, url: SEARCH })).verdict).toBe('allow');

  await api('POST accounts', { id: 'zeta', plan: 'pro', name: 'Able' });
  await stack.ask((await api('POST tokens', { account: 'zeta' })).secret);
  for (const sort of ['name', 'fullest']) expect(await found(`accounts?sort=${sort}`)).toEqual(['zeta', acme.id]);
  await api(`DELETE accounts/${acme.id}`);
  expect(await stack.hints.of(acme.token.id)).toBeUndefined();
  for (const start of [acme.token.id.slice(0, 19), acme.token.secret.slice(0, 12)]) {
    expect((await api(`GET revoked-tokens/${start}`)).object).toBe(acme.token.id);
    expect(await cli(`audit --token ${start}`)).toContain('admin token revoked the token');
  }
  expect((await stack.cli(['tokens', 'show', acme.token.secret])).stderr).toContain('admin token revoked sha256:');
  expect((await stack.cli(['audit', '--app', 'shop', '--plan', 'por'])).stderr).toContain('There is no plan "por"');
});
