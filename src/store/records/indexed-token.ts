// The changes of token-writes.ts, with the index kept in step. A token's entries tell of its account's plan and suspension.

import type { AccountDocument } from '../../core/account/account.ts';
import type { TokenDocument } from '../../core/token/document.ts';
import { tokenEntries } from '../index/entries.ts';
import type { IndexWriter } from '../index/writer.ts';
import type { Hashes } from '../redis/hashes.ts';
import type { Located, Lookup } from './locate.ts';
import type { Destination, SaveOptions } from './token-writes.ts';
import { createToken, destinationOf, moveToken, replaceToken } from './token-writes.ts';

const accountAt = (destination: Destination | undefined): AccountDocument | undefined =>
  destination && JSON.parse(destination.json);

/** The token is made only if its account is still as read, so its entries need no second look. */
export async function createIndexed(
  hashes: Hashes,
  index: IndexWriter,
  document: TokenDocument,
  lookup: Lookup,
  options: SaveOptions,
): Promise<boolean> {
  const account = await destinationOf(hashes, document);
  return index.during(
    { app: document.app_uuid.id, before: [], after: tokenEntries(document, accountAt(account)), need: 'new' },
    () => createToken(hashes, document, lookup, account, options),
  );
}

export async function replaceIndexed(
  hashes: Hashes,
  index: IndexWriter,
  before: Located,
  document: TokenDocument,
  options: SaveOptions,
): Promise<boolean> {
  const app = document.app_uuid.id;
  const moves = document.account !== before.document.account;
  const to = moves ? await destinationOf(hashes, document) : undefined;
  const after = tokenEntries(document, moves ? accountAt(to) : before.membership?.account);
  const isReplaced = await index.during(
    { app, before: tokenEntries(before.document, before.membership?.account), after, need: moves ? 'move' : 'urgent' },
    () => (moves ? moveToken(hashes, before, document, to) : replaceToken(hashes, before, document, options)),
  );
  if (!isReplaced) return false;

  // A change of the account meanwhile may have seen the token as it was before.
  const latest = await destinationOf(hashes, document).then(
    (account) => tokenEntries(document, accountAt(account)),
    () => after,
  );
  if (latest.join() !== after.join()) await index.catchUp(app, [after]);
  return true;
}
