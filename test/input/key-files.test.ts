import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { readTokenFile } from '../../src/cli/tokens/files/token-file.ts';
import { parseYaml } from '../../src/input/yaml.ts';
import { scratchFile } from '../support/resources.ts';

const defaults = { app: () => 'shop', endpoints: ['query'] };
function read(content, name = 'keys', more = {}) {
  const { tokens, plans, accounts, leftOut } = readTokenFile(scratchFile(name, content), { ...defaults, ...more });
  const keysOf = (records) => records.map(({ id, keys }) => [id, keys]);
  return {
    tokens: tokens.map(({ draft, secret, endsAt }) => ({ ...draft, secret, endsAt })),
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
  expect(leftOut.join()).toMatch(
    /"apikey".*"cors" on the service "api".*"rate-limiting" on the route "export".*"acls".*Zoe-Ltd/,
  );
  expect(read(JSON.stringify(parseYaml(KONG, '').value))).toEqual(read(KONG));
});

it.each([`'$\{{ env "DECK_KEY" }}'`, "'{vault://env/key}'"])('a key that Kong would fill in, %s, is refused', (key) => {
  expect(() => read(KONG.replace('key-cccccccc', () => key))).toThrow('placeholder');
});
