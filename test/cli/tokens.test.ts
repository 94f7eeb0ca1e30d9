import { Command } from 'commander';
import { beforeEach, describe, expect, it } from 'vitest';
import { addCommands } from '../../src/cli/commands.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { repeat } from '../support/client.ts';
import { storedKeys } from '../support/redis.ts';
import { loopback } from '../support/resources.ts';
import { SEARCH, useStack } from '../support/stack.ts';
import { runTollgate } from '../support/tollgate.ts';

const stack = useStack();
const tokens = (...args) => stack.cli(['tokens', ...args]);
const json = async (...args) => JSON.parse((await tokens(...args, '--json')).stdout);
const FROM_SHOP = { headers: { referer: 'https://shop.example/' } };

beforeEach(() => stack.client.flushall());

it('create prints a strong secret alone, for a token that can only query', async () => {
  const flags = '--app shop --limit 10/s --referrer shop.example --valid-for 30d --restrict metadata.cost'.split(' ');
  const { code, stdout, stderr } = await tokens('create', ...flags);
  const secret = stdout.trim();
  expect([code, stdout]).toEqual([0, expect.stringMatching(/^tg_[\w-]{32}\n$/)]);
  expect(stderr).toContain('(endpoints: query; limits: 10 per second; expires: in 30d)');

  expect((await stack.ask(secret, SEARCH, FROM_SHOP)).json.items[0].metadata).toEqual({ title: 'Trail shoe' });
  expect((await stack.ask(secret, `${SEARCH}/items`, { method: 'DELETE', ...FROM_SHOP })).outcome).toBe(
    '403 endpoint_denied',
  );
  const { metadata } = await json('show', secret);
  expect(metadata).toEqual({
    requests_limit: ['10/s'],
    http_referrers: ['shop.example'],
    seconds_valid: 2_592_000,
    restricted_fields: ['metadata.cost'],
  });
});

it('a limit in words is stored in the letters that every release reads, and listed in words', async () => {
  const made = await json(
    'create',
    '--app',
    'shop',
    '--limit',
    '60/min',
    '--limit',
    '1M per month',
    '--valid-for',
    '30 days',
  );
  expect(made.metadata).toEqual({ requests_limit: ['60/i', '1M/m'], seconds_valid: 2_592_000 });
  expect((await tokens('list')).stdout).toContain(' 60/minute,1M/month ');
});

it('Redis may be named by a URL, and a foreign trace exporter is only a warning', async () => {
  await stack.token();
  const env = {
    TOLLGATE_REDIS_URL: `redis://127.0.0.1:${stack.redis.address.port}/0`,
    OTEL_TRACES_EXPORTER: 'console',
  };
  expect(await runTollgate(['tokens', 'list'], env)).toEqual({
    code: 0,
    stdout: expect.stringContaining('shop'),
    stderr: expect.stringMatching(/^warning: OTEL_TRACES_EXPORTER: "console" is ignored/),
  });
});

it('** is stored as two paths that every release reads alike, and a stored allow list does not widen', async () => {
  const made = await json(
    'create',
    '--app',
    'shop',
    '--restrict',
    '**.cost',
    '--allow',
    '**.title',
    '--allow',
    '!**.x',
  );
  expect(made.metadata).toEqual({
    restricted_fields: ['cost', '*.cost'],
    allowed_fields: ['title', '*.title', '!x', '!*.x'],
  });
  expect((await tokens('show', made.secret)).stdout).toMatch(
    /Allowed fields +\*\*\.title, !\*\*\.x\nRestricted fields +\*\*\.cost/,
  );

  const { secret, ...document } = made;
  const old = { ...document, metadata: { allowed_fields: ['**.title'], restricted_fields: ['**.cost'] } };
  const lists = { allowed_fields: ['*.title'], restricted_fields: ['cost', '*.cost'] };
  await stack.tokens.save(old);
  expect((await json('update', secret, '--name', 'old')).metadata).toMatchObject(lists);
  await stack.cli(['tokens', 'import', '-'], JSON.stringify({ ...old, usage: [] }));
  expect((await json('show', secret)).metadata).toEqual(lists);
});

