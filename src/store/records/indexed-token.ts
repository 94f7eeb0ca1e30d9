import type { AccountDocument } from '../../core/account/account.ts';
import type { TokenDocument } from '../../core/token/document.ts';
import { tokenEntries } from '../index/entries.ts';
import type { IndexWriter } from '../index/writer.ts';
import type { Hashes } from '../redis/hashes.ts';
import { accountKey } from './layout.ts';
import type { Located } from './locate.ts';
import { noAccountFor } from './token-writes.ts';

/** Has `commit` save a token, and the index follow. */
export async function indexedToken(
  hashes: Hashes,
  index: IndexWriter,
  before: Located | undefined,
  document: TokenDocument,
  commit: () => Promise<boolean>,
): Promise<boolean> {
  const app = document.app_uuid.id;
  async function accountNow(): Promise<AccountDocument | undefined> {
    const fields = document.account ? await hashes.some(accountKey(app, document.account), ['document']) : {};
    return fields.document ? JSON.parse(fields.document) : undefined;
  }
  const stays = before !== undefined && before.document.account === document.account;
  const account = stays ? before.membership?.account : await accountNow();
  if (document.account && !account) throw noAccountFor(app, document.account);
  const after = tokenEntries(document, account);
  const had = before ? tokenEntries(before.document, before.membership?.account) : [];
  if (!(await index.during({ app, before: had, after, need: stays ? 'urgent' : before ? 'move' : 'new' }, commit)))
    return false;

  // Its entries tell of its account's plan and suspension. A change of those meanwhile may not have seen it as it is now.
  const current = await accountNow().then(
    (latest) => tokenEntries(document, latest),
    () => after,
  );
  if (current.join() !== after.join()) await index.catchUp(app, after);
  return true;
}
