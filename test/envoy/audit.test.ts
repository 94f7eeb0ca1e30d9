// Walks every operation of the OpenAPI file and every command, so that none can be added without its record and its rights.

import { Command } from 'commander';
import { beforeEach, describe, expect, it } from 'vitest';
import { addCommands } from '../../src/cli/commands.ts';
import { gathered } from '../../src/store/redis/hashes.ts';
import { repeat, send, tally } from '../support/client.ts';
import { DESCRIBED, describedApi } from '../support/described-api.ts';
import { everythingIn } from '../support/redis.ts';
import { scratchFile } from '../support/resources.ts';
import { GOD, useStack } from '../support/stack.ts';
import { runTollgate } from '../support/tollgate.ts';

const stack = useStack();
const call = describedApi(stack);
const made = {};
const trail = (filter = {}) => gathered(stack.trail.read(filter, 400));
const gistOf = ({ kind, action }) => `${kind} ${action}`;

async function fill() {
  await stack.client.flushall();
  for (const id of ['pro', 'spare']) await call(`PUT /v2/shop/plans/${id}`, { requests_limit: ['5/month'] });
  await call('POST /v2/shop/accounts', { id: 'acme', plan: 'pro' });
  made.token = (await call('POST /v2/shop/tokens', { account: 'acme', metadata: { name: 'live' } })).json;
  made.grant = (await call('POST /v2/shop/accounts/acme/grants', { amount: 5 })).json;
}
beforeEach(fill);

async function recordsOf(change) {
  const [last] = await trail();
  await change();
  return (await trail()).filter(({ id }) => id > last.id);
}

const suspendToken = () => call(`POST /v2/shop/tokens/${made.token.id}/suspend`);
const suspendAccount = () => call('POST /v2/shop/accounts/acme/suspend');
const rotate = () => call(`POST /v2/shop/tokens/${made.token.id}/rotate`, {});

/** The records that each leaves, its body, and what must come before it. */
const CHANGES = {
  v1_put_token: ['token updated', { ttl: 5 }],
  v1_delete_token: ['token revoked'],
  v1_delete_tokens: ['token revoked'],
  v1_delete_token_usage: ['token reset'],
  create_plan: ['plan created', { id: 'new' }],
  put_plan: ['plan updated', {}],
  update_plan: ['plan updated', { ips: ['127.0.0.1'] }],
  delete_plan: ['plan deleted'],
  create_account: ['account created', { id: 'new', plan: 'pro' }],
  update_account: ['account updated', { plan: 'spare' }],
  delete_account: ['account deleted,token revoked'],
  suspend_account: ['account suspended'],
  resume_account: ['account resumed', undefined, suspendAccount],
  reset_account: ['account reset'],
  create_grant: ['account granted', { amount: '10K' }],
  revoke_grant: ['account grant_revoked'],
  create_token: ['token created', {}],
  update_token: ['token updated', { metadata: { name: 'other' } }],
  revoke_token: ['token revoked'],
  rotate_token: ['token rotated', {}],
  end_grace: ['token grace_ended', undefined, rotate],
  suspend_token: ['token suspended'],
  resume_token: ['token resumed', undefined, suspendToken],
  reset_token: ['token reset'],
};
const FOR_SUPPORT = /^((suspend|resume|reset)_(account|token)|rotate_token|end_grace|(create|revoke)_grant)$/;
const isRead = ({ at, operationId }) => at.startsWith('GET') || operationId === 'explain_request';
const OPERATIONS = DESCRIBED.map((operation) => [operation.operationId, operation]);

function perform({ at, operationId }, secret = GOD, headers = {}) {
  const [method, target] = at
    .replace('{app}', 'shop')
    .replace(/tokens\/\{\w+\}/, `tokens/${made.token.id}`)
    .replace('plans/{id}', 'plans/spare')
    .replace('{id}', 'acme')
    .replace('{grant}', made.grant.id)
    .split(' ');
  const body = operationId === 'explain_request' ? { token: made.token.id, url: '/' } : CHANGES[operationId]?.[1];
  return send(stack.tollgate.admin, target, { method, body, headers: { 'apisearch-token-id': secret, ...headers } });
}

/** A change that is refused may have taken a note in the index, or a mark on an account, and dropped it. */
const records = async () => {
  const keys = (await stack.client.keys('tollgate:*')).filter((key) => !key.includes(':directory:')).sort();
  return Promise.all(keys.map(async (key) => [key, await stack.client.hgetall(key)]));
};

