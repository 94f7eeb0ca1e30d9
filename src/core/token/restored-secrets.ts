// Which secrets a token has after an import. A rotation only ever goes forward, and a grace only ever shrinks.

import type { TokenDocument, TokenDraft } from './document.ts';
import { endOfSecret, heldFingerprints, idOf, olderFingerprints } from './rotation.ts';

/** Whether each side knows that a secret has been rotated away. */
export interface Retirements {
  here(fingerprint: string): boolean;
  inFile(fingerprint: string): boolean;
}

/** Whose secret is the newer one. Version 0.2 kept no list of rotations, so that cannot always be told. */
export type Newer = 'neither' | 'store' | 'file' | 'unknown';

export function newerOf(file: TokenDraft, stored: TokenDocument, retired: Retirements): Newer {
  const [theirs, ours] = [file.uuid.id, stored.uuid.id];
  if (theirs === ours) return 'neither';
  const storeIsPast = retired.here(theirs) || olderFingerprints(stored).includes(theirs);
  const fileIsPast = retired.inFile(ours) || olderFingerprints(file).includes(ours);
  return storeIsPast === fileIsPast ? 'unknown' : storeIsPast ? 'store' : 'file';
}

type Secrets = Pick<TokenDraft, 'uuid' | 'rotation'>;

export function restoredSecrets(file: TokenDraft, stored: TokenDocument | undefined, retired: Retirements): Secrets {
  if (stored === undefined) return cutDown(file, idOf(file), (id) => (retired.here(id) ? 0 : undefined));
  const newer = newerOf(file, stored, retired);
  if (newer === 'file') {
    const isKnown = (id: string) => retired.here(id) || heldFingerprints(stored).includes(id);
    return cutDown(file, idOf(stored), (id) => (isKnown(id) ? endOfSecret(stored, id) : undefined));
  }
  const knowsGraces = newer === 'neither' && file.rotation !== undefined;
  return cutDown(stored, idOf(stored), (id) => (knowsGraces ? endOfSecret(file, id) : undefined));
}

/** The token's secrets under this id. `latest` gives the other side's end of a grace, if it has one. */
function cutDown(token: TokenDraft, first: string, latest: (id: string) => number | undefined): Secrets {
  const { uuid, rotation } = token;
  const previous = (rotation?.previous ?? [])
    .map(({ id, until }) => ({ id, until: Math.min(until, latest(id) ?? until) }))
    .filter(({ until }) => until > 0);
  return { uuid, rotation: rotation || first !== uuid.id ? { first, previous } : undefined };
}
