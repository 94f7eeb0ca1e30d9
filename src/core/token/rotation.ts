// A rotated token has several secrets, of which `uuid.id` is the newest.
import { Conflict } from '../../input/input-error.ts';
import type { TokenDocument, TokenDraft } from './document.ts';
import { MOST_PREVIOUS, stamp } from './document.ts';
import { LATEST_TIME } from './rule-lists.ts';

export const USUAL_GRACE = '24h';

/** A token's id for life: the fingerprint of its first secret. Its counters and history are filed under it. */
export const idOf = ({ uuid, rotation }: TokenDraft) => rotation?.first ?? uuid.id;

/** Every fingerprint whose key leads to this token. The first one is held even after it has stopped working. */
export function heldFingerprints(token: TokenDraft): string[] {
  if (token.rotation === undefined) return [token.uuid.id];
  return [...new Set([token.uuid.id, ...token.rotation.previous.map(({ id }) => id), token.rotation.first])];
}

export const olderFingerprints = (token: TokenDraft) => heldFingerprints(token).slice(1);

/** The last second in which this secret is the token's: infinity for the newest, and 0 for one that is retired. */
export function endOfSecret({ uuid, rotation }: TokenDraft, fingerprint: string): number {
  if (fingerprint === uuid.id) return Number.POSITIVE_INFINITY;
  return rotation?.previous.find(({ id }) => id === fingerprint)?.until ?? 0;
}

export const secretsInGrace = ({ rotation }: TokenDraft, now: number) =>
  rotation?.previous.filter(({ until }) => until >= now) ?? [];

/** No older secret outlives the new grace, so a grace of 0 after a leak ends them all. */
export function rotated(token: TokenDocument, fingerprint: string, graceSeconds: number, now: number): TokenDocument {
  const end = Math.min(now + graceSeconds, LATEST_TIME);
  const older = [{ id: token.uuid.id, until: end }, ...secretsInGrace(token, now)];
  const previous = graceSeconds === 0 ? [] : older.map(({ id, until }) => ({ id, until: Math.min(until, end) }));
  if (previous.length > MOST_PREVIOUS)
    throw new Conflict(`This token already has ${MOST_PREVIOUS} older secrets in their grace. End that first.`);
  return stamp({ ...token, uuid: { id: fingerprint }, rotation: { first: idOf(token), previous } }, token);
}

export function withGraceEnded<Draft extends TokenDraft>(token: Draft): Draft {
  return token.rotation ? { ...token, rotation: { ...token.rotation, previous: [] } } : token;
}

/** A token as the admin API and the commands' JSON show it. */
export const withId = <Draft extends TokenDraft>(token: Draft) => ({ id: idOf(token), ...token });
