import { execFileSync } from 'node:child_process';
import { readFileSync, statSync, symlinkSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { beforeEach, expect, it, onTestFinished } from 'vitest';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { connectNow } from '../../src/store/redis/connection.ts';
import { repeat } from '../support/client.ts';
import { clearOfWindowEnd } from '../support/clock.ts';
import { startServer, storedKeys } from '../support/redis.ts';
import { scratchFile } from '../support/resources.ts';
import { GOD, UPSTREAM_TOKEN, useStack } from '../support/stack.ts';

const stack = useStack();
const listed = (id, metadata = [], app = 'shop') => ({
  uuid: { id },
  app_uuid: { id: app },
  created_at: 5,
  updated_at: 5,
  indices: [],
  endpoints: ['query'],
  plugins: [],
  ttl: 60,
  metadata,
});
const importing = (content, ...flags) =>
  stack.cli([
    'tokens',
    'import',
    scratchFile('tokens', typeof content === 'string' ? content : JSON.stringify(content)),
    ...flags,
  ]);
const everything = async () =>
  // A backup keeps the last use only to the day.
  Promise.all(
    (await storedKeys(stack.client)).map(async (key) => [key, { ...(await stack.client.hgetall(key)), at: '' }]),
  );

beforeEach(() => stack.client.flushall());

it("Apisearch's list imports, but for the god token in it, and a second run changes nothing", async () => {
  const list = [
    listed('a', { requests_limit: ['9'] }),
    listed('b'),
    listed(GOD),
    listed(GOD, [], 'other'),
    listed(UPSTREAM_TOKEN),
  ];
  expect(await importing(list)).toEqual({
    code: 0,
    stdout: 'Imported 2 tokens: 2 new, 0 changed, 0 unchanged.\n',
    stderr: 'Note: 2 tokens skipped, being set in the environment.\n',
  });
  expect((await stack.ask('a')).outcome).toBe('200');
  const before = await everything();
  expect((await importing(list)).stdout).toContain('0 new, 0 changed, 2 unchanged');
  expect(await everything()).toEqual(before);
});

it('an export goes through a link and into a named pipe, and replaces neither', async () => {
  await importing([listed('a')]);
  const file = scratchFile('backup', 'old');
  symlinkSync(file, `${file}.link`);
  execFileSync('mkfifo', [`${file}.pipe`]);
  const [piped] = await Promise.all([
    readFile(`${file}.pipe`, 'utf8'),
    ...['link', 'pipe'].map((kind) => stack.cli(['tokens', 'export', `${file}.${kind}`])),
  ]);
  expect([piped, readFileSync(file, 'utf8')]).toEqual(Array(2).fill(expect.stringContaining(fingerprintOf('a'))));
});

it('importing static tokens again does not start their life again', async () => {
  const yaml =
    'apisearch_plugin_static_tokens:\n  tokens:\n    web:\n      uuid: a\n      app_uuid: shop\n      indices: [products]\n      metadata: { seconds_valid: 60 }\n';
  await importing(yaml);
  expect((await stack.ask('a')).outcome).toBe('200');
  await stack.tokens.edit(fingerprintOf('a'), (token) => ({ ...token, updated_at: 1 }));
  await importing(yaml);
  expect((await stack.ask('a')).outcome).toBe('401 token_expired');
});

it('a bad file changes nothing, and each bad entry is named', async () => {
  const { code, stderr } = await importing([
    listed('a'),
    listed('b', { requests_limit: ['1m'] }),
    listed('c', { http_referers: [] }),
  ]);
  expect([code, stderr]).toEqual([
    2,
    expect.stringMatching(
      /^error: .*entry 2: metadata.requests_limit.*\nerror: .*entry 3: metadata.http_referers.*\n$/,
    ),
  ]);
  expect(await everything()).toEqual([]);
});

it('a secret that another app holds stops the whole import', async () => {
  await stack.token({}, { uuid: 'b', app_uuid: 'other' });
  expect(await importing([listed('a'), listed('b')])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('entry 2: its secret already belongs to another app'),
  });
  expect(await everything()).toHaveLength(1);
});

