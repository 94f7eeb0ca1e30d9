// Every change and look-up of a token, an account or a plan. The CLI and the HTTP APIs only parse and print.

import type { Pace } from '../store/index/reindex.ts';
import { AccountOperations } from './accounts.ts';
import { type Backup, takeBackup } from './backup.ts';
import { type BillFilter, readBill } from './bill.ts';
import type { Context } from './context.ts';
import { explain, type Question } from './explain.ts';
import { GrantOperations } from './grants.ts';
import type { FileContents } from './importing/contents.ts';
import { type RunOptions, runImport } from './importing/run.ts';
import { readOverview } from './overview.ts';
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

export function operationsFor(context: Context) {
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
    usage: (filter: UsageFilter) => readUsage(context, filter),
    bill: (filter: BillFilter) => readBill(context, filter),
    tokenHistory: (id: string, period: Period) => readTokenHistory(context, id, period),
    overview: (app: string) => readOverview(context, app),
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
