// The changes to a token that span several keys. docs/storage.md has the reasons for the order of their steps.

import type { TokenDocument } from '../core/token/document.ts';
import { stamp } from '../core/token/document.ts';
import { firstFingerprint, heldFingerprints, secretsInGrace } from '../core/token/rotation.ts';
import type { Counter } from '../core/token/window.ts';
import { Conflict, InputError } from '../input/input-error.ts';
import { quote } from '../input/quote.ts';
import type { Change, Hashes } from './hashes.ts';
import { accountKey, checkFormat, formatTwo, newRevision, ownFields, ownPlace, tokenKey } from './layout.ts';
import type { Lead, Located, Move } from './locate.ts';
import { atPlace, carriedTo, fieldsAt, follow, pointerTo, vacate } from './locate.ts';

export interface SaveOptions {
  /** Usage to carry in. It never lowers what is already counted. */
  counters?: readonly Counter[];
  /** Redis drops a token without an account after so many seconds. */
  dropAfter?: number;
}

/** Each of these resolves to false, with no token changed, if somebody else was first. */
export async function createToken(
  hashes: Hashes,
  document: TokenDocument,
  lead: Lead,
  { counters = [], dropAfter }: SaveOptions,
): Promise<boolean> {
  const held = heldFingerprints(document);
  const app = document.app_uuid.id;
  if (!document.account && held.length === 1) {
    const change = { set: ownFields(document), carry: carriedTo(ownPlace(document.uuid.id), counters), dropAfter };
    return takeKey(hashes, document.uuid.id, lead, change);
  }

  const first = firstFingerprint(document);
  const reserved = document.account
    ? await reserveEntry(hashes, app, document.account)
    : await reserveKey(hashes, app, first);
  if (!reserved) return false;
  const { place, revision } = reserved;
  let isPlaced = false;
  try {
    for (const fingerprint of held.filter((each) => tokenKey(each) !== place.home)) {
      const found = await follow(hashes, fingerprint);
      if (found.token && fingerprint === document.uuid.id) return false;
      const isOurs = found.reservation === revision;
      if (
        !(await takeKey(hashes, fingerprint, isOurs ? { ...found, reservation: undefined } : found, {
          set: pointerTo(place, app),
        }))
      )
        return false;
    }
    const change = {
      expect: atPlace(place, { revision }),
      set: fieldsAt(place, document),
      carry: carriedTo(place, counters),
    };
    isPlaced = await hashes.swap(place.home, change);
    return isPlaced;
  } finally {
    if (!isPlaced) await vacate(hashes, place, revision).catch(() => {});
  }
}

export async function replaceToken(
  hashes: Hashes,
  before: Located,
  document: TokenDocument,
  { counters = [], dropAfter }: SaveOptions,
): Promise<boolean> {
  const { place, revision } = before;
  const held = heldFingerprints(document);
  const added = held.filter((each) => !heldFingerprints(before.document).includes(each));
  for (const fingerprint of added) {
    const found = await follow(hashes, fingerprint);
    if (!(await takeKey(hashes, fingerprint, found, { set: pointerTo(place, document.app_uuid.id) }))) return false;
  }
  const isReplaced = await hashes.swap(place.home, {
    expect: atPlace(place, { revision }),
    set: fieldsAt(place, document),
    carry: carriedTo(place, counters),
    dropAfter: place.entry ? undefined : dropAfter,
    isUrgent: document.suspended && !before.document.suspended,
  });
  await tidy(hashes, isReplaced ? heldFingerprints(before.document).filter((each) => !held.includes(each)) : added);
  return isReplaced;
}

/** To another account, or to none. With one secret, a single swap of its key is what moves it. */
export async function moveToken(hashes: Hashes, before: Located, lead: Lead, changed: TokenDocument): Promise<boolean> {
  if (secretsInGrace(changed, await hashes.now()).length > 0)
    throw new Conflict('A token cannot change its account while an older secret is in its grace. End that first.');
  const document = stamp({ ...changed, rotation: undefined }, changed);
  const app = document.app_uuid.id;
  const reserved = document.account
    ? await reserveEntry(hashes, app, document.account)
    : { place: ownPlace(document.uuid.id) };
  if (!reserved) return false;

  const { place, revision } = before;
  const frozen = formatTwo(app, JSON.stringify(document));
  const via = place.home === tokenKey(document.uuid.id) ? frozen.revision : (lead.revision ?? '');
  const move = JSON.stringify({ entry: reserved.place.entry, via } satisfies Move);
  const set = place.entry
    ? atPlace(place, { revision: frozen.revision, document: frozen.document, move })
    : { ...frozen, move };
  if (!(await hashes.swap(place.home, { expect: atPlace(place, { revision }), set }))) {
    if (reserved.place.entry) await vacate(hashes, reserved.place, reserved.place.entry);
    return false;
  }
  const { token } = await follow(hashes, document.uuid.id);
  await tidy(hashes, heldFingerprints(before.document));
  // Its old account may have been deleted, and the token with it, before it had left.
  return token !== undefined;
}

/** Removes those of these keys that lead to no token. One that stays behind does no harm, so this never fails. */
export async function tidy(hashes: Hashes, fingerprints: readonly string[]): Promise<void> {
  const remove = async (fingerprint: string) => {
    const lead = await follow(hashes, fingerprint);
    if (lead.revision && !lead.token && !lead.reservation) await takeKey(hashes, fingerprint, lead, { isUrgent: true });
  };
  await Promise.allSettled(fingerprints.map(remove));
}

/** A reservation behind the key is cancelled first, or its token would come alive where no revoke can find it. */
async function takeKey(
  hashes: Hashes,
  fingerprint: string,
  lead: Lead,
  change: Omit<Change, 'expect'>,
): Promise<boolean> {
  if (lead.token) throw new Conflict('One of its secrets already belongs to another token.');
  const key = tokenKey(fingerprint);
  if (lead.reservation && lead.place.home !== key && !(await vacate(hashes, lead.place, lead.reservation)))
    return false;
  return hashes.swap(key, { expect: { revision: lead.revision }, clears: true, ...change });
}

async function reserveEntry(hashes: Hashes, app: string, account: string) {
  const place = { home: accountKey(app, account), entry: newRevision() };
  const { format, revision } = await hashes.some(place.home, ['format', 'revision']);
  checkFormat(format);
  if (revision === undefined) throw new InputError(`account: the app ${app} has no account ${quote(account)}`);
  const isReserved = await hashes.swap(place.home, {
    expect: { format },
    set: atPlace(place, { revision: place.entry }),
  });
  return isReserved && { place, revision: place.entry };
}

async function reserveKey(hashes: Hashes, app: string, fingerprint: string) {
  const set = formatTwo(app);
  const isReserved = await takeKey(hashes, fingerprint, await follow(hashes, fingerprint), { set });
  return isReserved && { place: ownPlace(fingerprint), revision: set.revision };
}
