import { expect, it, vi } from 'vitest';
import { parsePlan } from '../../src/core/account/plan.ts';
import { parseToken } from '../../src/core/token/document.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { Ledger } from '../../src/store/spending/ledger.ts';
import { openStores } from '../../src/store/stores.ts';
import { gateOn } from '../support/judging.ts';
import { collected } from '../support/model/world.ts';
import { everythingIn, storedKeys } from '../support/redis.ts';
import { useStore } from '../support/use-store.ts';

const redis = useStore();

// What format 1 holds for the secret "abc". Users have this in Redis: never change it, and add to it for a new format.
const KEY = 'tollgate:token:sha256:ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad';
const FORMAT_1 = {
  format: '1',
  app: 'shop',
  revision: 'TSob5J3aQdQw8BWo',
  document:
    '{"uuid":{"id":"sha256:ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"},"app_uuid":{"id":"shop"},"created_at":1,"updated_at":2,"indices":[],"endpoints":["query"],"plugins":[],"ttl":60,"metadata":{"requests_limit":["10"],"theirs":1}}',
  'used:life': '9',
  'resets:life': '0',
};

const newGate = (options = {}) => gateOn(new Ledger(redis.client, { prefix: '', timeoutMs: 10_000, ...options }));
const ask = async (gate, secret, more = {}) =>
  (
    await gate.decide({
      method: 'GET',
      target: `/v1/shop?token=${secret}`,
      headers: new Map(),
      body: Buffer.alloc(0),
      address: '::1',
      ...more,
    })
  ).refusal?.reason ?? 'ok';

it('a token is written in format 1', async () => {
  const token = {
    uuid: 'abc',
    app_uuid: 'shop',
    created_at: 1,
    updated_at: 2,
    endpoints: 'query',
    metadata: { theirs: 1, requests_limit: 10 },
  };
  await redis.tokens.put(parseToken(token), { counters: [{ unit: 'life', used: 9, resetsAt: 0 }] });
  expect(await storedKeys(redis.client)).toEqual([KEY]);
  expect(await redis.client.hgetall(KEY)).toEqual(FORMAT_1);
});

it('a token in format 1 opens with its usage', async () => {
  await redis.client.hset(KEY, FORMAT_1);
  const gate = newGate();
  expect([await ask(gate, 'abc'), await ask(gate, 'abc')]).toEqual(['ok', 'limit_exceeded']);
});

it.each([{ format: '3' }, { document: '{"uuid":' }])('a token with %j is a fault', async (change) => {
  await redis.client.hset(KEY, { ...FORMAT_1, ...change });
  expect(await ask(newGate(), 'abc')).toBe('internal');
});

it('a rule that release 0.2 would pass over is stored with an address that it cannot read, and opens without it', async () => {
  const { tokens, plans } = openStores(redis.client, 'marked:');
  await tokens.put(parseToken({ uuid: 'abc', app_uuid: 'shop', apis: ['search'], ips: ['::1'] }));
  await plans.set('shop', 'pro', () => parsePlan({ app: 'shop', id: 'pro', apis: ['search'] }));
  const storedIps = async (key) => JSON.parse(await redis.client.hget(`marked:${key}`, 'document')).ips;
  expect([await storedIps(KEY), await storedIps('tollgate:plan:shop/pro')]).toEqual([
    ['::1', 'needs-tollgate-0.3:apis=search'],
    ['needs-tollgate-0.3:apis=search'],
  ]);
  const opened = [await tokens.get(fingerprintOf('abc')), await plans.get('shop', 'pro')];
  expect(opened.map(({ document }) => document.ips)).toEqual([['::1'], undefined]);
});

it('that rule comes back if release 0.2 has dropped its key, from Redis and from an export', async () => {
  const { tokens } = openStores(redis.client, 'dropped:');
  await tokens.put(parseToken({ uuid: 'abc', app_uuid: 'shop', apis: ['search', 'books'] }));
  const { apis, ...rest } = JSON.parse(await redis.client.hget(`dropped:${KEY}`, 'document'));
  await redis.client.hset(`dropped:${KEY}`, 'document', JSON.stringify(rest));
  const plan = parsePlan({ app: 'shop', id: 'pro', ips: rest.ips });
  for (const each of [(await tokens.get(fingerprintOf('abc'))).document, parseToken(rest), plan])
    expect([each.apis, each.ips]).toEqual([apis, undefined]);
});

it('a token in a later format is not overwritten', async () => {
  await redis.client.hset(KEY, { ...FORMAT_1, format: '3' });
  await expect(redis.tokens.save(JSON.parse(FORMAT_1.document))).rejects.toThrow('newer Tollgate');
});

it('prefixes keep deployments apart, whatever characters they hold', async () => {
  const [one, other] = ['a*:', 'ab:'].map((prefix) => openStores(redis.client, prefix).tokens);
  await other.put(parseToken({ uuid: 'x', app_uuid: 'shop' }));
  await one.put(parseToken({ uuid: 'y', app_uuid: 'shop' }));
  expect((await one.listAll()).map(({ document }) => document.uuid.id)).toEqual([fingerprintOf('y')]);
});

