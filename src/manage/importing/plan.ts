// Works out what an import would do, and finds every obstacle before anything is written.

import { isDeepStrictEqual } from 'node:util';
import type { AccountDocument, AccountDraft } from '../../core/account/account.ts';
import { parseAccount } from '../../core/account/account.ts';
import type { History } from '../../core/account/history.ts';
import type { PlanDocument } from '../../core/account/plan.ts';
import { parsePlan } from '../../core/account/plan.ts';
import { shortfall } from '../../core/token/shortfall.ts';
import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import type { RetiredSecret } from '../../store/records/retired.ts';
import type { RedisClient } from '../../store/redis/ioredis.ts';
import type { Stores } from '../../store/stores.ts';
import type { Progress } from '../context.ts';
import { accountChanges, planChanges } from './changes.ts';
import type { FileContents, FileRecord } from './contents.ts';
import { readEach } from './contents.ts';
import { inPages } from './in-pages.ts';
import { TokenPlanner } from './plan-tokens.ts';
import type { Step, TokenStep } from './step.ts';

export interface ImportPlan {
  retired: RetiredSecret[];
  /** As much of each as the store lacks. */
  histories: History[];
  plans: Step<PlanDocument>[];
  accounts: Step<AccountDocument, AccountDraft>[];
  tokens: TokenStep[];
  /** How many of the file's secrets have been rotated away, and are left out. */
  rotated: number;
  /** Each change of who pays, or of what is allowed. */
  changes: string[];
  /** What stays as it is stored, though the file says otherwise. */
  kept: string[];
}

export interface ImportOptions {
  historyDays: number;
  /** For a new plan that names none. */
  defaultEndpoints: readonly string[];
  /** Where Apisearch's plugin has its counters, if they are to be carried over. */
  pluginRedis?: RedisClient | undefined;
  /** Gives what hears how far each stage has come. */
  progress?(stage: string): Progress;
}

const nameOf = ({ app, id }: { app: string; id: string }) => `${app}/${id}`;

/** A table names an account once for each of its keys. */
function merged(records: readonly FileRecord[]): FileRecord[] {
  const byId = new Map<string, FileRecord>();
  readEach(records, (record) => {
    const earlier = byId.get(nameOf(record)) ?? record;
    const keys = { ...earlier.keys, ...record.keys };
    if (!isDeepStrictEqual(keys, { ...record.keys, ...earlier.keys }))
      throw new InputError(
        `${record.where}it gives ${quote(record.id)} other settings than ${earlier.where.slice(0, -2)} does`,
      );
    byId.set(nameOf(record), { ...earlier, keys });
  });
  return [...byId.values()];
}

function keysOf({ app, id, keys, ifNew, isWhole }: FileRecord, before: object | undefined, blank = {}) {
  return { ...(isWhole ? {} : (before ?? { ...blank, ...ifNew })), ...keys, app, id };
}

/** Tells whether the file or the store has a record, and asks the store once for each. */
function existence(inFile: readonly FileRecord[], stored: { get(app: string, id: string): Promise<unknown> }) {
  const answers = new Map<string, unknown>(inFile.map((file) => [nameOf(file), true]));
  return async (app: string, id: string) => {
    if (!answers.has(nameOf({ app, id }))) answers.set(nameOf({ app, id }), stored.get(app, id));
    return Boolean(await answers.get(nameOf({ app, id })));
  };
}

export async function planImport(contents: FileContents, stores: Stores, options: ImportOptions): Promise<ImportPlan> {
  const { progress } = options;
  const now = await stores.tokens.now();
  const [changes, kept]: [string[], string[]] = [[], []];

  const histories = await inPages(contents.histories, progress?.('Histories checked:'), (history) =>
    stores.history.missingOf(history, options.historyDays, now),
  );

  const plans = await inPages(merged(contents.plans), progress?.('Plans checked:'), async (file) => {
    const before = (await stores.plans.get(file.app, file.id))?.document;
    const after = parsePlan(keysOf(file, before, { endpoints: options.defaultEndpoints }), () => file.where);
    if (before) changes.push(...planChanges(before, after));
    return { before, after, counters: [] };
  });

  const hasPlan = existence(contents.plans, stores.plans);
  const accounts = await inPages(merged(contents.accounts), progress?.('Accounts checked:'), async (file) => {
    const { app, id, where } = file;
    const stored = await stores.accounts.get(app, id);
    const before = stored?.membership.account;
    const keys = keysOf(file, before);
    if (!('plan' in keys && keys.plan))
      throw new InputError(`${where}the account ${quote(id)} is new, and needs a plan; add --plan`);
    const wanted = parseAccount(keys, () => where);
    // A plan made up here would have no rules, and so would open the API to these keys.
    if (!(await hasPlan(app, wanted.plan)))
      throw new InputError(`${where}there is no plan ${wanted.plan}; make it with "tollgate plans set ${wanted.plan}"`);

    // An old backup must not let a customer back in.
    if (before?.suspended && !wanted.suspended) kept.push(`The account ${id} stays suspended.`);
    const after = { ...wanted, suspended: wanted.suspended || Boolean(before?.suspended) };
    if (before) changes.push(...accountChanges(before, after));
    return { before, after, counters: shortfall(file.counters, stored?.counters ?? [], now) };
  });

  const hasAccount = existence(contents.accounts, stores.accounts);
  const planner = new TokenPlanner({ store: stores.tokens, retired: contents.retired, hasAccount, now, ...options });
  const tokens = await inPages(contents.tokens, progress?.('Checked'), (token) => planner.stepFor(token));
  await inPages(contents.retired, progress?.('Older secrets checked:'), (secret) => planner.lookForLeak(secret));

  return {
    retired: contents.retired,
    histories,
    plans,
    accounts,
    tokens: tokens.filter((step) => step !== undefined),
    rotated: tokens.filter((step) => step === undefined).length,
    changes: [...changes, ...planner.changes],
    kept: [...kept, ...planner.kept],
  };
}
