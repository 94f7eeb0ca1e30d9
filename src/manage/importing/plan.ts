// Works out what an import would do, and finds every obstacle before anything is written.

import { isDeepStrictEqual } from 'node:util';
import { type AccountDocument, parseAccount } from '../../core/account/account.ts';
import type { History } from '../../core/account/history.ts';
import { dayOf } from '../../core/account/history.ts';
import type { PlanDocument } from '../../core/account/plan.ts';
import { parsePlan } from '../../core/account/plan.ts';
import type { Apis } from '../../core/api/apis.ts';
import type { AuditRecord } from '../../core/audit/record.ts';
import { restoredGrants } from '../../core/billing/grant.ts';
import { withFormer } from '../../core/billing/past.ts';
import type { DeletedAccount } from '../../core/billing/tenure.ts';
import { shortfall } from '../../core/token/shortfall.ts';
import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import type { Hint } from '../../store/records/hints.ts';
import type { RetiredSecret } from '../../store/records/retired.ts';
import type { RedisClient } from '../../store/redis/ioredis.ts';
import type { Stores } from '../../store/stores.ts';
import type { Progress } from '../context.ts';
import { HistorySpool } from '../history-spool.ts';
import { type Sequence, Spool } from '../spool.ts';
import { accountChanges, planChanges } from './changes.ts';
import type { FileContents, FileRecord } from './contents.ts';
import { inPages } from './in-pages.ts';
import { TokenPlanner } from './plan-tokens.ts';
import { withRepeatsMerged } from './repeats.ts';
import type { AccountStep, Step, TokenStep } from './step.ts';

export interface ImportPlan {
  retired: Sequence<RetiredSecret>;
  /** As much of each as the store lacks. */
  histories: Sequence<History>;
  plans: Sequence<Step<PlanDocument>>;
  accounts: Sequence<AccountStep>;
  /** Those that the store lacks. */
  deleted: Sequence<DeletedAccount>;
  trail: Sequence<AuditRecord>;
  hints: Sequence<Hint>;
  tokens: Sequence<TokenStep>;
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
  apis: Apis;
  /** Where Apisearch's plugin has its counters, if they are to be carried over. */
  pluginRedis?: RedisClient | undefined;
  /** Gives what hears how far each stage has come. */
  progress?(stage: string): Progress;
}

const nameOf = ({ app, id }: { app: string; id: string }) => `${app}/${id}`;

/** A table names an account once for each of its keys. */
function merged(records: Sequence<FileRecord>): Sequence<FileRecord> {
  return withRepeatsMerged(records, nameOf, (earlier, record) => {
    const keys = { ...earlier.keys, ...record.keys };
    if (isDeepStrictEqual(keys, { ...record.keys, ...earlier.keys })) return { ...earlier, keys };
    throw new InputError(
      `${record.where}it gives ${quote(record.id)} other settings than ${earlier.where.slice(0, -2)} does`,
    );
  });
}

function keysOf({ app, id, keys, ifNew, isWhole }: FileRecord, before: object | undefined, blank = {}) {
  return { ...(isWhole ? {} : (before ?? { ...blank, ...ifNew })), ...keys, app, id };
}

/** Tells whether the file or the store has a record, and asks the store once for each. */
class Existence {
  readonly #answers = new Map<string, unknown>();
  readonly #stored: { get(app: string, id: string): Promise<unknown> };

  constructor(stored: { get(app: string, id: string): Promise<unknown> }) {
    this.#stored = stored;
  }

  noteInFile(record: FileRecord): void {
    this.#answers.set(nameOf(record), true);
  }

