import { expect, it } from 'vitest';
import { Gate } from '../../src/core/gate/gate.ts';
import { parseToken } from '../../src/core/token/document.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { loadSettings } from '../../src/settings/settings.ts';
import { Ledger } from '../../src/store/ledger.ts';
import { TokenStore } from '../../src/store/token-store.ts';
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

const newGate = (options = {}) =>
  new Gate(new Ledger(redis.client, { prefix: '', timeoutMs: 10_000, ...options }), loadSettings({}));
const ask = async (gate, secret) =>
  (await gate.decide({ method: 'GET', target: `/v1/shop?token=${secret}`, headers: new Map(), body: Buffer.alloc(0) }))
    .refusal?.reason ?? 'ok';

it('a token is written in format 1', async () => {
  const token = {
    uuid: 'abc',
    app_uuid: 'shop',
    created_at: 1,
    updated_at: 2,
    endpoints: 'query',
    metadata: { theirs: 1, requests_limit: 10 },
  };
  await redis.store.put(parseToken(token), { counters: [{ unit: 'life', used: 9, resetsAt: 0 }] });
  expect(await redis.client.keys('*')).toEqual([KEY]);
  expect(await redis.client.hgetall(KEY)).toEqual(FORMAT_1);
});

it('a token in format 1 opens with its usage', async () => {
  await redis.client.hset(KEY, FORMAT_1);
  const gate = newGate();
  expect([await ask(gate, 'abc'), await ask(gate, 'abc')]).toEqual(['ok', 'limit_exceeded']);
});

it.each([{ format: '2' }, { document: '{"uuid":' }])('a token with %j is a fault', async (change) => {
  await redis.client.hset(KEY, { ...FORMAT_1, ...change });
  expect(await ask(newGate(), 'abc')).toBe('internal');
});

it('a token in a later format is not overwritten', async () => {
  await redis.client.hset(KEY, { ...FORMAT_1, format: '2' });
  await expect(redis.store.save(JSON.parse(FORMAT_1.document))).rejects.toThrow('newer Tollgate');
});

it('prefixes keep deployments apart, whatever characters they hold', async () => {
  const [one, other] = ['a*:', 'ab:'].map((prefix) => new TokenStore(redis.client, prefix));
  await other.put(parseToken({ uuid: 'x', app_uuid: 'shop' }));
  await one.put(parseToken({ uuid: 'y', app_uuid: 'shop' }));
  expect((await one.listAll()).map(({ document }) => document.uuid.id)).toEqual([fingerprintOf('y')]);
});

it('the Checks of one tick share one call to Redis, once their tokens are known', async () => {
  const secrets = Array.from({ length: 50 }, (_, i) => `batch-${i}`);
  for (const uuid of secrets)
    await redis.store.put(parseToken({ uuid, app_uuid: 'shop', metadata: { requests_limit: ['9/s', '99'] } }));
  const gate = newGate();
  const askAll = () => Promise.all([...secrets, ...secrets].map((secret) => ask(gate, secret)));
  await askAll();

  await redis.client.config('RESETSTAT');
  expect(new Set(await askAll())).toEqual(new Set(['ok']));
  expect(await redis.client.info('commandstats')).toMatch(/cmdstat_evalsha:calls=1,/);
});
