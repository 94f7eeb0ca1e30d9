import { afterEach, expect, it, vi } from 'vitest';
import { stringify } from 'yaml';
import { readTokenFile } from '../../src/cli/tokens/files/token-file.ts';
import { scratchFile } from '../support/resources.ts';

function read(file, flags = {}) {
  const content = typeof file === 'string' ? file : stringify({ _format_version: '3.0', consumers: [web], ...file });
  const contents = readTokenFile(scratchFile('kong', content), { app: () => 'shop', endpoints: [], ...flags });
  const byId = (records) => Object.fromEntries(records.map(({ id, keys }) => [id, keys]));
  return { ...contents, plans: byId(contents.plans), accounts: byId(contents.accounts) };
}

const consumer = (username, rest = {}) => ({
  username,
  keyauth_credentials: [{ key: `${username}-3f9a1c77` }],
  ...rest,
});
const web = consumer('web');
const limit = (config, scope = {}) => ({ name: 'rate-limiting', config, ...scope });
const advanced = (limit, window_size, rest = {}) => ({
  name: 'rate-limiting-advanced',
  config: { limit, window_size, ...rest },
});
const having = (name, ...plugins) => ({ name, plugins });
const keyAuth = { name: 'key-auth' };
const sixty = limit({ minute: 60 });
const LOST = 'These limits are not carried over';

afterEach(() => vi.unstubAllEnvs());

it.each([
  ['on every service', { services: [having('a', sixty), having('b', sixty)] }],
  ['on 200 services, by an alias', { services: Array.from({ length: 200 }, (_, i) => having(`s${i}`, sixty)) }],
  ['on every route', { services: [{ name: 'a', routes: [having('r', sixty), { plugins: [sixty] }] }] }],
  ['on a service and on the route of another', { services: [having('a', sixty), { routes: [having('r', sixty)] }] }],
  ['in either plugin', { services: [having('a', sixty), having('b', advanced([60], [60]))] }],
  ['wherever a key is asked for', { services: [having('a', keyAuth, sixty), having('health')] }],
  ['on each service that is on', { services: [having('a', sixty), { name: 'b', enabled: false }] }],
  ['over a global one that never runs', { plugins: [limit({ minute: 5 })], services: [having('a', sixty)] }],
  ['beside a higher one of the other plugin', { plugins: [sixty, advanced([100], [60])] }],
  ['in a shared config', { _plugin_configs: { usual: { minute: 60 } }, plugins: [limit(null, { _config: 'usual' })] }],
  [
    'that refers to each service',
    {
      services: [{ name: 'a', id: 'id-a' }, { name: 'b' }],
      routes: [{ name: 'r', service: 'id-a' }],
      plugins: [limit({ minute: 60 }, { service: { id: 'id-a' } }), limit({ minute: 60 }, { service: 'b' })],
    },
  ],
])("a limit %s is the plan's", (_, file) => {
  const { plans, leftOut } = read(file);
  expect(plans).toEqual({ kong: { requests_limit: ['60/minute'] } });
  expect(leftOut.join()).not.toContain(LOST);
});

it.each([
  [{ services: [having('a', sixty), having('b')] }, undefined, '1 key no limit at all: 60/minute on the service "a".'],
  [{ services: [having('a', sixty), having('b', limit({ minute: 90 }))] }, ['90/minute'], ': 60/minute on the'],
  [{ services: [having('a', sixty), having('b', limit({ minute: 60, day: 99 }))] }, ['60/minute'], '99/day on the'],
  [{ plugins: [sixty], services: [having('a', limit({ hour: 9 })), having('b')] }, ['60/minute'], '9/hour on the'],
  [{ plugins: [limit({ minute: 60, limit_by: 'service' })] }, undefined, '60/minute by "service"'],
  [{ plugins: [advanced([5], [1], { compound_identifier: ['ip', 'path'] })] }, undefined, 'by "ip and path"'],
  [{ plugins: [limit({ minute: 60 }, { condition: 'http.method == "GET"' })] }, undefined, 'under a condition'],
  [{ plugins: [limit({ minutes: 60 })] }, undefined, 'the plugin "rate-limiting"'],
  [{ plugins: [{ name: 'ai-rate-limiting-advanced' }] }, undefined, 'the plugin "ai-rate-limiting-advanced"'],
])('lost limit %# is told first and once', (file, kept, words) => {
  const { plans, leftOut } = read({ ...file, plugins: [{ name: 'acl' }, keyAuth, ...(file.plugins ?? [])] });
  expect(plans.kong.requests_limit).toEqual(kept);
  expect(leftOut.filter((line) => line.startsWith(LOST))).toEqual([leftOut[0]]);
  expect(leftOut[0]).toContain(words);
});

it('many services and plugins give few warnings', () => {
  const services = Array.from({ length: 30 }, (_, i) =>
    having(`s${i}`, keyAuth, { name: 'cors', config: { second: 'x' } }, { name: 'acl' }, limit({ minute: i + 1 })),
  );
  expect(read({ services }).leftOut).toEqual([
    expect.stringMatching(/^These limits .* and 21 more\./),
    expect.stringContaining('kept some callers out'),
    expect.stringContaining('"apikey"'),
    expect.stringContaining('"cors"'),
  ]);
});

const tiers = {
  plugins: [advanced([20], [60])],
  consumer_groups: [having('plus', advanced([200], [60])), having('Gold tier', advanced([9, 900], [1, 3600]))],
};

