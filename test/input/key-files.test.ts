import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { readTokenFile } from '../../src/cli/tokens/files/token-file.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { parseYaml } from '../../src/input/yaml.ts';
import { scratchFile } from '../support/resources.ts';

const defaults = { app: () => 'shop', endpoints: ['query'] };
function read(content, name = 'keys', more = {}) {
  const { tokens, plans, accounts, leftOut } = readTokenFile(scratchFile(name, content), { ...defaults, ...more });
  const keysOf = (records) => [...records].map(({ id, keys }) => [id, keys]);
  return {
    tokens: [...tokens].map(({ draft, secret, endsAt }) => ({ ...draft, secret, endsAt })),
    plans: keysOf(plans),
    accounts: keysOf(accounts),
    leftOut,
  };
}

const CSV =
  'Name,API Key,Account,Plan,Limit,Expires,Notes\n"Café, live",key-aaaaaaaa,acme,pro,"10/s, 1,000/day",2027-01-31,x\nBeta,key-bbbbbbbb,,,,,\n';

it('a table gives tokens and accounts, and names the column that it leaves', () => {
  expect(read(CSV)).toMatchObject({
    tokens: [
      {
        secret: 'key-aaaaaaaa',
        account: 'acme',
        endpoints: [],
        metadata: { name: 'Café, live', requests_limit: ['10/s', '1000/d'] },
        endsAt: Date.parse('2027-01-31T23:59:59Z') / 1000,
      },
      { secret: 'key-bbbbbbbb', endpoints: ['query'], metadata: { name: 'Beta' } },
    ],
    accounts: [['acme', { plan: 'pro' }]],
    leftOut: ['The column "Notes" is not carried over.'],
  });
});

const delimited = (delimiter) => CSV.replace(/"[^"]*"|,/g, (part) => (part === ',' ? delimiter : part));

it.each(
  Object.entries({
    'with a BOM and CRLF': `\ufeff${CSV.replaceAll('\n', '\r\n')}`,
    'in Windows-1252, with semicolons': iconv.encode(delimited(';'), 'windows1252'),
    'in UTF-16, with tabs': iconv.encode(delimited('\t'), 'utf16le', { addBOM: true }),
    'with a sep= line': `sep=;\n${delimited(';')}`,
    'with empty rows and columns': `,,,\n${CSV.replaceAll('\n', ',,\n')},,,,,,,,\n\n`,
    'with spaces around its cells': delimited(' , '),
    'with its heading twice': CSV.replace('Beta', `${CSV.split('\n')[0]}\nBeta`),
    'with keys kept as text': CSV.replace('key-aaaaaaaa', '"=""key-aaaaaaaa"""'),
    'with an American date': CSV.replace('2027-01-31', '1/31/2027'),
    'with a German date': CSV.replace('2027-01-31', '31.01.2027'),
  }),
)('the same table %s reads the same', (_, content) => {
  expect(read(content)).toEqual(read(CSV));
});

it.each([
  [CSV.replace('2027-01-31', '1/2/2027'), ':2: "1/2/2027" could be two different days'],
  [CSV.replace('key-bbbbbbbb', '1.23457E+15'), ':3: a spreadsheet has turned its key into a number'],
  [CSV.replace('key-bbbbbbbb', ''), ':3: has no key'],
  [CSV.replace('key-bbbbbbbb', 'key-aaaaaaaa'), 'but differs from that token'],
  [CSV.replace('1,000/day', '1000'), ':2: the limit "1000" needs a window'],
  [CSV.replace('acme', ''), ':2: has a plan or a billing day, and no account'],
  [CSV.replace('Notes', 'Token'), ':1: two columns mean "key"'],
  [CSV.slice(0, -4), ':3: has 4 cells where the heading has 7'],
  [CSV.replace('live"', 'live'), 'not valid CSV'],
  ['key\n', 'a heading and no keys'],
  ['customer_keys\nkey-aaaaaaaa\n', ':1: this line is no key'],
  ['key-aaaaaaaa\nkey-aaaaaaaa for Bob\n', ':2: this line is no key'],
  ['WEB_KEY=key-aaaaaaaa\n', ':1: this line sets a variable'],
  ['Production\nkey-aaaaaaaa\n', ':1: this line is no key'],
  ...['N/A', '-', 'cancelled', 'see Bob later'].map((note) => [
    CSV.replace('key-bbbbbbbb', note),
    ':3: what stands under "key" is no key',
  ]),
])('%j is refused, with no secret in the error', (content, words) => {
  expect(() => read(content)).toThrow(words);
  expect(() => read(content)).not.toThrow('key-aaaa');
});

