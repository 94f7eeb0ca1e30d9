import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { readTokenFile } from '../../src/cli/tokens/files/token-file.ts';
import { loadProfile } from '../../src/core/profile/profile.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { readText } from '../../src/input/text.ts';
import { readEnvFile } from '../../src/settings/env-file.ts';
import { applyEnvFile } from '../../src/settings/environment.ts';
import { loadSettings } from '../../src/settings/settings.ts';
import { scratchFile } from '../support/resources.ts';

const SAVED_AS = {
  'UTF-8 with a BOM': (text) => iconv.encode(text, 'utf8', { addBOM: true }),
  'UTF-16 LE': (text) => iconv.encode(text, 'utf16le', { addBOM: true }),
  'UTF-16 BE': (text) => iconv.encode(text, 'utf16be', { addBOM: true }),
  'UTF-16 without a BOM': (text) => iconv.encode(text, 'utf16le'),
  'Windows-1252': (text) => iconv.encode(text, 'windows1252'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'blank lines and trailing spaces': (text) => `\n${text.replaceAll('\n', '  \n\n')}`,
};

const TOKEN = {
  uuid: { id: '012345' },
  app_uuid: { id: 'shop' },
  metadata: { name: 'Café €', restricted_fields: ['größe'] },
};
const TOKEN_FILES = {
  list: JSON.stringify([TOKEN], null, 2),
  lines: `${JSON.stringify(TOKEN)}\n${JSON.stringify(TOKEN)}\n`,
  yaml: 'apisearch_plugin_static_tokens:\n  tokens:\n    Café €:\n      uuid: 012345\n      app_uuid: shop\n      metadata:\n        restricted_fields: größe\n',
};

const tokensIn = (content) => [
  ...readTokenFile(scratchFile('tokens', content), { app: () => 'shop', endpoints: [] }).tokens,
];
const profileIn = (content) => loadProfile(scratchFile('profile.yaml', content));
function settingsIn(content, environment = {}) {
  applyEnvFile(environment, readEnvFile(scratchFile('settings.env', content)));
  return loadSettings(environment);
}

describe.each(Object.entries(SAVED_AS))('saved as %s', (_, save) => {
  it.each(Object.entries(TOKEN_FILES))('a token file in %s form reads the same', (_, text) => {
    expect(tokensIn(save(text))).toMatchObject([
      { secret: '012345', draft: { ...TOKEN, uuid: { id: fingerprintOf('012345') } } },
    ]);
  });

  it('a profile reads the same', () => {
    const profile = profileIn(
      save(
        'fault_status: "500"\nreply:\n  items: größe\n  always: null\nroutes:\n  name: all\n  path: /*\n  public: YES\n',
      ),
    );
    expect(profile).toMatchObject({ faultStatus: 500, reply: { items: ['größe'], always: [] } });
    expect(profile.router.match('GET', ['a']).route.public).toBe(true);
  });

  it('an env file reads the same', () => {
    const text = `# Redis\nexport REDIS_SECURITY_HOST = "db"\n REDIS_SECURITY_PORT=6380 # the usual\nREDIS_SECURITY_TLS=TRUE\nREDIS_SECURITY_PASSWORD='é€#$x'\nTHEIRS="$HOME\n`;
    expect(settingsIn(save(text)).redis).toMatchObject({
      nodes: [{ host: 'db', port: 6380 }],
      tls: {},
      password: 'é€#$x',
    });
  });
});

it('a file that mixes encodings is refused by line', () => {
  const mixed = Buffer.concat([Buffer.from('größe\n'), iconv.encode('größe', 'windows1252')]);
  expect(() => readText(scratchFile('mixed', mixed))).toThrow('line 2 is not UTF-8');
});

it.each([
  [
    '[{"uuid":"a","app_uuid":"x"},\n{"uuid":"b","app_uuid":"x","ttl":"soon"},{"uuid":"c"}]',
    /entry 2: ttl: must be.*\n.*entry 3: app_uuid: is required/,
  ],
  ['{"uuid":"a","app_uuid":"x"}\n\n{"uuid":"top-secret",}\n', /tokens:3: not valid JSON \([a-z ]+\)$/],
  [
    '{"uuid":"a","app_uuid":"x","metadata":{"requests_limit":"1","requests_limit":null}}',
    'the key "requests_limit" appears twice',
  ],
  ['{"uuid":"a","app_uuid":"x"}\n{"uuid":"a","app_uuid":"y"}', /tokens:2: it has the secret of .*tokens:1/],
  ['{"tollgate_export":1,"tokens":2}\n{"uuid":"a","app_uuid":"x"}\n', 'its header counts 2 tokens, but 1 follow'],
  ['{"tollgate_export":5,"tokens":0}\n', 'needs a newer Tollgate'],
  [
    '- uuid: a\n  app_uuid: x\n  metadata:\n    requests_limit: 5/M\n',
    /tokens:4: metadata.requests_limit\[0\]: "5\/M"/,
  ],
  [
    '- uuid:\n    id:\u00a0secret\n  app_uuid: x\n',
    /tokens:2: has the invisible character U\+00A0 where a plain space belongs$/,
  ],
  [
    '- { uuid: a, app_uuid: x, metadata: { requests_limit:\u202f1/s } }',
    'tokens:1: has the invisible character U+202F',
  ],
  ['- app_uuid: x\n  uuid: sec\u200bret\n', /tokens:2: uuid: holds the invisible character U\+200B; type it again$/],
  ['[{"uuid":"a","app_uuid":"x\u00a0"}]', 'app_uuid: holds the invisible character U+00A0'],
  ['[{"uuid":"a","app_uuid":"x","indices":[{"id":"a\u2060"}]}]', 'indices: holds the invisible character U+2060'],
  ['- uuid: a\n  uuid: b\n', 'tokens:2: this key appears twice'],
  ["- uuid: '%env(TOKEN)%'\n  app_uuid: x\n", 'is a placeholder'],
  ['- uuid: a\n  app_uuid: x\n  metadata:\n    allowed_fields:\n      - !metadata.cost\n', 'tokens:5: not valid YAML'],
  ['uuid,app\na,x\n', 'tokens:1: must name the columns'],
  ['services: []\n', 'expected a list of tokens'],
  ['// exported today\n[]', 'it starts with a comment or a code fence'],
  ['\n', 'it is empty'],
])('bad token file %# is refused by place', (content, message) => {
  expect(() => tokensIn(content)).toThrow(message);
});

it('what a profile leaves out is as in generic, at every depth', () => {
  const { reply, upstreamCredential, router } = profileIn(
    'reply:\n  always: id\nupstream_credential: { required: true }\nroutes: { name: a, reply: {} }\n',
  );
  const generic = loadProfile('generic');
  expect([reply, router.routes[0].reply]).toEqual([{ ...generic.reply, always: ['id'] }, generic.reply]);
  expect(upstreamCredential).toEqual({ ...generic.upstreamCredential, required: true });
  expect(profileIn('# Nothing yet.\n').credentials).toEqual(generic.credentials);
});

it("a static token's key becomes its name, unless it is the secret", () => {
  const [token] = tokensIn('apisearch_plugin_static_tokens:\n  tokens:\n    s3cret: { uuid: s3cret, app_uuid: x }\n');
  expect(JSON.stringify(token.draft)).not.toContain('s3cret');
});

it.each([
  ['routes:\n  - name: a\n    pth: /a\n', 'profile.yaml:3: routes[0].pth: is not a known key'],
  ['routes:\n  - name: a\n  - name: b\n    path: /b/:id\n', 'profile.yaml:4: routes[1].path: "/b/:id" must be a path'],
  ['routes:\n  - path: /a\n', 'profile.yaml:2: routes[0].name: is required'],
  ['\ncredentials: { header: a, query: b }\n', 'profile.yaml:2: credentials[0]: needs either header or query'],
  ['reply:\n  items: a\n  follows:\n    b.*: c\n', 'profile.yaml:4: reply.follows.b.*: must end in * on both sides'],
  ['reply:\n  items: []\n', 'profile.yaml:2: reply.items: must say where the items lie'],
  ['fault_status: 200\n', 'profile.yaml:1: fault_status: must be a whole number from 500 to 599'],
  ['routes:\n\t- name: a\n', 'profile.yaml:2: not valid YAML'],
])('bad profile %# is refused by line', (content, message) => {
  expect(() => profileIn(content)).toThrow(message);
});

it.each([
  ['TOLLGATE_MODE shadow', 'settings.env:1: expected NAME=value'],
  ['\nAPISEARCH_GOD_TOKEN=$GOD', 'settings.env:2: APISEARCH_GOD_TOKEN holds $'],
  ['APISEARCH_GOD_TOKEN=“abc”', 'needs a matching pair of straight quotes'],
  ['TOLLGATE_MODE=shadow\nTOLLGATE_MODE=enforce', 'is set twice'],
  ['tollgate_mode=shadow', 'write tollgate_mode in capitals'],
])('bad env file %# is refused by line', (content, message) => {
  expect(() => settingsIn(content)).toThrow(message);
});

it('the environment wins over an env file, unless it is empty', () => {
  const settings = settingsIn('TOLLGATE_MODE=shadow\nTOLLGATE_WORKERS=3', {
    TOLLGATE_MODE: 'enforce',
    TOLLGATE_WORKERS: '',
  });
  expect(settings).toMatchObject({ mode: 'enforce', workers: 3 });
});
