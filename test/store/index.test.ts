// The index: it gives what a scan would, without one, and steps aside whenever it might not.

import fc from 'fast-check';
import { beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { accountFits, parseAccount, tokenFits } from '../../src/core/account/account.ts';
import { dayOf } from '../../src/core/account/history.ts';
import { parsePlan } from '../../src/core/account/plan.ts';
import { parseToken } from '../../src/core/token/document.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { withSuspension } from '../../src/core/token/revise.ts';
import { operationsFor } from '../../src/manage/operations.ts';
import { loadSettings } from '../../src/settings/settings.ts';
import { daysKey } from '../../src/store/index/activity.ts';
import { ALL_INDEX, APPS_KEY, accountKey, ownerOf, shardKey, tokenKey } from '../../src/store/records/layout.ts';
import { connectNow } from '../../src/store/redis/connection.ts';
import { gathered } from '../../src/store/redis/hashes.ts';
import { openStores } from '../../src/store/stores.ts';
import { repeat } from '../support/client.ts';
import { everythingIn } from '../support/redis.ts';
import { useStore } from '../support/use-store.ts';
import { SEED } from '../support/versions.ts';

const redis = useStore();
const app = 'shop';
let [stores, manage] = [];

const managing = (some) =>
  operationsFor({ stores: some, settings: loadSettings({}), actor: { isAdmin: true }, record() {} });
const addPlan = (id, some = stores) => some.plans.set(app, id, () => parsePlan({ app, id }));
const addAccount = (id, plan = 'free', rest = {}) => stores.accounts.create(parseAccount({ app, id, plan, ...rest }));
const addToken = async (secret, name, rest = {}, some = stores) =>
  (await some.tokens.put(parseToken({ uuid: secret, app_uuid: app, metadata: { name }, ...rest }))).document;
const namesOf = async (filter = {}) =>
  (await gathered(stores.lists.tokens(app, filter))).map(({ document }) => document.metadata.name).sort();
const billed = async (filter) =>
  (await gathered((await manage.usage({ app, isPaged: true, ...filter })).pages)).map(({ days }) => days[0].requests);
const entries = async () => (await everythingIn(redis.client)).flatMap(([, held]) => (Array.isArray(held) ? held : []));

async function use(document, requests, some = stores) {
  const now = await stores.tokens.now();
  const days = [{ day: dayOf(now), requests, units: requests }];
  await some.history.restore({ ...ownerOf(document), token: document.uuid.id, name: 'live', days }, 400, now);
}

async function scansIn(work) {
  const scan = vi.spyOn(redis.client, 'scan');
  await work();
  const { length } = scan.mock.calls;
  scan.mockRestore();
  return length;
}

/** Saves as version 0.2 does, which knows no index. Version 0.1 does not even note the app. */
async function asOlderRelease(work, version = '0.2') {
  const index = await Promise.all(
    (await redis.client.keys(`${ALL_INDEX}*`)).map(async (key) => [key, await redis.client.dumpBuffer(key)]),
  );
  await work();
  await redis.client.del(await redis.client.keys(`${ALL_INDEX}*`));
  for (const [key, dump] of index) await redis.client.restore(key, 0, dump);
  if (version === '0.2') await redis.client.hset(APPS_KEY, app, '1');
}

beforeEach(async () => {
  await redis.client.flushall();
  stores = openStores(redis.client, '');
  manage = managing(stores);
  await addPlan('free');
  await addPlan('pro');
});

it('every list, filter and page is what a scan gives, and takes none', async () => {
  const names = ['live', 'Live', 'live ', 'a/b', 'é', '\u{1f511}', '\uffee', 'half \ud83d', 'tab\there', undefined];
  const pick = (n, list) => list[n % list.length];
  const dice = fc.sample(fc.nat(), { seed: SEED, numRuns: 3000 });
  await repeat(400, 20, (n) =>
    addAccount(`${pick(n, ['c', 'C', 'c.', 'c|'])}${n}`, n % 50 ? 'free' : 'pro', { suspended: n % 7 === 0 }),
  );
  const accounts = await gathered(stores.accounts.list(app));
  await repeat(600, 20, async (n) => {
    const [account, lifetime] = [pick(dice[n], accounts).membership.account.id, pick(dice[600 + n], [0, 0, 5, 4e9])];
    const metadata = { name: pick(dice[1200 + n], names), seconds_valid: lifetime };
    const rest = { metadata, updated_at: 1, suspended: n % 11 === 0, ...(n % 5 && { account }) };
    const document = await addToken(`secret-${n}`, undefined, rest);
    if (n % 3 === 0) await use(document, n + 1);
    if (n % 13 === 0) await stores.tokens.rotate(document.uuid.id, 60);
    if (n % 17 === 0) await stores.tokens.revoke(document.uuid.id, app);
  });
  await repeat(60, 20, (n) =>
    stores.accounts.update(app, accounts[n].membership.account.id, {
      plan: pick(n, ['pro', 'free']),
      suspended: n % 3 === 0,
    }),
  );
  const now = await stores.tokens.now();
  const [allAccounts, allTokens, histories] = await Promise.all(
    [stores.accounts.list(app), stores.tokens.inOrder(app), stores.history.read({ app })].map(gathered),
  );

  const scans = await scansIn(async () => {
    for (const plan of [undefined, 'free', 'pro', 'none']) {
      for (const state of [undefined, 'active', 'suspended', 'expired']) {
        const fitting = allAccounts.filter(({ membership }) => accountFits(membership.account, { plan, state }));
        const after = fitting[2]?.membership.account.id;
        expect(await gathered(stores.lists.accounts(app, { plan, state }, after))).toEqual(
          fitting.slice(after ? 3 : 0),
        );
        for (const name of plan === 'pro' ? names : [undefined]) {
          const filter = { plan, state, name };
          const tokens = allTokens.filter(({ document, membership }) => tokenFits(document, membership, filter, now));
          const last = tokens[2]?.document.uuid.id;
          expect(await gathered(stores.lists.tokens(app, filter, last))).toEqual(tokens.slice(last ? 3 : 0));
        }
      }
    }
    for (const at of [0, 50, histories.length - 10])
      expect(await gathered(stores.lists.histories({ app, after: histories[at].cursor }))).toEqual(
        histories.slice(at + 1),
      );
    const found = [];
    for (let after = ''; after !== null; ) {
      const { items, next, total } = await stores.search.tokens(app, { q: '', after, limit: 97 });
      found.push(...items.map(({ document }) => document.uuid.id));
      [after] = [next, expect(total).toBe(allTokens.length)];
    }
    expect(found.sort()).toEqual(allTokens.map(({ document }) => document.uuid.id));
    expect((await manage.plans.listWithAccounts()).map((plan) => plan.accounts)).toEqual(
      ['free', 'pro'].map((id) => allAccounts.filter(({ membership }) => membership.plan.id === id).length),
    );
  });
  expect([scans, await stores.index.check()]).toMatchObject([0, { missing: 0 }]);
});

it('a token is found by its name, and its usage after a rotation, a move and its end, without a scan', async () => {
  await Promise.all([addAccount('acme'), addAccount('beta')]);
  const first = await addToken('one', 'live', { account: 'acme' });
  await use(await addToken('two', 'live', { account: 'beta' }), 100);
  await use(first, 3);

  const scans = await scansIn(async () => {
    expect(await manage.find.fingerprint('acme/live')).toBe(first.uuid.id);
    await expect(manage.find.fingerprint('live')).rejects.toThrow('2 tokens have that name');
    const { document } = await stores.tokens.rotate(first.uuid.id, 0);
    expect(await manage.find.fingerprint(document.uuid.id.slice(0, 15))).toBe(document.uuid.id);
    await use(await stores.tokens.edit(first.uuid.id, (token) => ({ ...token, account: 'beta' })), 5);
    expect(await manage.find.fingerprint('acme/live', 'to show')).toBe(fingerprintOf('acme/live'));
    await stores.tokens.revoke(first.uuid.id, app);
    await stores.accounts.delete(app, 'acme');
    for (const token of [first.uuid.id, first.uuid.id.slice(0, 15)]) expect(await billed({ token })).toEqual([3, 5]);
    expect(await billed({ token: document.uuid.id })).toEqual([5]);
    expect([await billed({ account: 'acme' }), await billed({ account: 'beta', app: undefined })]).toEqual([
      [3],
      expect.arrayContaining([5, 100]),
    ]);
  });
  expect(scans).toBe(0);
});

it('many callers at once leave the index exact', async () => {
  await Promise.all([addAccount('acme'), addAccount('beta')]);
  const { uuid } = await addToken('one', 'a', { account: 'acme' });
  for (let round = 0; round < 15; round++) {
    await Promise.all([
      ...['a', 'b', 'a'].map((name) => stores.tokens.edit(uuid.id, (token) => ({ ...token, metadata: { name } }))),
      stores.tokens.edit(uuid.id, (token) => ({ ...token, account: round % 2 ? 'acme' : 'beta' })),
      ...['acme', 'beta'].map((id) => stores.accounts.update(app, id, { plan: round % 2 ? 'free' : 'pro' })),
      addToken(`late-${round}`, 'late', { account: 'acme' }),
    ]);
    expect((await stores.index.check()).missing).toBe(0);
  }
  expect((await entries()).filter((entry) => entry.startsWith('changing'))).toEqual([]);
});

it('after a save by version 0.2 that app is scanned, until a reindex', async () => {
  await addAccount('acme');
  await addToken('one', 'old', { account: 'acme' });
  await asOlderRelease(async () => {
    await addAccount('beta', 'pro');
    await use(await addToken('two', 'live', { account: 'beta' }), 7);
    await stores.accounts.delete(app, 'beta');
    await addToken('three', 'new', { account: 'acme' });
  });
  async function expectAllFound() {
    expect([await namesOf(), await namesOf({ plan: 'free' })]).toEqual(Array(2).fill(['new', 'old']));
    expect([await billed({}), await billed({ account: 'beta' })]).toEqual([[7], [7]]);
    expect(await manage.find.fingerprint('new', 'to show')).toBe(fingerprintOf('three'));
    expect((await manage.search.tokens(app, { q: 'NE', after: '', limit: 9 })).total).toBe(1);
  }
  expect(await scansIn(expectAllFound)).toBeGreaterThan(0);
  expect((await stores.index.warning()).detail).toContain('an older release has saved for shop');

  await redis.client.hset(`${ALL_INDEX}shop/tokens/7`, 'its', 'list');
  await stores.index.reindex();
  expect([await scansIn(expectAllFound), await stores.index.warning()]).toEqual([0, undefined]);
  expect(await redis.client.keys(`${ALL_INDEX}shop/tokens/*`)).toEqual([]);
});

it('history that version 0.2 has imported is billed, though that leaves no mark', async () => {
  const gone = parseToken({ uuid: 'gone', app_uuid: app, account: 'acme' });
  await use(await addToken('one', 'live'), 3);
  await asOlderRelease(() => use(gone, 7), '0.1');
  const today = dayOf(await stores.tokens.now());
  await redis.client.hincrby(daysKey(app, today), today, 7);
  const expectBilled = async () => expect([await billed({ account: 'acme' }), await billed({})]).toEqual([[7], [7, 3]]);
  await expectBilled();
  expect((await stores.index.warning()).mend).toContain('tollgate reindex');
  await stores.index.reindex();
  await use(parseToken({ uuid: 'other', app_uuid: 'other' }), 1);
  expect([await scansIn(expectBilled), await stores.index.warning()]).toEqual([0, undefined]);
});

it('a save by version 0.2 during a reindex is not lost', async () => {
  await redis.client.hset(APPS_KEY, app, '1');
  const saves = [];
  await stores.index.reindex({ progress: () => saves.push(redis.client.hset(APPS_KEY, app, '1')) });
  await Promise.all(saves);
  expect(await stores.index.read.isWhole(app)).toBe(false);
});

it('a token that version 0.1 saved unseen can be revoked and billed at once, and is listed after the daily reindex', async () => {
  await asOlderRelease(async () => use(await addToken('one', 'unseen'), 7), '0.1');
  for (const token of ['unseen', fingerprintOf('one').slice(0, 15)]) {
    expect(await manage.find.fingerprint(token)).toBe(fingerprintOf('one'));
    expect(await billed({ token })).toEqual([7]);
  }
  expect(await billed({ isPaged: false })).toEqual([7]);
  expect([await namesOf(), (await stores.index.check()).missing > 0]).toEqual([[], true]);

  const { signal } = new AbortController();
  const turns = await Promise.all([stores.index.keepUp(signal), stores.index.keepUp(signal)]);
  expect([turns.filter(Boolean).length, await namesOf()]).toEqual([1, ['unseen']]);
});

it('a lost shard makes look-ups scan, and a large store stays so until it is reindexed', async () => {
  await repeat(2100, 100, (n) => addToken(`secret-${n}`, 'many'));
  await redis.client.del(shardKey(3));
  await repeat(50, 1, (n) => addToken(`more-${n}`, 'many'));
  expect(await stores.index.keepUp(new AbortController().signal)).toBeUndefined();
  expect([(await namesOf()).length, (await stores.index.warning()).detail]).toEqual([
    2150,
    expect.stringMatching(/no index/),
  ]);
  expect(await stores.index.reindex()).toMatchObject({ records: 2152, surplus: 0 });
  expect(await scansIn(async () => expect(await namesOf()).toHaveLength(2150))).toBe(0);
});

it('a shard that is lost during a reindex is not taken for whole', async () => {
  const losses = [];
  const progress = () => losses.push(redis.client.del(shardKey(3)));
  await expect(stores.index.reindex({ progress })).rejects.toThrow('was lost');
  expect(await stores.index.read.isWhole(app)).toBe(false);
});

it('without the list of apps nothing is taken from the index, which the next new record builds again', async () => {
  await addAccount('acme');
  await use(await addToken('one', 'live', { account: 'acme' }), 7);
  await redis.client.del(APPS_KEY);
  expect(await billed({ app: undefined, account: 'acme' })).toEqual([7]);
  await addToken('two', 'other', { app_uuid: 'other' });
  expect(await scansIn(async () => expect(await billed({ app: undefined, account: 'acme' })).toEqual([7]))).toBe(0);
});

it("a token that is suspended while its account's suspension ends is listed as suspended", async () => {
  await addAccount('acme', 'free', { suspended: true });
  for (let round = 0; round < 12; round++) {
    const { uuid } = await addToken(`secret-${round}`, 'live', { account: 'acme' });
    const later = repeat(round, 1, () => stores.tokens.now());
    await Promise.all([
      stores.accounts.update(app, 'acme', { suspended: false }),
      later.then(() => stores.tokens.edit(uuid.id, withSuspension(true))),
    ]);
    expect(await namesOf({ state: 'suspended' })).toHaveLength(round + 1);
    await stores.accounts.update(app, 'acme', { suspended: true });
  }
});

it('what is gone leaves the index, but the way to a history stays for as long as that does', async () => {
  const empty = await entries();
  await addAccount('acme');
  const [used] = [await addToken('one', 'used', { account: 'acme' }), await addToken('two', 'unused')];
  await use(used, 3);
  await redis.client.del(accountKey(app, 'acme'), tokenKey(fingerprintOf('two')));
  expect(await stores.index.check()).toMatchObject({ missing: 0, surplus: 9 });
  expect([await stores.index.reindex(), await billed({ account: 'acme' })]).toMatchObject([{ surplus: 9 }, [3]]);
  await redis.client.del(await redis.client.keys('tollgate:history:*'));
  await stores.index.reindex();
  expect(await entries()).toEqual(empty);
});

it('a change that is refused leaves nothing in the index', async () => {
  const before = await everythingIn(redis.client);
  await expect(stores.accounts.create(parseAccount({ app: 'typo', id: 'a', plan: 'free' }))).rejects.toThrow('no plan');
  await expect(addToken('one', 'live', { app_uuid: 'typo', account: 'a' })).rejects.toThrow('no account');
  expect(await everythingIn(redis.client)).toEqual(before);
});

it('a full Redis takes a suspension, a move and a revoke, and the index follows', async () => {
  await addAccount('acme');
  const [one, two] = [await addToken('one', 'one'), await addToken('two', 'two')];
  await redis.client.config('SET', 'maxmemory', 1);
  onTestFinished(() => redis.client.config('SET', 'maxmemory', 0));
  await expect(addToken('three', 'three')).rejects.toThrow('OOM');
  await stores.tokens.edit(one.uuid.id, (token) => ({ ...token, account: 'acme' }));
  await stores.accounts.update(app, 'acme', { suspended: true });
  await stores.tokens.revoke(two.uuid.id, app);
  const scans = await scansIn(async () =>
    expect([await namesOf(), await namesOf({ state: 'suspended' })]).toEqual([['one'], ['one']]),
  );
  expect(scans).toBe(0);
});

it('a broken index stops a new token, but no suspension or revoke', async () => {
  const [one, two] = [await addToken('one', 'one'), await addToken('two', 'two')];
  for (const key of await redis.client.keys(`${ALL_INDEX}index:*`)) await redis.client.set(key, 'broken');
  await expect(addToken('three', 'three')).rejects.toThrow('is not a sorted set');
  await stores.tokens.edit(one.uuid.id, withSuspension(true));
  expect(await manage.find.fingerprint('two')).toBe(two.uuid.id);
  await stores.tokens.revoke(two.uuid.id, app);
  expect((await stores.tokens.listAll()).map(({ document }) => document.suspended)).toEqual([true]);
  expect(await stores.index.apps.behind()).toEqual([app]);
});

it("a user with version 0.2's ACL scans, and has the others scan after a save", async () => {
  const commands = 'eval evalsha time hget hmget hgetall hset hdel del expire scan info'.split(' ');
  await redis.client.acl('SETUSER', 'old', 'on', '>old', '~tollgate:*', ...commands.map((each) => `+${each}`));
  const client = await connectNow({ ...redis.server.settings, username: 'old', password: 'old' });
  onTestFinished(() => client.disconnect());
  const old = openStores(client, '');
  await use(await addToken('one', 'live', {}, old), 3, old);
  expect([await namesOf(), await billed({})]).toEqual([['live'], [3]]);
  await stores.index.reindex();
  await old.tokens.edit(fingerprintOf('one'), withSuspension(true));
  expect(await namesOf({ state: 'suspended' })).toEqual(['live']);
  expect((await old.search.tokens(app, { q: 'iv', after: '', limit: 9 })).total).toBe(1);
  await expect(old.index.reindex()).rejects.toThrow('+zadd');
  expect(await redis.client.acl('LOG')).toEqual([]);
});
