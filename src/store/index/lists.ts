// Lists of plans, accounts, tokens and histories: by the index where that is whole, and otherwise by a scan.

import { accountFits, type ListFilter, tokenFits } from '../../core/account/account.ts';
import type { PlanDocument } from '../../core/account/plan.ts';
import type { AccountStore } from '../records/account-store.ts';
import type { HistoryFilter, HistoryStore, PagedHistory } from '../records/history-store.ts';
import {
  accountKey,
  digestOf,
  historyBeside,
  historyKey,
  type Owner,
  ownerOf,
  ownerOfHistory,
} from '../records/layout.ts';
import { type Located, type StoredAccount, type StoredPlan, tokensIn } from '../records/locate.ts';
import type { PlanStore } from '../records/plan-store.ts';
import type { TokenStore } from '../records/token-store.ts';
import { gathered, type Hashes, pagesOf } from '../redis/hashes.ts';
import {
  accountEntries,
  type Group,
  historyColumn,
  listOf,
  nameColumn,
  ownerIn,
  planEntries,
  secretsStarting,
  tokenEntries,
} from './entries.ts';
import { hasOlderUsage } from './older-usage.ts';
import { past, type Row } from './reader.ts';
import type { Found, StoreIndex } from './store-index.ts';

export interface Records {
  hashes: Hashes;
  plans: PlanStore;
  accounts: AccountStore;
  tokens: TokenStore;
  history: HistoryStore;
}

const TOKEN_GROUPS: Record<NonNullable<ListFilter['state']>, Group[]> = {
  active: ['active', 'active-until'],
  suspended: ['suspended', 'suspended-until'],
  expired: ['active-until', 'suspended-until'],
};

export const accountLists = (app: string, { plan, state }: ListFilter) =>
  (state ? [state] : ['active', 'suspended']).map((group) =>
    plan ? listOf('account-on', app, plan, group) : listOf('account', app, group),
  );

function tokenLists(app: string, { plan, state, name }: ListFilter): string[] {
  if (name !== undefined) return [listOf('name', app, nameColumn(name))];
  const groups = state ? TOKEN_GROUPS[state] : [...TOKEN_GROUPS.active, ...TOKEN_GROUPS.suspended];
  return groups.map((group) => (plan ? listOf('token-on', app, plan, group) : listOf('token', app, group)));
}

async function* only<Item>(pages: AsyncIterable<Item[]>, fits: (item: Item) => boolean): AsyncGenerator<Item[]> {
  for await (const page of pages) yield page.filter(fits);
}

/** Each goes a page at a time, from the one after `after`. Without an app, it takes one app after another. */
export class Lists {
  readonly #index: StoreIndex;
  readonly #records: Records;

  constructor(index: StoreIndex, records: Records) {
    this.#index = index;
    this.#records = records;
  }

