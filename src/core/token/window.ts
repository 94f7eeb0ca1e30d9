// `store/spending/windows.lua` is the twin that enforces all this, and gives the reasons.

import { canPay, type Grant, leftOf } from '../billing/grant.ts';
import { meterOf } from '../billing/meter.ts';
import { type Limit, UNIT_NAMES, type Unit } from './limit.ts';

/** How much of one limit has been spent. `resetsAt` is in Unix seconds, and 0 for a lifetime quota. */
export interface Usage extends Limit {
  used: number;
  resetsAt: number;
  /** Those that pay once it is spent, in their order. */
  grants?: readonly Grant[] | undefined;
}

/** What Redis keeps for one limit: a count, and when its window ends. */
export interface Counter extends Omit<Usage, 'max' | 'grants'> {
  /** The window before it. */
  prior?: Window | undefined;
}

type Window = Pick<Usage, 'used' | 'resetsAt'>;

const SECONDS = { s: 1, i: 60, h: 3600, d: 86_400, w: 7 * 86_400 };
/** 1970 began on a Thursday. */
const SINCE_MONDAY = 3 * SECONDS.d;
const SHORTEST_MONTH = 28 * SECONDS.d;
export const LONGEST_MONTH = 31 * SECONDS.d;
const LONGEST = { ...SECONDS, m: LONGEST_MONTH, y: 366 * SECONDS.d, life: 0 };
const MOST_SKEW = 60;

/** When the UTC calendar window around `now` ends, in Unix seconds. */
export function windowEnd(unit: Unit, now: number, billingDay = 1): number {
  if (unit === 'life') return 0;
  if (unit !== 'm' && unit !== 'y') return now - ((now + SINCE_MONDAY) % SECONDS[unit]) + SECONDS[unit];
  const date = new Date(now * 1000);
  const year = date.getUTCFullYear();
  if (unit === 'y') return Date.UTC(year + 1, 0) / 1000;
  const turnIn = (month: number) => Math.min(Date.UTC(year, month, billingDay), Date.UTC(year, month + 1, 0)) / 1000;
  const thisMonth = turnIn(date.getUTCMonth());
  return thisMonth > now ? thisMonth : turnIn(date.getUTCMonth() + 1);
}

function hasBegun(unit: Unit, now: number, resetsAt: number, began?: number): boolean {
  const latest = now + (unit === 's' ? 1 : MOST_SKEW);
  if (began !== undefined && began > latest) return false;
  if (unit === 'm' && began !== undefined && resetsAt < began + SHORTEST_MONTH + LONGEST_MONTH) return true;
  return resetsAt <= latest + LONGEST[unit];
}

/** The window that a stored counter comes to at `now`. One that has ended counts as nothing. */
export function windowAt(unit: Unit, counter: Counter | undefined, now: number, billingDay?: number): Window {
  const usual = windowEnd(unit, now, billingDay);
  if (counter === undefined) return { used: 0, resetsAt: usual };
  const { used, resetsAt, prior } = counter;
  if (unit !== 'life' && resetsAt <= now) {
    const soonest = unit === 'm' ? Math.max(now, resetsAt + SHORTEST_MONTH - 1) : now;
    return { used: 0, resetsAt: windowEnd(unit, soonest, billingDay) };
  }
  if (resetsAt <= usual || hasBegun(unit, now, resetsAt, prior?.resetsAt)) return { used, resetsAt };
  if (prior === undefined || prior.resetsAt <= now) return { used, resetsAt: usual };
  return { used: used + prior.used, resetsAt: hasBegun(unit, now, prior.resetsAt) ? prior.resetsAt : usual };
}

type Counted = Pick<Limit, 'unit' | 'per' | 'meter' | 'isAllowance'>;

export const countsTheSame = (a: Counted, b: Counted) =>
  a.unit === b.unit && a.per === b.per && a.meter === b.meter && a.isAllowance === b.isAllowance;

export function grantsFor(limit: Limit, grants: readonly Grant[], now: number): Grant[] | undefined {
  if (grants.length === 0 || !limit.yieldsToGrants) return undefined;
  return grants.filter((grant) => grant.meter === meterOf(limit) && canPay(grant, now));
}

export function usageAt(
  limits: readonly Limit[],
  counters: readonly Counter[],
  now: number,
  billingDay?: number,
  grants: readonly Grant[] = [],
): Usage[] {
  function windowOf(limit: Counted): Window {
    const counter = counters.find((each) => countsTheSame(each, limit));
    return windowAt(limit.unit, counter, now, billingDay);
  }
  return limits.map((limit) => {
    const { used, resetsAt } = windowOf(limit);
    const monthly =
      limit.isAllowance && limits.find((each) => countsTheSame(each, { ...limit, isAllowance: undefined }));
    const least = monthly ? windowOf(monthly).used : 0;
    return { ...limit, used: Math.max(used, least), resetsAt, grants: grantsFor(limit, grants, now) };
  });
}

export const creditOf = ({ grants }: Usage) => grants?.reduce((sum, grant) => sum + leftOf(grant), 0) ?? 0;

/** With what its grants will pay for. */
export const roomIn = (rule: Usage) => Math.max(0, rule.max - rule.used) + creditOf(rule);

/** The limits, as the token API and the CLI give them to programs. */
export function usageReport(usage: readonly Usage[]) {
  return usage
    .filter(({ isAllowance }) => !isAllowance)
    .map((rule) => ({
      window: UNIT_NAMES[rule.unit],
      ...(rule.per && { per: rule.per }),
      ...(rule.meter && { meter: rule.meter }),
      limit: rule.max,
      used: rule.used,
      remaining: roomIn(rule),
      resets_at: rule.resetsAt || null,
    }));
}

export function allowanceReport(usage: readonly Usage[]) {
  return usage
    .filter(({ isAllowance }) => isAllowance)
    .map(({ max, used, resetsAt, ...rule }) => ({
      meter: meterOf(rule),
      included: max,
      used,
      remaining: Math.max(0, max - used),
      resets_at: resetsAt,
    }));
}

/** Several limits may share a grant. */
export const grantsAmong = (usage: readonly Pick<Usage, 'grants'>[]) => [
  ...new Map(usage.flatMap(({ grants = [] }) => grants).map((grant) => [grant.id, grant])).values(),
];
