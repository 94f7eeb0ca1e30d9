import { describeLimit } from '../token/limit.ts';
import type { Usage } from '../token/window.ts';
import { type Refusal, refusal } from './refusal.ts';

/** What a caller is told about its limits. Times are in seconds from now, and absent for a lifetime quota. */
export interface Quota {
  limit: number;
  remaining: number;
  reset: number | undefined;
}

const left = ({ max, used }: Usage) => Math.max(0, max - used);
/** A limit below the cost never opens, whatever its window. */
const opensAt = ({ max, resetsAt }: Usage, cost: number) =>
  max < cost || resetsAt === 0 ? Number.POSITIVE_INFINITY : resetsAt;

/**
 * The rule with least left. Of several that are equal, or that all lack `cost`, the last to open: so on a 429, its reset
 * is when every spent window is open.
 */
export function tightest(usage: readonly Usage[], cost = 1): Usage | undefined {
  const room = (rule: Usage) => Math.max(left(rule), cost - 1);
  let found = usage[0];
  for (const rule of usage) {
    if (
      found &&
      (room(rule) < room(found) || (room(rule) === room(found) && opensAt(rule, cost) > opensAt(found, cost)))
    )
      found = rule;
  }
  return found;
}

export function quotaOf(rule: Usage, now: number, cost = 1): Quota {
  const opens = opensAt(rule, cost);
  return { limit: rule.max, remaining: left(rule), reset: Number.isFinite(opens) ? opens - now : undefined };
}

export function limitExceeded(rule: Usage, cost: number): Refusal {
  const who = rule.per === 'visitor' ? 'address' : (rule.per ?? 'token');
  const limit = `its limit of ${describeLimit(rule)}`;
  return refusal(
    'limit_exceeded',
    left(rule) > 0
      ? `This request costs ${cost} units, and this ${who} has ${left(rule)} left of ${limit}.`
      : `This ${who} has used up ${limit}.`,
  );
}

export function hasRoom(usage: readonly Usage[], cost: number): boolean {
  return usage.every((rule) => left(rule) >= cost);
}

export function isNearLimit(usage: readonly Usage[]): boolean {
  return usage.some(isNearlySpent);
}

const isNearlySpent = (rule: Usage) => left(rule) < rule.max / 10;

export const shareOf = ({ used, max }: Usage) => Math.min(1, used / max);

/** The fullest of the limits that are nearly spent, and that last long enough for a person to do something about it. */
export function pressingLimit(usage: readonly Usage[], per: 'account' | undefined): Usage | undefined {
  const pressing = usage.filter(
    (rule) => rule.per === per && !['s', 'i', 'h'].includes(rule.unit) && isNearlySpent(rule),
  );
  return pressing.sort((a, b) => shareOf(b) - shareOf(a))[0];
}
