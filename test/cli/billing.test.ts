import { beforeEach, expect, it } from 'vitest';
import { checkPlans } from '../../src/cli/doctor/redis-checks.ts';
import { parseAccount } from '../../src/core/account/account.ts';
import { dayOf, isoDay } from '../../src/core/account/history.ts';
import { parsePlan } from '../../src/core/account/plan.ts';
import { parseToken } from '../../src/core/token/document.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { withSuspension } from '../../src/core/token/revise.ts';
import { openStores } from '../../src/store/stores.ts';
import { withoutTrail } from '../support/redis.ts';
import { scratchFile } from '../support/resources.ts';
import { runTollgate } from '../support/tollgate.ts';
import { useStore } from '../support/use-store.ts';

const redis = useStore();
const run = (line, ...more) =>
  runTollgate([...line.split(' '), ...more], { ...redis.server.env, TOLLGATE_PROFILE: 'generic' });
async function ok(...command) {
  const { code, stdout, stderr } = await run(...command);
  expect(code, stderr).toBe(0);
  return stdout;
}
const json = async (line) => JSON.parse(await ok(`${line} --json`));
const stores = () => openStores(redis.client, '');
const put = (uuid, name, rest = {}) =>
  redis.tokens.put(parseToken({ uuid, app_uuid: 'default', metadata: { name }, ...rest }));

async function remember(secret, name, account, days) {
  const now = await redis.tokens.now();
  const tallies = days.map(([ago, requests, units = requests]) => ({ day: dayOf(now) - ago, requests, units }));
  await stores().history.restore(
    { app: 'default', account, first: fingerprintOf(secret), token: fingerprintOf(secret), name, days: tallies },
    400,
    now,
  );
  return isoDay(dayOf(now) - days[0][0]);
}

beforeEach(async () => {
  await redis.client.flushall();
  await stores().plans.set('default', 'pro', () =>
    parsePlan({ app: 'default', id: 'pro', requests_limit: '9/m', restricted_fields: '**.cost' }),
  );
  for (const id of ['acme', 'beta']) await stores().accounts.create(parseAccount({ app: 'default', id, plan: 'pro' }));
});

it('a flag of "plans set" replaces only its own list, and a plan in use is not deleted', async () => {
  expect(await json('plans set pro --limit 5/week --visitor-limit 60/min')).toMatchObject({
    requests_limit: ['5/w'],
    visitor_limits: ['60/i'],
    restricted_fields: ['cost', '*.cost'],
  });
  expect(await run('plans delete pro')).toMatchObject({ code: 2, stderr: expect.stringContaining('there are 2') });
  expect(await ok('plans list')).toMatch(/pro +default +2 +5 per week/);
});

it('a plan change that fails half way says so, until it is repeated', async () => {
  await redis.client.acl('SETUSER', 'blind', 'on', '>word', '~*', '+@all', '-scan');
  const env = { ...redis.server.env, REDIS_SECURITY_USERNAME: 'blind', REDIS_SECURITY_PASSWORD: 'word' };
  expect(await runTollgate('plans set pro --app default --limit 1/d'.split(' '), env)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Repeat the change'),
  });
  expect((await run('plans show pro')).stderr).toContain('has not reached all of its accounts');
  expect(await checkPlans(stores())).toMatchObject([{ status: 'failed' }]);
  await ok('plans set pro');
  expect([await checkPlans(stores()), await json('accounts show acme')]).toMatchObject([
    [{ status: 'ok' }],
    { usage: [{ window: 'day', limit: 1 }] },
  ]);
});

it("an account's own limits stand in for the plan's until they are dropped", async () => {
  expect((await json('accounts update acme --limit 1M/y --billing-day 31')).usage).toMatchObject([{ window: 'year' }]);
  expect(await json('accounts update acme --plan-limits')).toMatchObject({
    billing_day: 31,
    usage: [{ window: 'month', limit: 9 }],
  });
  await ok('accounts suspend beta');
  expect((await json('accounts list --state suspended --plan pro')).map(({ id }) => id)).toEqual(['beta']);
});

it('a name finds the token that alone has it, and lists sort and filter', async () => {
  await put('one', 'live', { account: 'acme' });
  await put('two', 'live', { account: 'beta' });
  await put('three', 'key10');
  await put('four', 'key2');
  await put('five', 'four');
  expect(await run('tokens revoke live')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('2 tokens have that name'),
  });
  await ok('tokens suspend beta/live');
  expect((await json('tokens show four')).metadata.name).toBe('key2');
  const names = async (flags) =>
    (await json(`tokens list${flags}`)).map(({ metadata, account = '' }) => metadata.name + account);
  expect(await Promise.all(['', ' --plan pro --state active', ' --account beta'].map(names))).toEqual([
    ['four', 'key2', 'key10', 'liveacme', 'livebeta'],
    ['liveacme'],
    ['livebeta'],
  ]);
});

it('rotating and moving a token keep its end', async () => {
  const made = await json('tokens create --name live --expires 2099-01-31 --ip 203.0.113.0/24');
  const fresh = await json('tokens rotate live');
  expect(await run('tokens update live --account acme')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('grace'),
  });
  expect(await ok('tokens update live --account acme --end-grace')).toMatch(
    /acme, on the plan pro.*2099-01-31T23:59:59Z.*Account's limits +9 per month/s,
  );
  expect([
    await redis.tokens.get(made.uuid.id),
    (await redis.tokens.get(fingerprintOf(fresh.secret))).document.ips,
  ]).toEqual([undefined, made.ips]);
});