it('groups with limits become plans, and a member of two gets the first by name', () => {
  const { plans, accounts, leftOut } = read({
    ...tiers,
    consumer_groups: [...tiers.consumer_groups, { name: 'Admins' }],
    consumers: [
      web,
      consumer('large', { groups: [{ name: 'Admins' }, { name: 'plus' }] }),
      consumer('both', { groups: [{ name: 'plus' }, { name: 'Gold tier' }] }),
      consumer('own', { groups: [{ name: 'plus' }], plugins: [advanced([7], [86400])] }),
    ],
  });
  expect(plans).toEqual({
    kong: { requests_limit: ['20/minute'] },
    plus: { requests_limit: ['200/minute'] },
    'Gold-tier': { requests_limit: ['9/second', '900/hour'] },
  });
  expect(accounts).toEqual({
    web: {},
    large: { plan: 'plus' },
    both: { plan: 'Gold-tier' },
    own: { plan: 'plus', requests_limit: ['7/day'] },
  });
  expect(leftOut).toEqual([expect.stringContaining('no plan: "Admins"'), expect.stringContaining('Gold-tier')]);
});

it.each([
  { consumer_groups: [{ ...having('plus', sixty), consumers: [{ username: 'web' }] }] },
  {
    consumer_groups: [{ name: 'plus', id: 'id-plus' }],
    consumer_group_consumers: [{ consumer: 'web', consumer_group: 'id-plus' }],
    plugins: [limit({ minute: 60 }, { consumer_group: 'id-plus' })],
  },
  {
    plugins: [advanced([1], [60], { enforce_consumer_groups: true, consumer_groups: ['plus', 'basic'] })],
    consumer_groups: [having('basic', advanced([5], [60])), having('plus', advanced([60], [60]))],
    consumers: [consumer('web', { groups: ['basic', 'plus'] })],
  },
])('membership %# gives the plan, whatever --plan says', (file) => {
  const { plans, accounts } = read(file, { plan: 'free' });
  expect([plans.plus, plans.free, accounts.web]).toEqual([
    { requests_limit: ['60/minute'] },
    undefined,
    { plan: 'plus' },
  ]);
});

it("a consumer's limit that is lost does not lift its plan's", () => {
  const plugins = [sixty, limit({ minute: 5, limit_by: 'path' }, { consumer: 'web' })];
  expect(read({ plugins }).accounts).toEqual({ web: {} });
});

it('each count goes to its counterpart, and an odd window keeps its rate', () => {
  const byKey = limit({ day: 5, limit_by: 'header', header_name: 'ApiKey' });
  const { tokens, leftOut } = read({ plugins: [keyAuth, byKey, advanced([100], [30], { identifier: 'ip' })] });
  expect(tokens[0].draft).toMatchObject({ metadata: { requests_limit: ['5/d'] }, visitor_limits: ['200/i'] });
  expect(leftOut[0]).toContain('100 in 30 seconds');
});

it('a consumer that Kong blocks is suspended', () => {
  const consumers = [web, consumer('gone', { plugins: [{ name: 'request-termination' }] })];
  expect(read({ consumers }).accounts).toEqual({ web: {}, gone: { suspended: true } });
});

const env = (name, rest = '') => `$\{{ env "${name}"${rest} }}`;
const withKey = (key) => `consumers:\n  - username: web\n    keyauth_credentials:\n      - key: ${key}\n`;

it("decK's variables are filled in as text, and those that are not used need not be set", () => {
  vi.stubEnv('DECK_KEY', '0123: [a]#$&b');
  vi.stubEnv('DECK_RATE', '60');
  const rest = `plugins: [{ name: rate-limiting, config: { minute: ${env('DECK_RATE', ' | toInt')} } }]
services: [{ name: a, host: ${env('DECK_HOST')} }]`;
  const json = `{"consumers":[{"username":"web","keyauth_credentials":[{"key":"${env('DECK_KEY')}"}]}]}`;
  for (const file of [withKey(env('DECK_KEY')), withKey(`"${env('DECK_KEY')}"`), json])
    expect(read(file).tokens[0].secret).toBe('0123: [a]#$&b');
  expect(read(withKey('web-3f9a1c77') + rest).plans.kong.requests_limit).toEqual(['60/minute']);
});

it.each([
  [withKey(env('DECK_KEY')), /kong:4: .*the variable DECK_KEY; set that/],
  [withKey(env('PATH')), 'is a placeholder'],
  [withKey('{{ key }}'), 'is a placeholder'],
  [withKey('{vault://env/key}'), 'is a placeholder'],
  [withKey('web-3f9a1c77').replace('web', '$USER_NAME'), 'its username is a placeholder'],
  [{ plugins: [limit({ minute: '$RATE' })] }, 'minute: must be a whole number'],
  [{ plugins: [advanced([1, 2], [60])] }, 'must be equally long'],
  [{ plugins: [limit({}, { _config: 'gone' })] }, '_plugin_configs has no "gone"'],
  [{ keyauth_credentials: [{ key: 'key-3f9a1c77', consumer: 'gone' }] }, 'consumer is not in the file'],
  [{ consumer_groups: [having('kong', sixty)] }, 'name another with --plan'],
])('file %# is refused', (file, words) => {
  expect(() => read(file)).toThrow(words);
});