it('expired tokens and endpoints that name no route are pointed out', async () => {
  const { stderr } = await importing([listed('a', { seconds_valid: 1 }), { ...listed('b'), endpoints: ['v1_querry'] }]);
  expect(stderr).toBe(
    'Note: 1 token already expired.\nNote: No route of this profile is named or tagged "v1_querry". Did you mean "v1_query"?\n',
  );
});

it('metadata that only looks like a rule is kept, with a warning for each key', async () => {
  const lookalikes = {
    limit: '1/d',
    restrict: ['cost'],
    referrer: 'a.example',
    valid_for: '30d',
    expires_at: '2020-01-01',
    rateLimit: 1,
  };
  const { code, stderr } = await importing([
    listed('a', { name: 'Acme', plan: 'pro', read_only: true, ...lookalikes }),
  ]);
  expect([code, ...stderr.match(/(?<=^Warning: The metadata key ")\w+/gm)]).toEqual([0, ...Object.keys(lookalikes)]);
  expect((await stack.tokens.get(fingerprintOf('a'))).document.metadata).toMatchObject(lookalikes);
});

it('a dry run reports and writes nothing', async () => {
  const { stdout } = await stack.cli(['tokens', 'import', '-', '--dry-run', '--json'], JSON.stringify(listed('a')));
  expect(JSON.parse(stdout)).toMatchObject({ created: 1, dry_run: true });
  expect(await everything()).toEqual([]);
});

it('an export restores every token with its usage, and never lowers a count', async () => {
  const secret = await stack.token({ requests_limit: ['9', '9/y'], theirs: { a: [1] } }, { plugins: ['x'] });
  await stack.token({}, { app_uuid: 'other' });
  await repeat(3, 1, () => stack.ask(secret));
  const before = await everything();
  const file = scratchFile('backup.jsonl', 'older');
  await stack.cli(['tokens', 'export', file]);
  expect(readFileSync(file, 'utf8')).not.toContain(secret);
  expect(statSync(file).mode & 0o777).toBe(0o600);

  await stack.client.flushall();
  await stack.cli(['tokens', 'import', file]);
  expect(await everything()).toEqual(before);
  await stack.ask(secret);
  await stack.cli(['tokens', 'import', file]);
  expect(await stack.used(secret)).toEqual({ life: 4, y: 4 });
});

it("the plugin's counters carry over, once, from this Redis or another", async () => {
  await clearOfWindowEnd(3600, 30);
  const time = new Date().toISOString();
  const counts = {
    '': 700,
    [time.slice(0, 4)]: 600,
    [time.slice(0, 7)]: 50,
    [time.slice(0, 10)]: 40,
    [time.slice(0, 13)]: 3,
    2019: 9999,
  };
  for (const [period, count] of Object.entries(counts))
    await stack.client.set(`token_requests_limit_paid_${period}`, count);
  const list = [listed('paid', { requests_limit: ['1K', '1K/y', '1K/m', '1K/d', '1K/h'] })];

  await repeat(2, 1, () => importing(list, '--plugin-counters'));
  expect(await stack.used('paid')).toEqual({ life: 700, y: 600, m: 50, d: 40, h: 3 });
  expect((await stack.ask('paid')).headers['ratelimit-remaining']).toBe('299');

  const old = await startServer();
  onTestFinished(old.stop);
  const client = await connectNow({ ...old.settings, database: 3 });
  await client.set('token_requests_limit_paid_', 1000).finally(() => client.disconnect());
  await importing(list, '--plugin-redis', `redis://127.0.0.1:${old.address.port}/3`);
  expect((await stack.ask('paid')).outcome).toBe('429 limit_exceeded');
});
