// What is stored, as the CLI's --json and the admin API show it.

import { stateOf } from '../core/account/account.ts';
import { endOfLife } from '../core/token/document.ts';
import { usageReport } from '../core/token/window.ts';
import { sharedLimitsUsed } from './account-store.ts';
import type { StoredAccount, StoredToken } from './locate.ts';
import type { StoredPlan } from './plan-store.ts';
import { limitsUsed } from './token-store.ts';

export function tokenReport(token: StoredToken, now: number) {
  const { document, membership } = token;
  return {
    ...document,
    plan: membership?.plan.id ?? null,
    state: stateOf(document, membership, now),
    expires_at: endOfLife(document) ?? null,
    usage: usageReport(limitsUsed(token, now)),
  };
}

export function accountReport(account: StoredAccount, now: number) {
  return { ...account.membership.account, usage: usageReport(sharedLimitsUsed(account, now)) };
}

export function planReport({ document, isSpread }: Pick<StoredPlan, 'document' | 'isSpread'>) {
  return { ...document, finished: isSpread };
}
