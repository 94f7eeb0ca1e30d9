// What is stored, as the CLI's --json and the admin API show it.

import { sharedLimits, stateOf } from '../core/account/account.ts';
import { grantReport, leftOf, type NotedGrant } from '../core/billing/grant.ts';
import { endOfLife } from '../core/token/document.ts';
import { withId } from '../core/token/rotation.ts';
import { compileToken, countsVisitors } from '../core/token/token.ts';
import { allowanceReport, usageReport } from '../core/token/window.ts';
import { sharedLimitsUsed } from '../store/records/account-store.ts';
import type { StoredAccount, StoredPlan, StoredToken } from '../store/records/locate.ts';
import { limitsUsed } from '../store/records/token-store.ts';

export function tokenReport(token: StoredToken, now: number) {
  const { document, membership } = token;
  return {
    ...withId(document),
    plan: membership?.plan.id ?? null,
    account_name: membership?.account.name,
    state: stateOf(document, membership, now),
    expires_at: endOfLife(document) ?? null,
    usage: usageReport(limitsUsed(token, now)),
  };
}

export function accountReport(account: StoredAccount, now: number) {
  const usage = sharedLimitsUsed(account, now);
  const allowances = allowanceReport(usage);
  return { ...account.membership.account, usage: usageReport(usage), ...(allowances.length > 0 && { allowances }) };
}

export function notedGrantReport(grant: NotedGrant, now: number) {
  const { id, createdAt, note = null, lastSecond } = grant;
  const state = leftOf(grant) === 0 ? 'spent' : lastSecond < now ? 'lapsed' : 'active';
  return { id, ...grantReport(grant), state, note, created_at: createdAt };
}

export function planReport({ document, isSpread }: Pick<StoredPlan, 'document' | 'isSpread'>) {
  // A PUT gives a plan without this key the profile's default.
  return { ...document, endpoints: document.endpoints ?? [], finished: isSpread };
}

/** What a reset of this token does, which is never to touch its account's limits or its visitors' counts. */
export function resetReport({ document, membership }: StoredToken): string {
  const others = [
    ...(membership && sharedLimits(membership).length > 0
      ? [`the limits of its account ${membership.account.id}`]
      : []),
    ...(countsVisitors(compileToken(document, membership)) ? ['its visitor limits'] : []),
  ];
  if (others.length === 0) return 'Usage reset.';
  const own = document.metadata.requests_limit?.length
    ? "The token's own limits are reset."
    : 'Nothing was reset, since the token has no limit of its own.';
  return `${own} What has been used of ${others.join(' and of ')} stays.`;
}
