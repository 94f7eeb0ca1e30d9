// `store/spending/windows.lua` is the twin that enforces all this, and gives the reasons.

import { type Limit, UNIT_NAMES, type Unit } from './limit.ts';

/** How much of one limit has been spent. `resetsAt` is in Unix seconds, and 0 for a lifetime quota. */
export interface Usage extends Limit {
  used: number;
  resetsAt: number;
}

/** What Redis keeps for one unit: a count, and when its window ends. */
export interface Counter extends Omit<Usage, 'max'> {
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

export function usageAt(
  limits: readonly Limit[],
  counters: readonly Counter[],
  now: number,
  billingDay?: number,
): Usage[] {
  return limits.map((limit) => {
    const counter = counters.find(({ unit, per }) => unit === limit.unit && per === limit.per);
    return { ...limit, ...windowAt(limit.unit, counter, now, billingDay) };
  });
}

/** Usage as the token API and the CLI give it to programs. */
export function usageReport(usage: readonly Usage[]) {
  return usage.map(({ unit, per, max, used, resetsAt }) => ({
    window: UNIT_NAMES[unit],
    ...(per && { per }),
    limit: max,
    used,
    remaining: Math.max(0, max - used),
    resets_at: resetsAt || null,
  }));
}