  /** By id. */
  async *plans(app: string | undefined, after = ''): AsyncGenerator<StoredPlan[]> {
    const apps = await this.indexedApps(app);
    if (!apps) return yield await this.#records.plans.list(app, after);
    for (const each of apps)
      yield* this.#index.recordsOf(this.#index.read.walk([listOf('plan', each)], past(after)), (id) =>
        this.planAt(each, id),
      );
  }

  /** By id. */
  async *accounts(app: string | undefined, filter: ListFilter, after = ''): AsyncGenerator<StoredAccount[]> {
    const fits = ({ membership }: StoredAccount) => accountFits(membership.account, filter);
    const apps = await this.indexedApps(app);
    if (!apps) return yield* only(this.#records.accounts.list(app, after), fits);
    for (const each of apps) {
      const rows = this.#index.read.walk(accountLists(each, filter), past(after));
      yield* only(
        this.#index.recordsOf(rows, (id) => this.accountAt(each, id)),
        fits,
      );
    }
  }

  /** How many accounts each of these plans has. They are of this app, or of any. */
  async accountsOn(app: string | undefined, plans: readonly PlanDocument[]): Promise<number[]> {
    const listFor = (plan: PlanDocument) => listOf('account-on', plan.app, plan.id);
    if (await this.#index.read.isWhole(app)) {
      const counts: number[] = [];
      for (const page of pagesOf(plans.map(listFor))) counts.push(...(await this.#index.read.count(page)));
      return counts;
    }
    const counts = new Map<string, number>();
    for await (const page of this.#records.accounts.list(app))
      for (const list of page.map(({ membership }) => listFor(membership.plan)))
        counts.set(list, (counts.get(list) ?? 0) + 1);
    return plans.map((plan) => counts.get(listFor(plan)) ?? 0);
  }

  /** By fingerprint. An account's are read from the account itself. */
  async *tokens(app: string | undefined, filter: ListFilter, after = ''): AsyncGenerator<Located[]> {
    const { tokens } = this.#records;
    const now = await tokens.now();
    const fits = ({ document, membership }: Located) => tokenFits(document, membership, filter, now);
    const isCursor = after === '' || after.startsWith('sha256:');
    const apps = app && filter.account ? [app] : isCursor && (await this.indexedApps(app));
    if (!apps) return yield* only(app ? tokens.inOrder(app, undefined, after) : tokens.list(), fits);

    const { state, name } = filter;
    // The index cannot keep the expired apart, since time makes them so. But an entry has its token's end.
    const mayFit = ({ rest }: Row) => {
      const end = Number(rest.slice(rest.indexOf('\t') + 1));
      return state === undefined || name !== undefined || (end > 0 && end < now) === (state === 'expired');
    };
    for (const each of apps) {
      const rows = only(this.#index.read.walk(tokenLists(each, filter), past(digestOf(after))), mayFit);
      const pages = filter.account
        ? tokens.inOrder(each, filter.account, after)
        : this.#index.recordsOf(rows, (digest) => this.tokenAt(each, digest));
      yield* only(pages, fits);
    }
  }

  /** With an account's tokens together. */
  async *histories(filter: HistoryFilter): AsyncGenerator<PagedHistory[]> {
    const { history, hashes, tokens } = this.#records;
    const { app, account, after = '' } = filter;
    const last = ownerOfHistory(hashes.prefix, historyBeside(hashes.prefix, after));
    const apps = (after === '' || last) && (await this.indexedApps(app));
    if (!apps || (await Promise.all(apps.map((each) => hasOlderUsage(hashes, each)))).includes(true))
      return yield* history.read(filter);

    if (account === undefined && filter.tokens === undefined) {
      const from = last ? past(`${historyColumn(last)}\t${digestOf(last.first)}`) : '';
      for (const each of apps) {
        const keys = this.#index.read.walk([listOf('history', each)], from);
        const read = async (key: string, { entry }: Row) => {
          // An entry waits for its token's first request, so one without a history is not too many.
          return { item: await history.at(key, filter), entries: [entry] };
        };
        yield* this.#index.recordsOf(keys, read, ({ entry }) => this.#keyOf(ownerIn(entry)));
      }
      return;
    }

    const starts =
      filter.tokens?.map(secretsStarting) ??
      apps.map((each) => listOf('history', each, historyColumn({ app: each, account, first: '' })));
    const owners = (await gathered(this.#index.read.walk(starts))).map(({ entry }) => ownerIn(entry));
    // A live token's history is found even if whatever saved the token has not told the index.
    const live = filter.tokens
      ? filter.tokens.map(async (fingerprint) => (await tokens.find(fingerprint))?.document ?? [])
      : apps.map(async (each) => tokensIn(await hashes.all(accountKey(each, account ?? ''))));
    owners.push(...(await Promise.all(live)).flat().map(ownerOf));
    // Only a scan can tell that a name or a fingerprint has never had any.
    if (owners.length === 0 && filter.tokens) return yield* history.read(filter);
    yield* history.readAmong([...new Set(owners.map((owner) => this.#keyOf(owner)))].sort(), filter);
  }

  /** The fingerprints that start so, which tokens have or have had. Nothing if the index cannot say. */
  async fingerprintsStarting(start: string): Promise<string[] | undefined> {
    if (!(await this.#index.read.isWhole(undefined))) return undefined;
    const rows = await gathered(this.#index.read.walk([secretsStarting(start)]));
    return [...new Set(rows.map(({ entry }) => `sha256:${entry.split('\t')[1]}`))];
  }

  /** This app or all apps, if the index is whole for them. */
  async indexedApps(app: string | undefined): Promise<string[] | undefined> {
    if (!(await this.#index.read.isWhole(app))) return undefined;
    if (app !== undefined) return [app];
    // In the order of their keys, as a scan gives them.
    return (await this.#index.apps.all()).sort((a, b) => (accountKey(a, '') < accountKey(b, '') ? -1 : 1));
  }

  async planAt(app: string, id: string): Promise<Found<StoredPlan>> {
    const item = await this.#records.plans.get(app, id);
    return item && { item, entries: planEntries(app, id) };
  }

  async accountAt(app: string, id: string): Promise<Found<StoredAccount>> {
    const item = await this.#records.accounts.get(app, id);
    return item && { item, entries: accountEntries(item.membership.account) };
  }

  async tokenAt(app: string, digest: string): Promise<Found<Located>> {
    const item = await this.#records.tokens.withNewestSecret(`sha256:${digest}`, app);
    return item && { item, entries: tokenEntries(item.document, item.membership?.account) };
  }

  #keyOf(owner: Owner): string {
    return historyKey(this.#records.hashes.prefix, owner);
  }
}