  has = async (app: string, id: string): Promise<boolean> => {
    const name = nameOf({ app, id });
    if (!this.#answers.has(name)) this.#answers.set(name, this.#stored.get(app, id).then(Boolean));
    return Boolean(await this.#answers.get(name));
  };
}

export async function planImport(contents: FileContents, stores: Stores, options: ImportOptions): Promise<ImportPlan> {
  const now = await stores.tokens.now();
  const [changes, kept]: [string[], string[]] = [[], []];
  const [knownPlans, knownAccounts] = [new Existence(stores.plans), new Existence(stores.accounts)];

  /** Leaves out the items that `on` has nothing for. */
  async function planned<Item, Result>(
    items: Sequence<Item>,
    label: string,
    on: (item: Item) => Promise<Result | undefined>,
    results: Sequence<Result> & { push(result: Result): void } = new Spool<Result>(),
  ): Promise<Sequence<Result>> {
    const hear = (result: Result | undefined) => result && results.push(result);
    await inPages(items, { on, hear, progress: options.progress?.(label) });
    return results;
  }

  const missingOf = (history: History) => stores.history.missingOf(history, options.historyDays, now);
  const histories = await planned(contents.histories, 'Histories checked:', missingOf, new HistorySpool());

  const plans = await planned(merged(contents.plans), 'Plans checked:', async (file) => {
    knownPlans.noteInFile(file);
    const before = (await stores.plans.get(file.app, file.id))?.document;
    const after = parsePlan(
      keysOf(file, before, { endpoints: options.apis.defaultEndpoints(file.app) }),
      () => file.where,
    );
    if (before) changes.push(...planChanges(before, after));
    return { before, after, counters: [] };
  });

  const former = new Set<string>();
  async function isFormer({ app, id, keys }: FileRecord, present: AccountDocument): Promise<boolean> {
    if (!('created_at' in keys) || keys.created_at === present.created_at) return false;
    return (await stores.accounts.deleted.of(app, id)).some(({ account }) => account.created_at === keys.created_at);
  }

  const accounts = await planned(merged(contents.accounts), 'Accounts checked:', async (file) => {
    const { app, id, where } = file;
    knownAccounts.noteInFile(file);
    const stored = await stores.accounts.getWhole(app, id);
    const before = stored?.membership.account;
    if (before && (await isFormer(file, before))) {
      former.add(nameOf(file));
      kept.push(`The account ${id} and its tokens are left out: it was deleted, and another account has that id now.`);
      return undefined;
    }
    const keys = keysOf(file, before);
    if (!('plan' in keys && keys.plan))
      throw new InputError(`${where}the account ${quote(id)} is new, and needs a plan; add --plan`);
    const wanted = parseAccount(keys, () => where);
    // A plan made up here would have no rules, and so would open the API to these keys.
    if (!(await knownPlans.has(app, wanted.plan)))
      throw new InputError(`${where}there is no plan ${wanted.plan}; make it with "tollgate plans set ${wanted.plan}"`);

    // An old backup must not let a customer back in.
    if (before?.suspended && !wanted.suspended) kept.push(`The account ${id} stays suspended.`);
    const after = { ...wanted, suspended: wanted.suspended || Boolean(before?.suspended) };
    if (before) changes.push(...accountChanges(before, after));
    const { past = [], grants = [], counters = [] } = stored ?? {};
    return {
      ...{ before, after, counters: shortfall(file.counters, counters, now) },
      past: withFormer(past, file.past ?? [], dayOf(now)).length > past.length ? file.past : undefined,
      grants: restoredGrants(grants, file.grants ?? []) && file.grants,
    };
  });
  const deleted = await planned(contents.deleted ?? [], 'Deleted accounts checked:', async (each) =>
    (await stores.accounts.deleted.lacks(each)) ? each : undefined,
  );

  const trail = await planned(contents.trail ?? [], 'Audit records checked:', async (record) =>
    (await stores.trail.lacks(record, options.historyDays, now)) ? record : undefined,
  );

  const { retired } = contents;
  const planner = new TokenPlanner({ store: stores.tokens, retired, hasAccount: knownAccounts.has, now, ...options });
  let ofFormer = 0;
  const tokens = await planned(contents.tokens, 'Checked', async (token) => {
    if (!former.has(nameOf({ app: token.draft.app_uuid.id, id: token.draft.account ?? '' })))
      return planner.stepFor(token);
    ofFormer++;
    return undefined;
  });
  await planned(retired, 'Older secrets checked:', (secret) => planner.lookForLeak(secret));

  return {
    retired,
    histories,
    plans,
    accounts,
    deleted,
    trail,
    hints: contents.hints ?? [],
    tokens,
    rotated: contents.tokens.length - tokens.length - ofFormer,
    changes: [...changes, ...planner.changes],
    kept: [...kept, ...planner.kept],
  };
}
