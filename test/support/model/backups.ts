// Exports and imports in the model: how they are run, and what must hold after them.

import { expect } from 'vitest';
import { exportLines } from '../../../src/cli/tokens/files/export-format.ts';
import { readTokenFile } from '../../../src/cli/tokens/files/token-file.ts';
import { Apis } from '../../../src/core/api/apis.ts';
import { takeBackup } from '../../../src/manage/backup.ts';
import { applyImport } from '../../../src/manage/importing/apply.ts';
import { planImport } from '../../../src/manage/importing/plan.ts';
import { scratchFile } from '../resources.ts';
import { applied } from './commands.ts';
import { namedIn, tokenIn, viewOf } from './world.ts';

export const HISTORY_DAYS = 9;
/** Only one import runs at a time here. Taking turns has a test of its own. */
const OWN_TURN = { renew: async () => {} };

export async function exportFile(stores) {
  let text = '';
  for await (const lines of exportLines(await takeBackup(stores, undefined, true))) text += lines;
  return scratchFile('backup.jsonl', text);
}

export function planOf(file, stores, historyDays = HISTORY_DAYS) {
  return planImport(readTokenFile(file, {}), stores, { historyDays, apis: new Apis([]) });
}

export const carryOut = (plan, stores, historyDays = HISTORY_DAYS) =>
  applyImport(plan, { stores, record: () => {} }, { historyDays }, OWN_TURN);

/** What was the same before and after the commands that raced an export is in its restored copy, with its usage. */
export function expectRestored(restored, before, after, runs) {
  if (runs.every(({ succeeded, isKilled }) => !succeeded && !isKilled))
    return expect(viewOf(restored)).toEqual(viewOf(before));
  // Two commands may change a thing and change it back.
  const did = (...kinds) => runs.filter(({ step }) => kinds.includes(step.kind)).length;
  const [copy, early, late] = [restored, before, after].map(viewOf);
  for (const kind of ['plans', 'accounts', 'tokens']) {
    const isLasting = (record) => record && late[kind].some((each) => JSON.stringify(each) === JSON.stringify(record));
    if (runs.length === 1) expect(copy[kind]).toEqual(expect.arrayContaining(early[kind].filter(isLasting)));
  }
  if (did('revoke', 'deleteAccount') === 0)
    for (const { id, used } of before.tokens) expect(namedIn(restored, id)).toMatchObject({ id, used });
}

const isBarred = (world, token) => token.suspended || Boolean(world.accounts[token.account]?.suspended);

/** `run` is the one command that raced the import. `file` is the world that the file holds. */
export function expectNoHarm(before, after, file, run) {
  const { step } = run;
  const mayHaveRun = run.succeeded || run.isKilled;
  const ends = (token) =>
    mayHaveRun &&
    (step.kind === 'deleteAccount' || (step.kind === 'revoke' && namedIn(before, step.secret)?.id === token.id));

  for (const token of before.tokens.filter((each) => !ends(each))) {
    const now = namedIn(after, token.id);
    expect(now.id).toBe(token.id);
    expect(now.used).toBeGreaterThanOrEqual(token.used);
    const mayLift = mayHaveRun && ['suspend', 'suspendAccount', 'move', 'put'].includes(step.kind);
    if (isBarred(before, token) && !mayLift) expect(isBarred(after, now)).toBe(true);
  }
  for (const [id, { used, suspended }] of Object.entries(before.accounts)) {
    if (mayHaveRun && step.kind === 'deleteAccount' && step.account === id) continue;
    expect(after.accounts[id].used).toBeGreaterThanOrEqual(used);
    expect(after.accounts[id].used).toBeLessThanOrEqual(Math.max(used, file.accounts[id]?.used ?? 0));
    if (suspended && step.kind !== 'suspendAccount') expect(after.accounts[id].suspended).toBe(true);
  }
}

/** For a command that began after the import had read the store: doing it again would change nothing. */
export function expectNotUndone(before, after, { step, succeeded }) {
  const isSame = (a, b) => JSON.stringify(viewOf(a)) === JSON.stringify(viewOf(b));
  if (!succeeded || isSame(before, applied(before, step) ?? before)) return;
  if (step.kind === 'rotate') expect(tokenIn(after, step.fresh)?.secrets[0]).toBe(step.fresh);
  else expect(viewOf(applied(after, step) ?? after)).toEqual(viewOf(after));
}