it('a title and a remark are passed over, and a name that is the secret is not kept', () => {
  const { tokens, leftOut } = read('Our keys,\nname,key\n# old ones,\nkey-aaaaaaaa,key-aaaaaaaa\n', 'keys', {
    endpoints: [],
  });
  expect([tokens.map(({ metadata, endpoints }) => [metadata, endpoints]), leftOut]).toEqual([
    [[{}, ['/*']]],
    ['What stands above line 2 is taken for a title.'],
  ]);
});

it('a state column suspends', () => {
  expect(
    read('key,status\nkey-aaaaaaaa,Disabled\nkey-bbbbbbbb,active').tokens.map(({ suspended }) => suspended),
  ).toEqual([true, false]);
});

it('a list of keys may have remarks and a heading, and can go into an account', () => {
  for (const heading of ['# ours', 'API key']) {
    const { tokens, accounts } = read(`${heading}\n key-aaaaaaaa \n\nkey-bbbbbbbb`, 'keys.txt', { account: 'acme' });
    expect([tokens.map(({ secret, account }) => `${secret} ${account}`), accounts[0]]).toEqual([
      ['key-aaaaaaaa acme', 'key-bbbbbbbb acme'],
      ['acme', {}],
    ]);
  }
});

const KONG = `_format_version: "3.0"
services:
  - name: api
    plugins: [{ name: key-auth }, { name: cors, config: { origins: ["*"] } }, { name: rate-limiting, config: { hour: 100, policy: local } }]
    routes: [{ name: export, plugins: [{ name: rate-limiting, config: { minute: 1 } }] }]
consumers:
  - username: acme
    keyauth_credentials: [{ key: key-aaaaaaaa }, { key: key-bbbbbbbb }]
    plugins: [{ name: rate-limiting, config: { minute: 60, hour: null } }]
    acls: [{ group: gold }]
  - username: Zoë Ltd
    keyauth_credentials: [{ key: key-cccccccc }]
  - username: app
plugins:
  - { name: rate-limiting, consumer: app, config: { day: 5, limit_by: credential } }
  - { name: acl, enabled: false }
keyauth_credentials: [{ consumer: app, key: key-dddddddd }]
`;

it("Kong's consumers become accounts, under the most specific limit, and the rest is named", () => {
  const { tokens, plans, accounts, leftOut } = read(KONG);
  expect(plans).toEqual([['kong', { requests_limit: ['100/hour'] }]]);
  expect(accounts.map(([id, keys]) => [id, keys.requests_limit])).toEqual([
    ['acme', ['60/minute']],
    ['Zoe-Ltd', undefined],
    ['app', []],
  ]);
  expect(tokens.map(({ account, metadata }) => `${account} ${metadata.requests_limit ?? ''}`)).toEqual([
    'acme ',
    'acme ',
    'Zoe-Ltd ',
    'app 5/d',
  ]);
  expect(leftOut.join()).toMatch(/1\/minute on the route "export".*"apikey".*"cors", "acls".*Zoe-Ltd/);
  expect(read(JSON.stringify(parseYaml(KONG, '').value))).toEqual(read(KONG));
});

