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
/** A limit of 0 never opens again, whatever its window. */
const opensAt = ({ max, resetsAt }: Usage) => (max === 0 || resetsAt === 0 ? Number.POSITIVE_INFINITY : resetsAt);

/** The rule with least left. Of several, the last to open: so on a 429, its reset is when every spent window is open. */
export function tightest(usage: readonly Usage[]): Usage | undefined {
  let found = usage[0];
  for (const rule of usage) {
    if (found && (left(rule) < left(found) || (left(rule) === left(found) && opensAt(rule) > opensAt(found))))
      found = rule;
  }
  return found;
}

export function quotaOf(rule: Usage, now: number): Quota {
  const opens = opensAt(rule);
  return { limit: rule.max, remaining: left(rule), reset: Number.isFinite(opens) ? opens - now : undefined };
}

export function limitExceeded(rule: Usage): Refusal {
  return refusal('limit_exceeded', `This token has used up its limit of ${describeLimit(rule)}.`);
}

export function hasRoom(usage: readonly Usage[]): boolean {
  return usage.every((rule) => left(rule) > 0);
}

export function isNearLimit(usage: readonly Usage[]): boolean {
  return usage.some((rule) => left(rule) < rule.max / 10);
}
