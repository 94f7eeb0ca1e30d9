// The CLI and the HTTP APIs share one layer of operations, which holds the rights and writes the log line.

import { expect, it } from 'vitest';
import { parseToken } from '../../src/core/token/document.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { Forbidden, NotFound } from '../../src/input/input-error.ts';
import { operationsFor } from '../../src/manage/operations.ts';
import { loadSettings } from '../../src/settings/settings.ts';
import { describedApi } from '../support/described-api.ts';
import { scratchFile } from '../support/resources.ts';
import { customer } from '../support/shared-quota.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const call = describedApi(stack);
const gistOf = ({ event, change, app, plan, account }) => [event, change, app, plan ?? account].join(' ').trim();

it('a change leaves the same log line whichever way it came in', async () => {
  const lines = [];
  async function run(...args) {
    const { stdout, stderr } = await stack.cli([...args, '--log']);
    lines.push(...stderr.match(/^\{.*/gm).map((line) => JSON.parse(line)));
    return stdout.trim();
  }
  await run('plans', 'set', 'pro', '--app', 'shop');
  await run('accounts', 'create', 'acme', '--plan', 'pro', '--app', 'shop');
  await run('tokens', 'rotate', await run('tokens', 'create', '--account', 'acme', '--app', 'shop'));
  await run('accounts', 'delete', 'acme', '--app', 'shop');
  await run('plans', 'delete', 'pro', '--app', 'shop');

  await call('PUT /v2/shop/plans/pro', {});
  await call('POST /v2/shop/accounts', { id: 'acme', plan: 'pro' });
  await call(`POST /v2/shop/tokens/${(await call('POST /v2/shop/tokens', { account: 'acme' })).json.id}/rotate`);
  await call('DELETE /v2/shop/accounts/acme');
  await call('DELETE /v2/shop/plans/pro');
  const served = () => stack.tollgate.logs().filter(({ event }) => event.endsWith('_change'));
  await expect.poll(() => served().map(gistOf)).toEqual(lines.map(gistOf));
  expect(lines.map(({ by }) => by.startsWith('cli:'))).toEqual(Array(7).fill(true));
});

it('an import logs what it changes, and only with --log', async () => {
  const file = scratchFile('keys.txt', 'key-5be1c07d93aa\nkey-0c41d7a9e2f3\n');
  const logged = async (...flags) =>
    (await stack.cli(['tokens', 'import', file, '--app', 'shop', ...flags])).stderr.match(/token_change/g)?.length;
  expect([await logged('--log'), await logged('--log')]).toEqual([2, undefined]);
  expect((await stack.cli(['tokens', 'revoke', 'key-5be1c07d93aa'])).stderr).toBe('');
});

it.each([
  ["another app's admin", { app: 'other', isAdmin: true }],
  ['a token that may only manage plain tokens', { app: 'shop', isAdmin: false }],
])("no operation lets %s see or change a customer's records", async (_, who) => {
  const { id, token } = await customer(stack);
  const secret = await token();
  const key = fingerprintOf(secret);
  const context = { stores: stack, settings: loadSettings({}), record: expect.unreachable };
  const manage = operationsFor({
    ...context,
    actor: { name: 'test', mayGrant: [], author: { by: 'test', via: 'cli' }, ...who },
  });
  const draft = parseToken({ uuid: secret, app_uuid: 'shop' });
  const edit = { apply: (same) => same };
  const ARGUMENTS = {
    tokens: {
      create: [{ app: 'shop', endpoints: [], ...edit }],
      put: [draft],
      lend: [draft, 1],
      revokeAll: ['shop'],
      usual: [key, edit],
    },
    find: { inOrder: ['shop', {}], usual: [key] },
    accounts: { create: [{ app: 'shop', id }], usual: ['shop', id, {}] },
    grants: { usual: ['shop', id, { amount: 1 }] },
    plans: { create: ['shop', { id }], usual: ['shop', id, {}] },
    search: { usual: ['shop', { q: '' }] },
    activity: {
      ofAccounts: [[{ app: 'shop', id }]],
      accountRefusals: ['shop', id],
      tokenRefusals: [key],
      usual: [[draft]],
    },
    top: {
      unused: [[{ document: draft }], 0],
      trail: [{ app: 'shop' }],
      usage: [{ app: 'shop' }],
      bill: [{ app: 'shop', period: 'current' }],
      tokenHistory: [key, {}],
      explain: [{ fingerprint: key }],
      usual: ['shop'],
    },
  };

  const passed = [];
  for (const [group, { usual, ...special }] of Object.entries(ARGUMENTS)) {
    const owner = manage[group] ?? manage;
    const names = Object.getOwnPropertyNames(owner === manage ? manage : Object.getPrototypeOf(owner));
    for (const name of names.filter(
      (each) => typeof owner[each] === 'function' && !['constructor', 'now', 'all'].includes(each),
    )) {
      const attempt = async () => (await owner[name](...(special[name] ?? usual)))?.next?.();
      const error = await attempt().catch((thrown) => thrown);
      if (!(error instanceof Forbidden || error instanceof NotFound || /no such token/.test(error?.message)))
        passed.push(`${group}.${name}`);
    }
  }
  expect(passed).toEqual([]);
});
