import { type Limit, UNIT_NAMES, type Unit } from './limit.ts';

/** How much of one limit has been spent. `resetsAt` is in Unix seconds, and 0 for a lifetime quota. */
export interface Usage extends Limit {
  used: number;
  resetsAt: number;
}

/** What Redis keeps for one unit: a count, and when its window ends. */
export type Counter = Omit<Usage, 'max'>;

const SECONDS = { s: 1, i: 60, h: 3600, d: 86_400 };

/** When the UTC calendar window around `now` ends, in Unix seconds. `spend.lua` has the twin that enforces it. */
export function windowEnd(unit: Unit, now: number): number {
  if (unit === 'life') return 0;
  if (unit !== 'm' && unit !== 'y') return (Math.floor(now / SECONDS[unit]) + 1) * SECONDS[unit];
  const date = new Date(now * 1000);
  return Date.UTC(date.getUTCFullYear(), unit === 'm' ? date.getUTCMonth() + 1 : 12) / 1000;
}

/** Each limit's usage at `now`. A counter whose window has ended counts as nothing. */
export function usageAt(limits: readonly Limit[], counters: readonly Counter[], now: number): Usage[] {
  return limits.map(({ unit, max }) => {
    const live = counters.find((counter) => counter.unit === unit && (unit === 'life' || counter.resetsAt > now));
    return { unit, max, used: live?.used ?? 0, resetsAt: live?.resetsAt ?? windowEnd(unit, now) };
  });
}

/** Usage as the token API and the CLI give it to programs. */
export function usageReport(usage: readonly Usage[]) {
  return usage.map(({ unit, max, used, resetsAt }) => ({
    window: UNIT_NAMES[unit],
    limit: max,
    used,
    remaining: Math.max(0, max - used),
    resets_at: resetsAt || null,
  }));
}
