// Carries out an import's plan beside live traffic and other commands, and undoes nothing that they did meanwhile.

import type { History } from '../../core/account/history.ts';
import type { TokenDocument } from '../../core/token/document.ts';
import { stamp } from '../../core/token/document.ts';
import { idOf } from '../../core/token/rotation.ts';
import { Conflict, InputError } from '../../input/input-error.ts';
import type { ImportLock } from '../../store/records/import-lock.ts';
import type { TokenStore } from '../../store/records/token-store.ts';
import type { Change } from '../change.ts';
import type { Context } from '../context.ts';
import type { Sequence } from '../spool.ts';
import { theToken } from './changes.ts';
import { inPages } from './in-pages.ts';
import type { ImportOptions, ImportPlan } from './plan.ts';
import { type AccountStep, changesNothing, isSame, type Step, type TokenStep } from './step.ts';

/** The records that were left out because somebody else changed them first, each with a sentence that says so. */
export type Overtaken = Map<string, string>;

export const isOvertaken = (overtaken: Overtaken, { after }: TokenStep) =>
  overtaken.has(nameOf(saved('token', after.app_uuid.id, after.uuid.id)));

const SUMMED_AT_ONCE = 1000;

export const isNeeded = (step: Step<object> & Pick<AccountStep, 'past' | 'grants'>) =>
  !changesNothing(step) || step.counters.length > 0 || Boolean(step.past ?? step.grants);
const saved = (kind: Change['kind'], app: string, id: string): Change => ({ kind, change: 'saved', app, id });
const nameOf = ({ kind, app, id }: Change) => `${kind} ${app} ${id}`;

/** Usage comes before the tokens that add to it, and each record before those that name it. */
export async function applyImport(
  plan: ImportPlan,
  { stores, record }: Pick<Context, 'stores' | 'record'>,
  { historyDays, progress }: Pick<ImportOptions, 'historyDays' | 'progress'>,
  lock: ImportLock,
): Promise<Overtaken> {
  const { tokens: store, plans, accounts } = stores;
  const overtaken: Overtaken = new Map();
  const each = <Item>(items: Sequence<Item>, label: string, on: (item: Item) => Promise<unknown>) =>
    inPages(items, { on, progress: progress?.(label), beforePage: lock.renew });

  /** `save` resolves to whether the record was still as planned. What was checked can only fail now if it was not. */
  async function attempt(
    step: Step<object>,
    subject: string,
    change: Change,
    save: () => Promise<boolean>,
  ): Promise<void> {
    const isSaved = await save().catch((error: unknown) => {
      if (error instanceof InputError) return false;
      throw error;
    });
    if (!isSaved)
      overtaken.set(nameOf(change), `${subject} is left as it is: it, or what it names, changed during the import.`);
    else if (isNeeded(step)) record(change);
  }

  await each(plan.retired, 'Older secrets saved:', (secret) => store.retired.note(secret));
  const now = await store.now();
  await each(plan.deleted, 'Deleted accounts saved:', (deleted) => accounts.deleted.note(deleted, historyDays, now));
  await each(plan.trail, 'Audit records saved:', (record) => stores.trail.restore(record, historyDays, now));
  await each(plan.hints, 'Hints saved:', ({ fingerprint, hint }) => stores.hints.set(fingerprint, hint));
  await addHistories(plan.histories, stores, historyDays, (items, on) => each(items, 'Histories saved:', on));

  // One at a time, since each visits every account. So does one that is unchanged, which finishes an earlier try.
  for (const step of plan.plans) {
    const { app, id } = step.after;
    await lock.renew();
    await attempt(step, `The plan ${id}`, saved('plan', app, id), () =>
      ifAsPlanned(step, (make) => plans.set(app, id, make)),
    );
  }
  await each(plan.accounts, 'Accounts saved:', async (step) => {
    if (!isNeeded(step)) return;
    const { app, id } = step.after;
    async function save(): Promise<boolean> {
      const isAsPlanned = await ifAsPlanned(step, (make) => accounts.change(app, id, make, step));
      if (step.grants) await stores.grants.restore(app, id, step.grants);
      return isAsPlanned;
    }
    await attempt(step, `The account ${id}`, saved('account', app, id), save);
  });
  await each(plan.tokens, 'Saved', async (step) => {
    if (!isNeeded(step)) return;
    const change = saved('token', step.after.app_uuid.id, step.after.uuid.id);
    await attempt(step, theToken(step.before ?? step.after), change, () => saveToken(store, step));
  });
  return overtaken;
}

/** The overview's sums take many at a time, which costs far fewer calls. */
async function addHistories(
  histories: Sequence<History>,
  { tokens, history, activity }: Context['stores'],
  historyDays: number,
  each: (items: Sequence<History>, on: (item: History) => Promise<void>) => Promise<void>,
): Promise<void> {
  const [now, unsummed]: [number, History[]] = [await tokens.now(), []];
  const sum = () => activity.addHistories(unsummed.splice(0), now);
  await each(histories, async (missing) => {
    await history.add(missing, historyDays, now);
    if (unsummed.push(missing) >= SUMMED_AT_ONCE) await sum();
  }).finally(sum);
}

/** A record that has changed is saved as it is, so that it still gets its usage. One that is gone stays gone. */
async function ifAsPlanned<Stored, Wanted>(
  { before, after }: Omit<Step<Stored, Wanted>, 'counters'>,
  save: (make: (stored: Stored | undefined) => Stored | Wanted) => Promise<unknown>,
): Promise<boolean> {
  let isAsPlanned = false;
  const isFound = await save((stored) => {
    isAsPlanned = isSame(stored, before);
    if (isAsPlanned) return after;
    if (stored === undefined) throw new Conflict('It has been deleted.');
    return stored;
  });
  return isAsPlanned && isFound !== undefined;
}

async function saveToken(store: TokenStore, { before, after, counters }: TokenStep): Promise<boolean> {
  const onlyApp = after.app_uuid.id;
  if (before === undefined)
    return ifAsPlanned({ before, after }, (make: (stored: TokenDocument | undefined) => TokenDocument) =>
      store.change(after.uuid.id, make, { counters, isRestore: true }),
    );

  // A move takes a token as it is, so its secrets and its usage come first.
  const secrets = { uuid: after.uuid, rotation: after.rotation };
  const inPlace = after.account === before.account ? after : stamp({ ...before, ...secrets }, before);
  const edit = (step: Omit<TokenStep, 'counters'>, added: TokenStep['counters']) =>
    ifAsPlanned(step, (make) => store.edit(idOf(before), make, { onlyApp, counters: added, isRestore: true }));
  if (!(await edit({ before, after: inPlace }, counters))) return false;
  return isSame(inPlace, after) || edit({ before: inPlace, after }, []);
}
