import { meterOf } from '../../core/billing/meter.ts';
import { isPlain, type Limit } from '../../core/token/limit.ts';
import type { Token } from '../../core/token/token.ts';

const spellings = new WeakMap<readonly Limit[], string>();

function spelled(limit: Limit): string {
  const { per = 'token', unit, max, isAllowance, yieldsToGrants } = limit;
  const meter = isPlain(limit) ? '' : `:${meterOf(limit)}`;
  return `${isAllowance ? 'included' : per}:${unit}${meter}=${max}${yieldsToGrants ? '*' : ''}`;
}

/** A token's limits, as `terms.lua` reads them. */
export function termsOf(token: Token | undefined, notesCrossings: boolean): string {
  if (token === undefined) return '1';
  let limits = spellings.get(token.limits);
  if (limits === undefined) {
    limits = token.limits.map(spelled).join(' ');
    spellings.set(token.limits, limits);
  }
  return `${token.account?.billingDay ?? 1}${notesCrossings ? '!' : ''} ${limits}`;
}
