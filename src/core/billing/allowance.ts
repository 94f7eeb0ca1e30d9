// What a plan includes in its price, and which limits give way to a grant.

import { InputError } from '../../input/input-error.ts';
import { listOf, parsed } from '../../input/lenient.ts';
import { quote } from '../../input/quote.ts';
import { compileLimits, type Limit, lastsADay, parseLimit, storedLimit } from '../token/limit.ts';
import { MOST_LIMITS } from '../token/rule-lists.ts';

function storedAllowance(rule: string): string {
  if (parseLimit(rule).unit === 'm') return storedLimit(rule);
  throw new InputError(`${quote(rule)} must be for a month, as in 100K/month, since that is what a bill covers`);
}

export const allowances = listOf(parsed(storedAllowance), MOST_LIMITS).optional();

/** An account's limits, and then its allowances. */
export function compileSharedLimits(rules: readonly string[], included: readonly string[]): Limit[] {
  const limits = [
    ...compileLimits(rules, 'account'),
    ...compileLimits(included, 'account').map((limit) => ({ ...limit, isAllowance: true })),
  ];
  const isQuota = (limit: Limit) => quotasAmong(limits.filter(({ meter }) => meter === limit.meter)).includes(limit);
  return limits.map((limit) => (isQuota(limit) ? { ...limit, yieldsToGrants: true } : limit));
}

/** Of one meter's limits. A rate such as 10/s protects the API, so it gives way only where there is nothing else. */
function quotasAmong(limits: readonly Limit[]): Limit[] {
  if (limits.some(({ isAllowance }) => isAllowance)) return limits.filter(({ unit }) => unit === 'm' || unit === 'y');
  const periodic = limits.filter(({ unit }) => lastsADay(unit) && unit !== 'life');
  return (periodic.length > 0 ? periodic : limits).slice(-1);
}
