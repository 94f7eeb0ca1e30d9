import { type Limit, UNIT_NAMES, type Unit } from './limit.ts';

/** How much of one limit has been spent. `resetsAt` is in Unix seconds, and 0 for a lifetime quota. */
export interface Usage extends Limit {
  used: number;
  resetsAt: number;
}

/** What Redis keeps for one unit: a count, and when its window ends. */
export type Counter = Omit<Usage, 'max'>;

const SECONDS = { s: 1, i: 60, h: 3600, d: 86_400, w: 7 * 86_400 };
/** 1970 began on a Thursday. */
const SINCE_MONDAY = 3 * SECONDS.d;

/** When the UTC calendar window around `now` ends, in Unix seconds. `spend.lua` has the twin that enforces it. */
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

/** Each limit's usage at `now`. A counter whose window has ended counts as nothing. */
export function usageAt(
  limits: readonly Limit[],
  counters: readonly Counter[],
  now: number,
  billingDay?: number,
): Usage[] {
  return limits.map((limit) => {
    const { unit, per } = limit;
    const live = counters.find(
      (each) => each.unit === unit && each.per === per && (unit === 'life' || each.resetsAt > now),
    );
    return { ...limit, used: live?.used ?? 0, resetsAt: live?.resetsAt ?? windowEnd(unit, now, billingDay) };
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