it('usage comes as a chart, as JSON, and as a CSV in which no cell would run', async () => {
  const day = await remember('one', '=1+1;@x,"y"\n\u001b', 'acme', [
    [2, 10, 40],
    [0, 5],
  ]);
  await remember('gone', undefined, undefined, [[2, 1]]);
  const [chart, rows, csv] = await Promise.all([
    ok(`usage --from ${day}`),
    json(`usage --from ${day} --token ${fingerprintOf('gone').slice(0, 19)}`),
    ok(`usage --from ${day} --to ${day} --account acme --csv`),
  ]);
  expect(chart).toMatch(
    new RegExp(`^${day} +█{36} +41 units in 11 requests\n\\S+ +0 .*16 requests and 46 units.*acme`, 's'),
  );
  expect(rows).toEqual([
    { day, app: 'default', account: null, token: fingerprintOf('gone'), name: null, requests: 1, units: 1 },
  ]);
  expect(csv).toBe(
    `day,app,account,token,name,requests,units\n${day},default,acme,${fingerprintOf('one')},"'=1+1;'@x,""y""\\u000a\\u001b",10,40\n`,
  );
});

it('an export carries plans, accounts, rotations, usage and history, and importing it twice adds nothing', async () => {
  await put('one', 'live', { account: 'acme' });
  await put('two', 'alone');
  for (const secret of ['one', 'two']) await redis.tokens.rotate(fingerprintOf(secret), 3600);
  await stores().accounts.change('default', 'acme', (before) => before, [{ unit: 'm', used: 4, resetsAt: 4e9 }]);
  await remember('one', 'live', 'acme', [
    [399, 3, 0],
    [1, 7],
  ]);
  await remember('revoked', 'old', 'deleted', [[5, 1]]);
  const backup = await ok('tokens export');

  await redis.client.flushall();
  for (const cut of [backup.replace(/.*\n$/, ''), backup.replace(/\n.*/, '')])
    expect((await run('tokens import', scratchFile('cut', cut))).code).toBe(2);
  await ok('tokens import', scratchFile('backup', backup));
  expect(await ok('tokens import', scratchFile('backup', backup))).toContain('2 unchanged');
  expect([withoutTrail(await ok('tokens export')), backup.trim().split('\n').length]).toEqual([
    withoutTrail(backup),
    9,
  ]);
  for (const secret of ['one', 'two']) expect(await redis.tokens.get(fingerprintOf(secret))).toBeDefined();
});

it('an import makes no plan up, and neither lifts a suspension nor brings back a rotated secret', async () => {
  const file = scratchFile(
    'keys.csv',
    'key,account,plan,expires\nkey-aaaaaaaa,gamma,free,2099-01-31\nkey-bbbbbbbb,acme,,\n',
  );
  expect(await run('tokens import', file)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('there is no plan free'),
  });
  expect(await redis.tokens.listAll()).toEqual([]);
  await stores().plans.set('default', 'free', () => ({ app: 'default', id: 'free' }));
  expect(await ok('tokens import', file)).toContain('2 new');
  await redis.tokens.edit(fingerprintOf('key-aaaaaaaa'), withSuspension(true));
  await redis.tokens.rotate(fingerprintOf('key-bbbbbbbb'), 0);
  expect(await run('tokens import', file)).toMatchObject({
    stdout: expect.stringContaining('0 new, 0 changed, 1 unchanged'),
    stderr: expect.stringContaining('rotated'),
  });
});

it('an import changes only what its file says', async () => {
  await stores().plans.set('default', 'kong', () => parsePlan({ app: 'default', id: 'kong', requests_limit: '5/d' }));
  await put('key-aaaaaaaa', 'live', {
    account: 'acme',
    endpoints: 'GET /*',
    metadata: { restricted_fields: 'price', seconds_valid: 999 },
  });
  const backup = await ok('tokens export');
  await stores().accounts.update('default', 'acme', { suspended: true });
  const before = await ok('tokens export');
  await ok('tokens import', scratchFile('keys.txt', 'key-aaaaaaaa'));
  await ok('tokens import --plan kong', scratchFile('keys.csv', 'key,account,limit\nkey-aaaaaaaa,acme,'));
  await ok(
    'tokens import',
    scratchFile(
      'kong.yaml',
      '_format_version: "3.0"\nconsumers: [{ username: acme, keyauth_credentials: [{ key: key-aaaaaaaa }] }]',
    ),
  );
  expect(withoutTrail(await ok('tokens export')).replace('"name":"acme",', '')).toBe(withoutTrail(before));
  await ok('tokens import', scratchFile('backup', backup));
  expect(withoutTrail(await ok('tokens export'))).toBe(withoutTrail(before));
  expect(
    (await run('tokens import', scratchFile('keys.csv', 'key,account,plan\nkey-aaaaaaaa,acme,kong'))).stderr,
  ).toContain('acme moves from the plan pro to kong');
});

it("a revoked token's usage is found by its name, and a slip in a name is told", async () => {
  await remember('gone', 'live', 'acme', [[0, 3]]);
  const [found, token, account] = await Promise.all([
    json('usage --token acme/live'),
    run('usage --token nosuch'),
    run('usage --account nosuch'),
  ]);
  expect([found, token.stderr, account.stderr]).toMatchObject([
    [{ requests: 3 }],
    expect.stringContaining('no such token'),
    expect.stringContaining('no such account'),
  ]);
});