it('a column of limits that is not read is named first', () => {
  expect(read('notes,key,Daily quota\nx,key-aaaaaaaa,100\n').leftOut).toEqual([
    expect.stringContaining('The limits under "Daily quota" are not carried over'),
    'The column "notes" is not carried over.',
  ]);
});

const FORMATS = {
  kong: (key) => JSON.stringify({ consumers: [{ username: 'web', keyauth_credentials: [{ key }] }] }),
  csv: (key) => `name,key\nweb,"${key.replaceAll('"', '""')}"\n`,
  list: (key) => `key-aaaaaaaa\n${key}\n`,
  lines: (key) => JSON.stringify({ uuid: key, app_uuid: 'shop' }),
  yaml: (key) => `- uuid: ${JSON.stringify(key)}\n  app_uuid: shop\n`,
};

it.each(
  `$WEB_KEY | $KEY | $web_key | $webKey2 | $K8S_KEY | $$WEB_KEY | $\{WEB_KEY} | $\{KEY:-dev} | sk_$\{KEY} | live-$KEY | sk$WEB_KEY
  $\{{ env "DECK_UNSET" }} | $\{{ secrets.KEY }} | {{ web_key }} | {{.Values.key}} | a-{{key}} | {web_key} | <%= key %>
  $(WEB_KEY) | $(cat /run/key) | \`cat key\` | ((web-key)) | %WEB_KEY% | %env(KEY)% | %(key)s | %{key} | $env:WEB_KEY
  @WEB_KEY@ | __WEB_KEY__ | <your-key> | sk-<key> | [API key] | '$WEB_KEY' | {vault://env/key} | vault:secret/data/web#key
  op://shop/web/key | ref+awssecrets://web | os.environ/WEB_KEY | process.env.WEB_KEY | ENC[AES256_GCM;data:Zm9v]
  YOUR_API_KEY | your-api-key-here | yourApiKey | CHANGE_ME | changeme123 | REPLACE_WITH_KEY | SUPABASE_ANON_KEY
  sk_xxxxxxxxxxxx | sk_live_****3f9a | sk-3f9a...c77d | REDACTED`.split(/\s*[|\n]\s*/),
)('the placeholder %s is refused in every format', (key) => {
  for (const [format, write] of Object.entries(FORMATS))
    expect(() => read(write(key)), format).toThrow('is a placeholder');
});

it.each([
  'k9$Xw2Lm7qPz4',
  '$k9Xw2Lm7qPz4',
  '$K9XW2LM7QPZ4',
  '$PbczqsiEGrncZTpbSVl2Wo$',
  '$woYHFneEamtGVrnNgme0',
  '$aact_YTU5YTE0M2M2',
  '$2b$10$N9qo8uLOickgx2',
  'a%7Bq%x$Z1',
])('the key %s is read in every format', (key) => {
  for (const [format, write] of Object.entries(FORMATS))
    expect(read(write(key)).tokens.at(-1).secret, format).toBe(key);
});

it('a key that only looks like a placeholder goes in by its fingerprint', () => {
  const fingerprint = fingerprintOf('$WEB_KEY');
  for (const write of Object.values(FORMATS)) expect(read(write(fingerprint)).tokens.at(-1).uuid.id).toBe(fingerprint);
});

it('an export restores whatever its apps and tokens are called, and a written file needs a real app', () => {
  const app = `$\{APP}`;
  const name = `keyauth_credentials: $\{{ env "DECK_X" }}`;
  const line = JSON.stringify({ uuid: fingerprintOf('a'), app_uuid: app, metadata: { name }, usage: [] });
  expect(read(`{"tollgate_export":1,"tokens":1}\n${line}\n`).tokens).toMatchObject([
    { app_uuid: { id: app }, metadata: { name } },
  ]);
  expect(() => read(JSON.stringify({ uuid: 'key-aaaaaaaa', app_uuid: app }))).toThrow('its app is a placeholder');
});