it('the Checks of one tick share one call to Redis, once their tokens are known', async () => {
  const secrets = Array.from({ length: 50 }, (_, i) => `batch-${i}`);
  for (const uuid of secrets)
    await redis.tokens.put(parseToken({ uuid, app_uuid: 'shop', metadata: { requests_limit: ['9/s', '99'] } }));
  const gate = newGate();
  const askAll = () => Promise.all([...secrets, ...secrets].map((secret) => ask(gate, secret)));
  await askAll();

  await redis.client.config('RESETSTAT');
  expect(new Set(await askAll())).toEqual(new Set(['ok']));
  expect(await redis.client.info('commandstats')).toMatch(/cmdstat_evalsha:calls=1,/);
});

// What format 2 holds for the secret "abc", once "old", in the account "acme". Never change it either.
const ACCOUNT = 'tollgate:account:shop/acme';
const FORMAT_2 = {
  [KEY]: { format: '2', owner: 'shop', revision: 'p', document: '', place: `${ACCOUNT} e` },
  [`tollgate:token:${fingerprintOf('old')}`]: {
    format: '2',
    owner: 'shop',
    revision: 'q',
    document: '',
    place: `${ACCOUNT} e`,
  },
  [ACCOUNT]: {
    format: '2',
    revision: 'a',
    document: '{"app":"shop","id":"acme","plan":"pro","billing_day":17,"suspended":false,"created_at":1}',
    plan: 'pro',
    plan_version: 's.1',
    plan_document: '{"app":"shop","id":"pro","requests_limit":["5"]}',
    'used:life': '3',
    'resets:life': '0',
    'e:revision': 't',
    'e:document': `${FORMAT_1.document.slice(0, -1)},"account":"acme","rotation":{"first":"${fingerprintOf('old')}","previous":[{"id":"${fingerprintOf('old')}","until":9999999999}]}}`,
  },
  'tollgate:plan:shop/pro': {
    format: '2',
    document: '{"app":"shop","id":"pro","requests_limit":["5"]}',
    version: 's.1',
    spread: 's.1',
  },
  [`tollgate:history:{${ACCOUNT}}:${fingerprintOf('old').slice(7)}`]: {
    first: '20000',
    20000: '2 3',
    token: KEY.slice(-64),
    name: 'live',
  },
};

it('an account in format 2 opens with its usage, its rotated token and its history', async () => {
  await redis.client.flushall();
  for (const [key, fields] of Object.entries(FORMAT_2)) await redis.client.hset(key, fields);
  const gate = newGate();
  expect([await ask(gate, 'abc'), await ask(gate, 'old'), await ask(gate, 'abc')]).toEqual([
    'ok',
    'ok',
    'limit_exceeded',
  ]);
  const { plans, history } = openStores(redis.client, '');
  expect(await collected(history.read({}))).toMatchObject([
    { account: 'acme', token: fingerprintOf('abc'), name: 'live', days: [{ day: 20_000, requests: 2, units: 3 }] },
  ]);
  await plans.set('shop', 'pro', (plan) => ({ ...plan, requests_limit: ['6'] }));
  expect([await ask(gate, 'abc'), await ask(gate, 'old')]).toEqual(['ok', 'limit_exceeded']);
});

it("a Check for an account's token is one call to Redis, history and visitors included", async () => {
  await redis.tokens.put(parseToken({ uuid: 'member', app_uuid: 'shop', account: 'acme', visitor_limits: '9/d' }));
  await openStores(redis.client, '').accounts.update('shop', 'acme', { requests_limit: ['99'] });
  const gate = newGate({ historyDays: 400 });
  await ask(gate, 'member');
  const sent = vi.spyOn(redis.client, 'sendCommand');
  expect([await ask(gate, 'member'), sent.mock.calls.map(([{ name }]) => name)]).toEqual(['ok', ['evalsha']]);
  sent.mockRestore();
});

it('a request that nobody waits for any more is taken out of every count and of the history', async () => {
  const gate = newGate({ historyDays: 400 });
  await ask(gate, 'member');
  const everything = () => everythingIn(redis.client);
  const before = await everything();
  let asked = 0;
  expect(await ask(gate, 'member', { isAbandoned: () => asked++ > 0 })).toBe('abandoned');
  await expect.poll(everything).toEqual(before);
});

it('allow-known does not admit a token that has changed, if Redis fails before it says how', async () => {
  const ledger = new Ledger(redis.client, { prefix: '', timeoutMs: 10_000 });
  const gate = gateOn(ledger, { TOLLGATE_ON_REDIS_FAILURE: 'allow-known' });
  expect(await ask(gate, 'member')).toBe('ok');
  await redis.tokens.revoke(fingerprintOf('member'), 'shop');
  const reads = vi.spyOn(redis.client, 'hgetall').mockRejectedValue(new Error('gone'));
  expect(await ask(gate, 'member')).toBe('store_unavailable');
  reads.mockRestore();
});
