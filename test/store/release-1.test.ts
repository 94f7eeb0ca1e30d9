// The fixtures are what version 0.1 wrote, and its own scripts. Never change them.

import { beforeEach, expect, it } from 'vitest';
import { parseAccount } from '../../src/core/account/account.ts';
import { stamp } from '../../src/core/token/document.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { withSuspension } from '../../src/core/token/revise.ts';
import { Ledger } from '../../src/store/spending/ledger.ts';
import { openStores } from '../../src/store/stores.ts';
import { repeat } from '../support/client.ts';
import { gateOn } from '../support/judging.ts';
import { storedKeys } from '../support/redis.ts';
import { projectFile } from '../support/resources.ts';
import { runTollgate } from '../support/tollgate.ts';
import { useStore } from '../support/use-store.ts';

const redis = useStore();
const fixture = (name) => projectFile(`test/fixtures/release-1/${name}`);
const HASHES = JSON.parse(fixture('redis.json'));
const keyOf = (secret) => `tollgate:token:${fingerprintOf(secret)}`;
const old = (name, secret, ...args) => redis.client.eval(fixture(`${name}.lua`), 1, keyOf(secret), ...args);
const cli = (...args) => runTollgate(args, redis.server.env);
const everything = async () =>
  Object.fromEntries(
    await Promise.all((await storedKeys(redis.client)).map(async (key) => [key, await redis.client.hgetall(key)])),
  );

const newGate = () => gateOn(new Ledger(redis.client, { prefix: '', timeoutMs: 10_000, historyDays: 400 }));
async function ask(secret, path = '/v1/shop/indices/products', referer = '') {
  const request = {
    method: 'GET',
    target: `${path}?token=${secret}`,
    headers: new Map([['referer', referer]]),
    body: Buffer.alloc(0),
    rewriteInstalled: true,
  };
  return (await newGate().decide(request)).refusal?.reason ?? 'ok';
}

beforeEach(async () => {
  await redis.client.flushall();
  for (const [key, fields] of Object.entries(HASHES)) await redis.client.hset(key, fields);
});

it('its data opens whole, and its metadata stays mere labels', async () => {
  expect((await cli('tokens', 'export')).stdout.split('\n').sort()).toEqual(fixture('export.jsonl').split('\n').sort());
  expect(await repeat(4, 1, () => ask('old-limited'))).toEqual(['ok', 'ok', 'ok', 'limit_exceeded']);
  const others = [
    ask('old-plain'),
    ask('old-fields'),
    ask('old-fields', '/v1/shop/indices/x', 'https://shop.example'),
    ask('old-expired', '/v1/other'),
  ];
  expect(await Promise.all(others)).toEqual(['ok', 'referrer_missing', 'index_denied', 'token_expired']);
});

it('its export file restores the very same hashes', async () => {
  await redis.client.flushall();
  expect(await cli('tokens', 'import', 'test/fixtures/release-1/export.jsonl')).toMatchObject({ code: 0 });
  expect(await everything()).toEqual(HASHES);
});

it('both releases count one token exactly, also after a suspension has come and gone', async () => {
  const { revision } = HASHES[keyOf('old-limited')];
  const granted = async () => (await old('spend', 'old-limited', 1e15, revision, 1, 'life=10'))[1][0];
  for (const suspended of [true, false])
    await redis.tokens.edit(fingerprintOf('old-limited'), withSuspension(suspended));
  expect([
    await granted(),
    await ask('old-limited'),
    await granted(),
    await ask('old-limited'),
    await granted(),
  ]).toEqual([1, 'ok', 1, 'limit_exceeded', 0]);
});

it.each([
  { suspended: true },
  { admin: true },
  { ips: ['10.0.0.1'] },
  { visitor_limits: ['9/s'] },
  { metadata: { requests_limit: ['9/w'] } },
  { account: 'acme' },
  { rotation: { first: fingerprintOf('old-plain'), previous: [] }, uuid: { id: fingerprintOf('new') } },
])(
  'with %j it meets a format that it faults on, and can neither list, delete nor overwrite the token',
  async (change) => {
    const { plans, accounts } = openStores(redis.client, '');
    await plans.set('shop', 'pro', () => ({ app: 'shop', id: 'pro' }));
    await accounts.create(parseAccount({ app: 'shop', id: 'acme', plan: 'pro' }));
    const { uuid } = await redis.tokens.edit(fingerprintOf('old-plain'), (token) =>
      stamp({ ...token, ...change }, token),
    );

    for (const secret of ['old-plain', ...(change.uuid ? ['new'] : [])]) {
      const [, answer] = await old('spend', secret, 1e15, HASHES[keyOf('old-plain')].revision, 1, '');
      expect(answer).toEqual([expect.any(String), '2', expect.any(String)]);
      expect([
        await redis.client.hget(keyOf(secret), 'app'),
        await old('revoke', secret, 'shop'),
        await old('save', secret, 1, 'shop', 'r', '{}', '', 0),
      ]).toEqual([null, 0, 'other_format']);
    }
    expect(await redis.tokens.get(uuid.id)).toBeDefined();
  },
);
