// What a change of an account writes besides its document, so that its periods and its bills stay as they were.

import { type AccountDocument, compiledLimitsOf, type Membership } from '../../core/account/account.ts';
import { DAY_SECONDS, dayOf } from '../../core/account/history.ts';
import { type Former, type Past, replacedTerms, spelledPast, withFormer } from '../../core/billing/past.ts';
import { periodAround } from '../../core/billing/period.ts';
import { calendarOf, type DeletedAccount, firstDayOf, type Tenure } from '../../core/billing/tenure.ts';
import { shortfall } from '../../core/token/shortfall.ts';
import type { Counter } from '../../core/token/window.ts';
import type { Fields } from '../redis/hashes.ts';

/** The first second after the present period. */
export const endOfPeriod = (tenure: Pick<Tenure, 'account' | 'past'>, now: number) =>
  (periodAround(dayOf(now), calendarOf(tenure)).to + 1) * DAY_SECONDS;

/** Empty counters for the monthly limits and allowances. Version 0.2, and what only reads, would go by the billing day alone. */
export function monthlyWindows(membership: Membership, resetsAt: number, now: number): Counter[] {
  const monthly = compiledLimitsOf(membership).filter(({ unit }) => unit === 'm');
  const empty = monthly.map(({ unit, meter, isAllowance }) => ({ unit, meter, isAllowance, used: 0, resetsAt }));
  return shortfall(empty, [], now);
}

export interface Revision {
  /** The account as it is stored, or as it was when it was deleted. */
  before: Tenure | undefined;
  after: Membership;
  counters: readonly Counter[];
  /** From a backup. */
  restored: Past;
  now: number;
}

export function keptTerms({ before, after, counters, restored, now }: Revision): { set: Fields; windows: Counter[] } {
  const today = dayOf(now);
  const replaced: Former[] = before ? replacedTerms(before, after, today) : [];
  // A new account's billing day may still be put right, until its first month has begun.
  const hasBegun = before && (firstDayOf(before) < today || counters.some(({ unit }) => unit === 'm'));
  const end = hasBegun && before.account.billing_day !== after.account.billing_day && endOfPeriod(before, now);
  if (end) replaced.push({ until: dayOf(end), billing_day: before.account.billing_day });
  const past = withFormer(withFormer(before?.past ?? [], restored, today), replaced, today);
  return {
    set: past.length > 0 ? { past: spelledPast(past), period_ends: periodEnds({ ...after, past }, now) } : {},
    windows: end ? monthlyWindows(after, end, now) : [],
  };
}

/** Of this period and the next, while they do not simply follow the billing day. */
function periodEnds(tenure: Pick<Tenure, 'account' | 'past'>, now: number): string | undefined {
  const start = periodAround(dayOf(now), calendarOf(tenure)).from;
  if (!tenure.past.some(({ until, billing_day }) => billing_day && until >= start)) return undefined;
  const end = endOfPeriod(tenure, now);
  return `${end} ${endOfPeriod(tenure, end)}`;
}

/** Later than that of any deleted account with the same id, which it tells this one from. */
export const newCreationTime = (deleted: readonly DeletedAccount[], now: number): AccountDocument['created_at'] =>
  Math.max(now, ...deleted.map(({ account }) => account.created_at + 1));
