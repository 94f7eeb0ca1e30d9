// Reads a backup out of a store that others go on changing. Whatever they do, it holds all that its records name.

import type { AccountDocument } from '../core/account/account.ts';
import type { History } from '../core/account/history.ts';
import type { PlanDocument } from '../core/account/plan.ts';
import type { AuditRecord } from '../core/audit/record.ts';
import type { NotedGrant } from '../core/billing/grant.ts';
import type { Past } from '../core/billing/past.ts';
import type { DeletedAccount } from '../core/billing/tenure.ts';
import type { TokenDocument } from '../core/token/document.ts';
import { heldFingerprints } from '../core/token/rotation.ts';
import type { Counter } from '../core/token/window.ts';
import type { Hint } from '../store/records/hints.ts';
import type { StoredAccount, WholeAccount } from '../store/records/locate.ts';
import type { RetiredSecret } from '../store/records/retired.ts';
import type { Stores } from '../store/stores.ts';
import { bySortKey, type SortKey, sortKeyOf } from './order.ts';
import { type Sequence, Spool } from './spool.ts';

export interface BackedUp<Document> {
  document: Document;
  counters: readonly Counter[];
}

export type BackedUpAccount = BackedUp<AccountDocument> & { past: Past; grants: readonly NotedGrant[] };

export interface Backup {
  plans: readonly PlanDocument[];
  accounts: Sequence<BackedUpAccount>;
  deleted: Sequence<DeletedAccount>;
  retired: Sequence<RetiredSecret>;
  /** With their own counters alone. */
  tokens: Sequence<BackedUp<TokenDocument>>;
  trail: Sequence<AuditRecord>;
  hints: Sequence<Hint>;
  histories: AsyncIterable<History[]> | Iterable<History[]>;
}

/** In the order of a listing, with the copies of their accounts that came with them, and the fingerprints that they hold. */
async function readTokens(stores: Stores, app: string | undefined) {
  // Until they are sorted, each is held as JSON, which takes a fraction of what its objects would.
  const unsorted: { key: SortKey; json: string }[] = [];
  const [copies, held] = [new Spool<Pick<StoredAccount, 'membership' | 'counters'>>(), new Set<string>()];
  for await (const page of stores.tokens.list(app)) {
    for (const { document, membership, counters } of page) {
      const json = JSON.stringify({ document, counters: counters.filter(({ per }) => !per) });
      unsorted.push({ key: sortKeyOf(document), json });
      if (membership) copies.push({ membership, counters: counters.filter(({ per }) => per) });
      for (const fingerprint of heldFingerprints(document)) held.add(fingerprint);
    }
  }
  const tokens = new Spool<BackedUp<TokenDocument>>();
  for (const { json } of unsorted.sort((a, b) => bySortKey(a.key, b.key))) tokens.pushJson(json);
  return { tokens, copies, held };
}

const nameOf = ({ app, id }: { app: string; id: string }) => `${app}/${id}`;

export async function takeBackup(stores: Stores, app: string | undefined, withHistory: boolean): Promise<Backup> {
  // Each is read before what it names, so that a customer who signs up meanwhile is whole or absent.
  const { tokens, copies, held } = await readTokens(stores, app);
  const accounts = new Spool<BackedUpAccount>();
  const [known, copiesOfPlans] = [new Set<string>(), new Map<string, PlanDocument>()];
  function addAccount({ membership: { account, plan }, counters, past, grants }: Omit<WholeAccount, 'revision'>): void {
    if (known.has(nameOf(account))) return;
    known.add(nameOf(account));
    accounts.push({ document: account, counters, past, grants });
    if (!copiesOfPlans.has(nameOf(plan))) copiesOfPlans.set(nameOf(plan), plan);
  }
  for await (const page of stores.accounts.listWhole(app)) page.forEach(addAccount);
  const plans = new Map((await stores.plans.list(app)).map(({ document }) => [nameOf(document), document]));

  // What has been deleted meanwhile is taken from the copy that came with the record that names it.
  for (const copy of copies) addAccount({ ...copy, past: [], grants: [] });
  for (const [name, plan] of copiesOfPlans) if (!plans.has(name)) plans.set(name, plan);

  // A token's own line tells of the secrets that it holds.
  const retired = new Spool<RetiredSecret>();
  for await (const page of stores.tokens.retired.list(app))
    for (const secret of page) if (!held.has(secret.fingerprint)) retired.push(secret);

  const deleted = new Spool<DeletedAccount>();
  const [trail, hints] = [new Spool<AuditRecord>(), new Spool<Hint>()];
  if (withHistory) {
    for await (const page of stores.accounts.deleted.list(app)) for (const each of page) deleted.push(each);
    for await (const page of stores.trail.all(app)) for (const record of page) trail.push(record);
    for await (const page of stores.hints.all())
      for (const hint of page) if (held.has(hint.fingerprint)) hints.push(hint);
  }

  const histories = withHistory ? stores.history.read({ app }) : [];
  return { plans: [...plans.values()], accounts, deleted, tokens, retired, trail, hints, histories };
}
