// Carries out an import's plan beside live traffic and other commands, and undoes nothing that they did meanwhile.

import type { TokenDocument } from '../../core/token/document.ts';
import { stamp } from '../../core/token/document.ts';
import { idOf } from '../../core/token/rotation.ts';
import { Conflict, InputError } from '../../input/input-error.ts';
import type { ImportLock } from '../../store/records/import-lock.ts';
import type { TokenStore } from '../../store/records/token-store.ts';
import type { Change } from '../change.ts';
import type { Context } from '../context.ts';
import { theToken } from './changes.ts';
import { inPages } from './in-pages.ts';
import type { ImportOptions, ImportPlan } from './plan.ts';
import { changesNothing, isSame, type Step, type TokenStep } from './step.ts';

/** The steps that were left out because somebody else changed their record first, each with a sentence that says so. */
export type Overtaken = Map<Step<object>, string>;

const isNeeded = (step: Step<object>) => !changesNothing(step) || step.counters.length > 0;
const saved = (kind: Change['kind'], app: string, id: string): Change => ({ kind, change: 'saved', app, id });

/** Usage comes before the tokens that add to it, and each record before those that name it. */
export async function applyImport(
  plan: ImportPlan,
  { stores, record }: Pick<Context, 'stores' | 'record'>,
  { historyDays, progress }: Pick<ImportOptions, 'historyDays' | 'progress'>,
  lock: ImportLock,
): Promise<Overtaken> {
  const { tokens: store, plans, accounts, history } = stores;
  const overtaken: Overtaken = new Map();
  const each = <Item>(items: readonly Item[], label: string, work: (item: Item) => Promise<unknown>) =>
    inPages(items, progress?.(label), work, lock.renew);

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
    if (!isSaved) overtaken.set(step, `${subject} is left as it is: it, or what it names, changed during the import.`);
    else if (isNeeded(step)) record(change);
  }

  await each(plan.retired, 'Older secrets saved:', (secret) => store.retired.note(secret));
  const now = await store.now();
  await each(plan.histories, 'Histories saved:', (missing) => history.add(missing, historyDays, now));

  // One at a time, since each visits every account. So does one that is unchanged, which finishes an earlier try.
  for (const step of plan.plans) {
    const { app, id } = step.after;
    await lock.renew();
    await attempt(step, `The plan ${id}`, saved('plan', app, id), () =>
      ifAsPlanned(step, (make) => plans.set(app, id, make)),
    );
  }
  await each(plan.accounts.filter(isNeeded), 'Accounts saved:', (step) => {
    const { app, id } = step.after;
    const save = () => ifAsPlanned(step, (make) => accounts.change(app, id, make, step.counters));
    return attempt(step, `The account ${id}`, saved('account', app, id), save);
  });
  await each(plan.tokens.filter(isNeeded), 'Saved', (step) => {
    const change = saved('token', step.after.app_uuid.id, step.after.uuid.id);
    return attempt(step, theToken(step.before ?? step.after), change, () => saveToken(store, step));
  });
  return overtaken;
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
