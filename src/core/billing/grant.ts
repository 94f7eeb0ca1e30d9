// A grant is so many more units for one account. `store/spending/book.lua` pays from it.

import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import { LARGEST_COUNT, multiplierOf } from '../token/limit.ts';

/** As the last second of a grant that does not lapse. */
export const NEVER = 1e11;
export const MOST_GRANTS = 100;

export interface Grant {
  id: string;
  meter: string;
  amount: number;
  used: number;
  lastSecond: number;
}

/** With what no Check needs of it. */
export interface NotedGrant extends Grant {
  createdAt: number;
  note: string | undefined;
  /** A digest of what was asked for under an idempotency key. */
  request: string | undefined;
}

export const leftOf = ({ amount, used }: Grant) => Math.max(0, amount - used);
export const canPay = (grant: Grant, now: number) => grant.lastSecond >= now && leftOf(grant) > 0;

export function parseAmount(source: string): number {
  const [, digits, letters = ''] = /^(\d+) ?([a-z]*)$/i.exec(source.replace(/,(?=\d{3}(,|$))/g, '')) ?? [];
  const amount = Number(digits) * (multiplierOf(letters) ?? Number.NaN);
  if (amount > 0 && amount <= LARGEST_COUNT) return amount;
  throw new InputError(`${quote(source)} must be a whole number above 0, then K, M or MM if needed, as in 10K`);
}

export const spelledGrants = (grants: readonly Grant[]) =>
  grants.map(({ id, meter, amount, used, lastSecond }) => [id, meter, amount, used, lastSecond].join()).join(' ');

export function grantsIn(text = ''): Grant[] {
  return (text.match(/\S+/g) ?? []).map((entry) => {
    const [id = '', meter = '', amount, used, lastSecond] = entry.split(',');
    return { id, meter, amount: Number(amount), used: Number(used), lastSecond: Number(lastSecond) };
  });
}

/** No backup gives a grant more to spend, or a longer life. Returns nothing if it changes nothing. */
export function restoredGrants(stored: readonly NotedGrant[], backedUp: readonly NotedGrant[], dropped = 0) {
  const merged = stored.map((grant) => {
    const { used, lastSecond } = backedUp.find(({ id }) => id === grant.id) ?? grant;
    return { ...grant, used: Math.max(used, grant.used), lastSecond: Math.min(lastSecond, grant.lastSecond) };
  });
  const isMissing = ({ id, createdAt }: NotedGrant) => createdAt > dropped && stored.every((each) => each.id !== id);
  const all = [...merged, ...backedUp.filter(isMissing)];
  return spelledGrants(all) === spelledGrants(stored) ? undefined : all;
}

/** As its customer may see it. */
export function grantReport(grant: Grant) {
  const { meter, amount, used, lastSecond } = grant;
  return { meter, amount, used, remaining: leftOf(grant), expires_at: lastSecond === NEVER ? null : lastSecond };
}