describe.each(OPERATIONS)('%s', (id, operation) => {
  const [expected, , prepare] = CHANGES[id] ?? [];

  it('leaves its record, or changes nothing', async () => {
    await prepare?.();
    const before = await records();
    const left = await recordsOf(() => perform(operation));
    if (isRead(operation)) return expect(await records()).toEqual(before);
    expect(left.map(gistOf).sort().join()).toBe(expected);
    expect(left[0]).toMatchObject({
      by: 'admin token',
      via: id.startsWith('v1') ? 'token_api' : 'admin_api',
      confirmed: true,
    });
  });

  it.each(['viewer', 'support'])('is open to %s only as the docs say', async (role) => {
    await prepare?.();
    const { secret } = (await call('POST /v2/shop/tokens', { role })).json;
    const before = await records();
    const { status } = await perform(operation, secret);
    const isOpen = !id.startsWith('v1') && (isRead(operation) || (role === 'support' && FOR_SUPPORT.test(id)));
    if (isOpen) expect([200, 201, ...(id === 'get_revoked_token' ? [404] : [])]).toContain(status);
    else expect([status, await records()]).toEqual([403, before]);
  });

  if (operation.responses[412])
    it('is refused with a stale If-Match, and made with a fresh one', async () => {
      await prepare?.();
      const reader = { at: operation.at.replace(/^\w+/, 'GET').replace(/\}\/[\w-]+$/, '}') };
      const [before, { etag }] = [await records(), (await perform(reader)).headers];
      expect([(await perform(operation, GOD, { 'if-match': '"old"' })).outcome, await records()]).toEqual([
        '412 stale',
        before,
      ]);
      expect((await perform(operation, GOD, { 'if-match': etag })).status).toBe(200);
    });
});

describe('the commands', () => {
  const config = scratchFile(
    'tollgate.yaml',
    'apis: { shop: { upstream: "http://127.0.0.1:1", app: shop } }\nplans: { new: { app: shop } }',
  );
  const COMMANDS = {
    'tokens create': ['token created', () => ['--app', 'shop']],
    'tokens update': ['token updated', () => ['live', '--limit', '5/s']],
    'tokens rotate': ['token rotated', () => ['live']],
    'tokens suspend': ['token suspended', () => ['live']],
    'tokens resume': ['token resumed', () => ['live'], suspendToken],
    'tokens revoke': ['token revoked', () => [made.token.secret.slice(0, 7)]],
    'tokens reset': ['token reset', () => ['live']],
    'tokens import': [
      'import imported,token created',
      () => [scratchFile('keys.txt', 'key-5be1c07d93aa\n'), '--app', 'shop'],
    ],
    'plans set': ['plan updated', () => ['pro', '--app', 'shop', '--limit', '1/s']],
    'plans delete': ['plan deleted', () => ['spare', '--app', 'shop']],
    'plans apply': ['plan created', () => []],
    'accounts create': ['account created', () => ['new', '--app', 'shop', '--plan', 'pro']],
    ...Object.fromEntries(
      Object.entries({
        update: ['account updated', () => ['--name', 'Acme']],
        suspend: ['account suspended', () => []],
        resume: ['account resumed', () => [], suspendAccount],
        reset: ['account reset', () => []],
        grant: ['account granted', () => ['5']],
        'revoke-grant': ['account grant_revoked', () => [made.grant.id]],
        delete: ['account deleted,token revoked', () => []],
      }).map(([verb, [left, words, prepare]]) => [
        `accounts ${verb}`,
        [left, () => ['acme', ...words(), '--app', 'shop'], prepare],
      ]),
    ),
  };
  const CHANGE_NO_RECORD = [
    'init, up, serve, status, reload, envoy-config, mesh-config envoy-gateway, sample-api, profile from-openapi',
    'mesh-config istio gateway, mesh-config istio provider, mesh-config istio sidecar, mesh-config istio waypoint',
    'usage, bill, audit, explain, doctor, reindex, tokens list, tokens show, tokens usage, tokens refusals, tokens export',
    'plans list, plans show, plans diff, accounts list, accounts show, accounts refusals, accounts grants',
  ].flatMap((line) => line.split(', '));

  it('are all either tried here, or known to change no token, account or plan', async () => {
    const program = new Command();
    await addCommands(program);
    const leaves = (command) =>
      command.commands.flatMap((each) =>
        each.commands.length ? leaves(each).map((name) => `${each.name()} ${name}`) : each.name(),
      );
    expect(leaves(program).sort()).toEqual([...Object.keys(COMMANDS), ...CHANGE_NO_RECORD].sort());
  });

  it.each(Object.entries(COMMANDS))('%s leaves its record', async (name, [expected, words, prepare]) => {
    await prepare?.();
    const left = await recordsOf(async () => {
      const { code, stderr } = await runTollgate([...name.split(' '), ...words()], {
        ...stack.redis.env,
        ...(name === 'plans apply' && { TOLLGATE_CONFIG: config }),
      });
      expect(code, stderr).toBe(0);
    });
    expect([left.map(gistOf).sort().join(), left[0].via]).toEqual([
      expected,
      name === 'tokens import' ? 'import' : 'cli',
    ]);
  });
});

