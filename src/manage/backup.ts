// Reads a backup out of a store that others go on changing. Whatever they do, it holds all that its records name.

import type { History } from '../core/account/history.ts';
import type { PlanDocument } from '../core/account/plan.ts';
import { heldFingerprints } from '../core/token/rotation.ts';
import type { StoredAccount, StoredToken } from '../store/records/locate.ts';
import type { RetiredSecret } from '../store/records/retired.ts';
import type { Stores } from '../store/stores.ts';
import { inOrder } from './order.ts';

export interface Backup {
  plans: readonly PlanDocument[];
  accounts: readonly Omit<StoredAccount, 'revision'>[];
  retired: readonly RetiredSecret[];
  tokens: readonly StoredToken[];
  histories: AsyncIterable<History[]> | Iterable<History[]>;
}

const nameOf = ({ app, id }: { app: string; id: string }) => `${app}/${id}`;

export async function takeBackup(stores: Stores, app: string | undefined, withHistory: boolean): Promise<Backup> {
  // Each is read before what it names, so that a customer who signs up meanwhile is whole or absent.
  const tokens = inOrder(await stores.tokens.listAll(app));
  const accounts = new Map<string, Backup['accounts'][number]>();
  for await (const page of stores.accounts.list(app))
    for (const account of page) accounts.set(nameOf(account.membership.account), account);
  const plans = new Map((await stores.plans.list(app)).map(({ document }) => [nameOf(document), document]));

  // What has been deleted meanwhile is taken from the copy that came with the record that names it.
  for (const { membership, counters } of tokens) {
    if (membership && !accounts.has(nameOf(membership.account)))
      accounts.set(nameOf(membership.account), { membership, counters: counters.filter(({ per }) => per) });
  }
  for (const { membership } of accounts.values())
    if (!plans.has(nameOf(membership.plan))) plans.set(nameOf(membership.plan), membership.plan);

  // A token's own line tells of the secrets that it holds.
  const held = new Set(tokens.flatMap(({ document }) => heldFingerprints(document)));
  const retired: RetiredSecret[] = [];
  for await (const page of stores.tokens.retired.list(app))
    retired.push(...page.filter(({ fingerprint }) => !held.has(fingerprint)));

  const histories = withHistory ? stores.history.read({ app }) : [];
  return { plans: [...plans.values()], accounts: [...accounts.values()], tokens, retired, histories };
}
