// How a new version of a token is made from the stored one.

import { InputError } from '../../input/input-error.ts';
import type { TokenDocument, TokenDraft } from './document.ts';
import { endOfLife, NEW_KEYS, stamp } from './document.ts';

/**
 * Clients written for Apisearch know none of the newer keys, and must not lift a rule by leaving it out. A token's
 * secrets change only by rotation.
 */
export function keepingNewKeys<Draft extends TokenDraft>(draft: Draft, stored: TokenDocument | undefined): Draft {
  if (stored === undefined) return draft;
  const kept = Object.fromEntries(NEW_KEYS.map((key) => [key, draft[key] ?? stored[key]]));
  return { ...draft, ...kept, uuid: stored.uuid, rotation: stored.rotation };
}

/** A token's life counts from `updated_at`, so an edit that keeps its end must keep that too. */
export function edited(draft: TokenDraft, before: TokenDocument, now: number, setsLife = false): TokenDocument {
  const keepsItsEnd = !setsLife && endOfLife(before) !== undefined;
  return stamp({ ...draft, updated_at: keepsItsEnd ? before.updated_at : now }, before);
}

/** The token with `end` as its last second. */
export function endingAt(token: TokenDocument, end: number): TokenDocument {
  const updated_at = Math.min(token.updated_at, end - 1);
  return { ...token, updated_at, metadata: { ...token.metadata, seconds_valid: end - updated_at } };
}

export const withSuspension = (suspended: boolean) => (token: TokenDocument) => stamp({ ...token, suspended }, token);

export function checkStanding({ admin, role, account, principal }: TokenDraft): void {
  if (role && (admin || account || principal))
    throw new InputError("role: is not for an admin's, an account's or a workload's token");
  if (admin && principal) throw new InputError("admin: a workload's token never manages anything");
  if (admin && account) throw new InputError('admin: a token of an account never manages anything');
}