it('tells who changed what, follows a token through a rotation and a move, and holds no secret', async () => {
  const { secret: maria, id: mariaId } = (
    await call('POST /v2/shop/tokens', { admin: true, metadata: { name: 'Maria\x1b[2J' } })
  ).json;
  await call('PATCH /v2/shop/plans/pro', { requests_limit: ['9/month'], restricted_fields: ['**.cost'] }, maria);
  await call('PATCH /v2/shop/plans/pro', { requests_limit: ['9/month'] }, maria);
  expect((await call('GET /v2/shop/audit?plan=pro')).json.data).toMatchObject([
    {
      by: 'Maria\x1b[2J',
      by_token: mariaId,
      changes: [{ key: 'requests_limit', before: ['5/m'], after: ['9/m'] }, { before: null }],
    },
    { action: 'created' },
  ]);
  expect((await stack.cli(['audit', '--plan', 'pro', '--app', 'shop', '--since', '1h'])).stdout).toMatch(
    /Z {2}Maria\\u001b\[2J changed the plan pro, over the admin API, in the app shop.\n {4}requests_limit: 5\/month → 9\/month\n {4}restricted_fields: none → \*\*.cost\n/,
  );

  const path = `/v2/shop/tokens/${made.token.id}`;
  await call('POST /v2/shop/accounts', { id: 'beta', plan: 'pro' });
  const rotated = (await call(`POST ${path}/rotate`, { grace: 0 })).json;
  await call(`PATCH ${path}`, { account: 'beta' });
  await call(`DELETE ${path}`);
  const actions = async (query) =>
    (await call(`GET /v2/shop/audit?${query}`)).json.data.map(({ action }) => action).join();
  expect(await actions(`token=${rotated.uuid.id}`)).toBe('revoked,updated,rotated,created');
  expect(await actions('account=acme')).toBe('updated,rotated,granted,created,created');
  expect(await actions('account=beta')).toBe('revoked,updated,created');
  expect((await call(`GET /v2/shop/revoked-tokens/${rotated.secret}`)).json).toMatchObject({
    object: made.token.id,
    name: 'live',
  });
  expect((await call(`GET /v2/rival/revoked-tokens/${made.token.id}`)).status).toBe(404);
  expect((await call('GET /v2/rival/audit')).json.data).toEqual([]);
  const stored = JSON.stringify(await everythingIn(stack.client));
  expect([maria, made.token.secret, rotated.secret].filter((secret) => stored.includes(secret.slice(0, 9)))).toEqual(
    [],
  );
});

it('pages through changes that were made at once, and lets one of many edits of a version through', async () => {
  const { etag } = (await call('GET /v2/shop/accounts/acme')).headers;
  await stack.ask(made.token.secret);
  const edit = (n, headers) => call('PATCH /v2/shop/accounts/acme', { name: `Name ${n}` }, GOD, headers);
  expect(tally(await repeat(8, 8, (n) => edit(n, { 'if-match': etag })))).toEqual({ 200: 1, '412 stale': 7 });
  await repeat(8, 8, (n) => edit(10 + n));
  const names = [];
  for (let after = ''; after !== null; ) {
    const { data, next } = (await call(`GET /v2/shop/audit?limit=3&after=${after}`)).json;
    names.push(...data.filter(({ action }) => action === 'updated').map(({ changes }) => changes[0]));
    after = next;
  }
  expect(names).toHaveLength(9);
  expect(names.map(({ before }) => before)).toEqual([...names.slice(1).map(({ after }) => after), null]);
});

it('survives a backup, which adds only its own record, and once', async () => {
  const [before, file] = [await trail(), scratchFile('backup.jsonl', (await stack.cli(['tokens', 'export'])).stdout)];
  await stack.client.flushall();
  for (const _ of [1, 2]) expect((await stack.cli(['tokens', 'import', file])).code).toBe(0);
  expect(await trail()).toEqual([expect.objectContaining({ action: 'imported' }), ...before]);
  expect(await stack.hints.of(made.token.id)).toBe(made.token.secret.slice(0, 7));
});

describe('a role', () => {
  it('calls no API, helps no token outside an account, and cannot be taken off by a token that manages others', async () => {
    const { secret, id } = (await call('POST /v2/shop/tokens', { role: 'support', endpoints: ['tokens', '/*'] })).json;
    expect((await stack.ask(secret)).outcome).toBe('403 endpoint_denied');
    for (const keys of [{}, { admin: true }, { role: 'viewer' }]) {
      const other = (await call('POST /v2/shop/tokens', keys)).json;
      for (const step of ['rotate', 'suspend', 'resume', 'reset', 'end-grace'])
        expect((await call(`POST /v2/shop/tokens/${other.id}/${step}`, undefined, secret)).status).toBe(403);
    }
    expect((await call('GET /v2/rival/accounts', undefined, secret)).status).toBe(401);
    const manager = await stack.token();
    expect((await call(`PUT /v1/shop/tokens/${id}`, {}, manager)).status).toBe(403);
    expect((await call('PUT /v1/shop/tokens/chosen-secret', { role: 'support' }, manager)).status).toBe(403);
    for (const keys of [{ admin: true }, { account: 'acme' }])
      expect((await call(`PATCH /v2/shop/tokens/${id}`, keys)).status).toBe(400);
    await call(`PATCH /v2/shop/tokens/${id}`, { role: null });
    expect((await call('GET /v1/shop/tokens', undefined, secret)).status).toBe(403);
  });

  it('is stored so that version 0.2 answers with a fault, and comes back if that drops it', async () => {
    const { stdout } = await stack.cli(['tokens', 'create', '--app', 'shop', '--role', 'viewer', '--json']);
    const key = `tollgate:token:${JSON.parse(stdout).id}`;
    const { role, ...rest } = JSON.parse(await stack.client.hget(key, 'document'));
    expect([role, rest.ips, await stack.client.hget(key, 'format')]).toEqual([
      'viewer',
      ['needs-tollgate-0.3:role:viewer'],
      '2',
    ]);
    await stack.client.hset(key, 'document', JSON.stringify(rest));
    expect((await call(`GET /v2/shop/tokens/${JSON.parse(stdout).id}`)).json.role).toBe('viewer');
    await stack.client.hset(key, 'document', JSON.stringify({ ...rest, ips: ['127.0.0.1'] }));
    const { secret } = JSON.parse(stdout);
    const replies = [
      await stack.ask(secret),
      await call('GET /v1/shop/tokens', undefined, secret),
      await call('GET /v2/shop/plans', undefined, secret),
    ];
    expect(replies.map(({ status }) => status)).toEqual([403, 403, 403]);
  });
});

it('notes a change of metadata to false, and lets no old backup promote somebody again', async () => {
  const { id } = (await call('POST /v2/shop/tokens', { admin: true })).json;
  const backup = scratchFile('backup.jsonl', (await stack.cli(['tokens', 'export'])).stdout);
  const [record] = await recordsOf(() => call(`PATCH /v2/shop/tokens/${id}`, { metadata: { paid: false } }));
  expect(record.changes).toEqual([{ key: 'metadata.paid', before: null, after: false }]);
  await call(`PATCH /v2/shop/tokens/${id}`, { admin: null, role: 'viewer' });
  const { stdout, stderr } = await stack.cli(['tokens', 'import', backup]);
  const { role, admin } = (await call(`GET /v2/shop/tokens/${id}`)).json;
  expect([role, admin, stdout + stderr]).toEqual([
    'viewer',
    undefined,
    expect.stringContaining('keeps the role viewer'),
  ]);
});