it('create warns of a field-limited token that may PUT, and of a rule that hides only the top of a reply', async () => {
  const told = async (...flags) => (await tokens('create', '--profile', 'generic', ...flags)).stderr;
  expect(await told('--restrict', 'cost')).toMatch(/"\*\*\.cost" hides it at any depth\.\nWarning: this token may PUT/);
  expect(await told('--restrict', '**.cost', '--endpoint', 'GET /*')).not.toMatch(/PUT|depth/);
});

it('create grants more when told to, and warns of what may surprise', async () => {
  expect((await tokens('create', '--app', 'shop', '--all-endpoints')).stderr).toContain(
    "may also manage the app's tokens",
  );
  expect((await tokens('create', '--app', 'shop', '--endpoint', 'catalogue')).stderr).toContain(
    'No route of this profile is named or tagged "catalogue"',
  );
  const made = await json('create', '--app', 'shop', '--endpoint', 'catalog', '--index', 'products');
  expect(made).toMatchObject({
    uuid: { id: fingerprintOf(made.secret) },
    endpoints: ['catalog'],
    indices: [{ id: 'products' }],
  });
});

it.each([
  [['create'], 'with --app'],
  [['create', '--app', 'shop', '--limit', '100/M'], 'write 100/minute or 100/month'],
  [['create', '--app', 'shop', '--valid-for', '0d'], 'must be longer than 0'],
  [['create', '--app', 'shop', '--limt', '1'], 'Did you mean --limit?'],
  [['update', 'x'], 'Name something to change'],
  [['show', 'sha256:1'], 'at least 6 digits'],
])('%j exits with 2 and stores nothing', async (args, message) => {
  expect(await tokens(...args)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
  expect(await storedKeys(stack.client)).toEqual([]);
});

it('a token that does not exist, or a Redis that cannot be reached, exits with 1', async () => {
  for (const args of [['show'], ['revoke'], ['usage'], ['reset'], ['update', '--name', 'a']]) {
    expect(await tokens(...args, 'missing')).toEqual({
      code: 1,
      stdout: '',
      stderr: 'error: There is no such token.\n',
    });
  }
  const { port } = await loopback();
  const reply = await runTollgate(['tokens', 'list'], { REDIS_SECURITY_HOST: `127.0.0.1:${port}` });
  expect(reply).toMatchObject({ code: 1, stderr: expect.stringContaining(`Redis: cannot reach 127.0.0.1:${port}`) });
});

it("list is a plain table in which users' text stays text, and its short fingerprints name tokens", async () => {
  const secret = await stack.token({ name: 'a\u001b[2J\u009b\nb', requests_limit: ['1/s'] });
  await stack.token({}, { app_uuid: 'other' });
  const { stdout } = await tokens('list', '--app', 'shop');
  const short = fingerprintOf(secret).slice(0, 19);
  expect(stdout.split('\n').map((line) => line.split(/ +/))).toEqual([
    ['FINGERPRINT', 'APP', 'NAME', 'EXPIRES', 'LIMITS', 'REFERRERS', 'ENDPOINTS'],
    [short, 'shop', 'a\\u001b[2J\\u009b\\u000ab', 'never', '1/second', '-', 'all'],
    [''],
  ]);
  for (const args of [
    ['show', short],
    ['list', '--json'],
  ])
    expect((await tokens(...args)).stdout).toMatch(/^[\n -~]+$/);
  expect((await json('list')).map(({ metadata }) => metadata.name)).toEqual([undefined, 'a\u001b[2J\u009b\nb']);
});

it('update leaves usage, the end of life and other rules where they were, unless asked', async () => {
  const born = (await stack.tokens.now()) - 1000;
  const secret = await stack.token(
    { seconds_valid: 5000, requests_limit: ['5'], http_referrers: ['shop.example'], theirs: 1 },
    { updated_at: born },
  );
  await stack.ask(secret, SEARCH, FROM_SHOP);

  const edited = await json('update', secret, '--limit', '9', '--clear', 'referrer');
  expect(edited).toMatchObject({ updated_at: born, metadata: { seconds_valid: 5000, theirs: 1 } });
  expect((await stack.ask(secret)).headers['ratelimit-remaining']).toBe('7');

  const renewed = await json('update', secret, '--valid-for', '1h');
  expect(renewed.updated_at + renewed.metadata.seconds_valid).toBeGreaterThanOrEqual(born + 1000 + 3600);
  expect((await json('update', secret, '--valid-for', 'ever')).metadata.seconds_valid).toBeUndefined();
});

it('usage draws a bar for each rule, and reset empties them', async () => {
  const secret = await stack.token({ requests_limit: ['4', '1K/y'] });
  await repeat(2, 1, () => stack.ask(secret));
  expect((await tokens('usage', secret)).stdout.split('\n')).toEqual([
    expect.stringMatching(/^year {6}█░{19} {2}2 of 1,000 {2}resets in .*, at \d{4}-01-01T00:00:00Z$/),
    `lifetime  ${'█'.repeat(10)}${'░'.repeat(10)}  2 of 4      never resets`,
    '',
  ]);
  expect(await json('reset', secret)).toMatchObject([{ used: 0 }, { used: 0 }]);
});

it('revoke takes the secret from standard input, and holds at once', async () => {
  const secret = await stack.token();
  await stack.ask(secret);
  expect((await stack.cli(['tokens', 'revoke', '-'], `${secret}\n`)).code).toBe(0);
  expect((await stack.ask(secret)).outcome).toBe('401 token_unknown');
});

it('every command has help with examples', async () => {
  let help = '';
  const program = new Command('tollgate').configureOutput({ writeOut: (text) => (help = text + help) });
  await addCommands(program);
  const leaves = (command, line) =>
    command.commands.length > 0
      ? command.commands.flatMap((each) => leaves(each, `${line} ${each.name()}`))
      : [[command, line]];
  const all = leaves(program, 'tollgate');
  const without = all.filter(([command, line]) => {
    help = '';
    command.outputHelp();
    return !new RegExp(`Examples:\n.*${line}`).test(help);
  });
  expect([all.length > 25, without.map(([, line]) => line)]).toEqual([true, []]);
  expect((await runTollgate(['--help'])).stdout).toMatch(/tokens.*plans.*doctor/s);
});

describe('explain', () => {
  const rules = { http_referrers: ['shop.example'], requests_limit: ['1'], restricted_fields: ['metadata.cost'] };
  const explain = (...args) => stack.cli(['explain', ...args]);

  it('tells of an admission and its hidden fields, and spends nothing', async () => {
    const secret = await stack.token(rules);
    const { code, stdout } = await explain(
      `https://api.example${SEARCH}?token=${secret}`,
      '-H',
      'Referer: https://shop.example/',
    );
    expect([code, stdout]).toEqual([
      0,
      expect.stringMatching(/^Admitted\nRoute +v1_query\nToken +sha256:\w+\nHidden +metadata.cost\nlifetime .* 0 of 1/),
    ]);
    expect(await stack.used(secret)).toEqual({});
  });

  it('gives the verdict that Envoy gets, with the rule behind it', async () => {
    const secret = await stack.token(rules);
    const why = async (...args) => {
      const { code, stdout } = await explain('--json', '-t', fingerprintOf(secret), ...args);
      const { status, reason, rule } = JSON.parse(stdout);
      return [code, `${status} ${reason}`, rule];
    };
    const referer = ['-H', 'Referer: https://shop.example/'];
    expect(await why(SEARCH)).toEqual([1, (await stack.ask(secret)).outcome, 'http_referrers: ["shop.example"]']);
    expect(await why(SEARCH, ...referer, '-d', '{"sort":[{"field":"metadata.cost"}]}')).toEqual([
      1,
      '403 field_denied',
      'restricted_fields: ["metadata.cost"]',
    ]);
    expect(await why('http://host/v1/shop/../x', '-X', 'put')).toEqual([1, '400 bad_request', undefined]);
    await stack.ask(secret, SEARCH, FROM_SHOP);
    expect(await why(SEARCH, ...referer)).toEqual([1, '429 limit_exceeded', 'requests_limit: ["1"]']);
  });
});
