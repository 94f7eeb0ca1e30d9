// An import's own record in the audit trail, which stands in for those of the things that a large one creates.

import type { Deed } from '../../core/audit/deed.ts';
import { isNeeded } from './apply.ts';
import type { ImportPlan } from './plan.ts';

/** One for each app in which it changes anything, with how much. `created` counts the new plans, accounts and tokens. */
export function summaryOf(plan: ImportPlan): { deeds: Deed[]; created: number } {
  const byApp = new Map<string, Record<string, number>>();
  let created = 0;
  function count(app: string, kind: string, isNew = false): void {
    const counts = byApp.get(app) ?? {};
    byApp.set(app, Object.assign(counts, { [kind]: (counts[kind] ?? 0) + 1 }));
    if (isNew) created++;
  }
  for (const step of plan.plans) if (isNeeded(step)) count(step.after.app, 'plans', !step.before);
  for (const step of plan.accounts) if (isNeeded(step)) count(step.after.app, 'accounts', !step.before);
  for (const step of plan.tokens) if (isNeeded(step)) count(step.after.app_uuid.id, 'tokens', !step.before);
  for (const { app, days } of plan.histories) if (days.length > 0) count(app, 'histories');
  for (const { account } of plan.deleted) count(account.app, 'deleted_accounts');
  for (const { app } of plan.trail) count(app, 'audit_records');

  const deeds = [...byApp].map(([app, counts]): Deed => {
    const changes = Object.entries(counts).map(([key, after]) => ({ key, before: null, after }));
    return { app, kind: 'import', object: '', action: 'imported', changes };
  });
  return { deeds, created };
}
