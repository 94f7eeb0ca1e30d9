// Every change and look-up of a token, an account or a plan. The CLI and the HTTP APIs only parse and print.

import type { Pace } from '../store/index/reindex.ts';
import type { StoredToken } from '../store/records/locate.ts';
import type { TrailFilter } from '../store/trail/trail.ts';
import { AccountOperations } from './accounts.ts';
import { ActivityLookups } from './activity.ts';
import { auditedStores, readRevoked, readTrail } from './audit.ts';
import { type Backup, takeBackup } from './backup.ts';
import { type BillFilter, readBill } from './bill.ts';
import { unusedAmong } from './browse.ts';
import type { Context } from './context.ts';
import { explain, type Question } from './explain.ts';
import { GrantOperations } from './grants.ts';
import type { FileContents } from './importing/contents.ts';
import { type RunOptions, runImport } from './importing/run.ts';
import { readNearLimit, readOverview } from './overview.ts';
import { PlanSync } from './plan-sync.ts';
import { PlanOperations } from './plans.ts';
import { checkAdmin } from './rights.ts';
import { Search } from './search.ts';
import { TokenChanges } from './token-changes.ts';
import { TokenLookups } from './token-lookups.ts';
import { type Period, readTokenHistory, readUsage, type UsageFilter } from './usage.ts';

export type Operations = ReturnType<typeof operationsFor>;

function indexFor({ stores, actor }: Context) {
  checkAdmin(actor, undefined);
  return stores.index;
}

export function operationsFor(given: Context) {
  const context = { ...given, stores: auditedStores(given) };
  return {
    /** Unix seconds on Redis's clock. */
    now: () => context.stores.tokens.now(),
    tokens: new TokenChanges(context),
    find: new TokenLookups(context),
    accounts: new AccountOperations(context),
    grants: new GrantOperations(context),
    plans: new PlanOperations(context),
    planSync: new PlanSync(context),
    search: new Search(context),
    activity: new ActivityLookups(context),
    unused: (tokens: readonly StoredToken[], seconds: number) => unusedAmong(context, tokens, seconds),
    trail: (filter: TrailFilter) => readTrail(context, filter),
    revoked: (named: string) => readRevoked(context, named),
    usage: (filter: UsageFilter) => readUsage(context, filter),
    bill: (filter: BillFilter) => readBill(context, filter),
    tokenHistory: (id: string, period: Period) => readTokenHistory(context, id, period),
    overview: (app: string) => readOverview(context, app),
    nearLimit: (app: string, most: number) => readNearLimit(context, app, most),
    index: {
      rebuild: (pace: Pace) => indexFor(context).reindex(pace),
      check: (pace: Pace) => indexFor(context).check(pace),
    },
    explain: (question: Question) => explain(context, question),
    import: (contents: FileContents, options: RunOptions) => runImport(context, contents, options),
    async export(app: string | undefined, withHistory: boolean): Promise<Backup> {
      checkAdmin(context.actor, app);
      return takeBackup(context.stores, app, withHistory);
    },
  };
}
