// Lists in an order, or under a filter, that the index cannot give. These read every record that might be in them.

import type { ListFilter } from '../core/account/account.ts';
import { DAY_SECONDS } from '../core/account/history.ts';
import { shareOf } from '../core/rules/quota.ts';
import { DOCTOR, type TokenDocument } from '../core/token/document.ts';
import { namesTokenApi } from '../core/token/managers.ts';
import { InputError } from '../input/input-error.ts';
import { searchable } from '../store/index/entries.ts';
import type { Results } from '../store/index/search.ts';
import { sharedLimitsUsed } from '../store/records/account-store.ts';
import type { StoredAccount, StoredToken } from '../store/records/locate.ts';
import { gathered } from '../store/redis/hashes.ts';
import { ActivityLookups, isStaffToken } from './activity.ts';
import type { Context } from './context.ts';
import { checkStaff } from './rights.ts';

export const ACCOUNT_ORDERS = ['id', 'name', 'newest', 'fullest'] as const;
export const TOKEN_ORDERS = ['name', 'newest', 'least_recently_used'] as const;

export interface Browsing<Order> extends ListFilter {
  q?: string | undefined;
  sort?: Order | undefined;
  limit: number;
  /** Here it is the number of those that have been seen. */
  after: string;
}

type Ranked<Item> = { rank: string | number; item: Item };

const inRankOrder = <Item>(ranked: Ranked<Item>[]) =>
  ranked.sort((a, b) => (a.rank < b.rank ? -1 : a.rank > b.rank ? 1 : 0)).map(({ item }) => item);

export function pageAt<Item>(
  items: readonly Item[],
  { limit, after }: { limit: number; after: string },
): Results<Item> {
  const start = /^\d+$/.test(after) ? Number(after) : 0;
  const end = start + limit;
  return { items: items.slice(start, end), next: end < items.length ? String(end) : null, total: items.length };
}

const hasWords = (words: string, ...texts: (string | undefined)[]) =>
  words === '' || texts.some((text) => text && searchable(text).includes(words));

export async function browseAccounts(
  { stores, actor }: Context,
  app: string,
  { q = '', sort = 'id', ...query }: Browsing<(typeof ACCOUNT_ORDERS)[number]>,
): Promise<Results<StoredAccount>> {
  checkStaff(actor, app);
  const [now, words, ranked]: [number, string, Ranked<string>[]] = [await stores.tokens.now(), searchable(q), []];
  for await (const page of stores.lists.accounts(app, query)) {
    for (const stored of page) {
      const { id, name, created_at } = stored.membership.account;
      const rank = {
        id: () => id,
        name: () => searchable(name ?? id),
        newest: () => -created_at,
        fullest: () => -Math.max(0, ...sharedLimitsUsed(stored, now).map((limit) => shareOf(limit) || 0)),
      };
      if (hasWords(words, id, name)) ranked.push({ rank: rank[sort](), item: id });
    }
  }
  const page = pageAt(inRankOrder(ranked), query);
  const accounts = await Promise.all(page.items.map((id) => stores.accounts.get(app, id)));
  return { ...page, items: accounts.filter((account) => account !== undefined) };
}

export async function browseTokens(
  context: Context,
  app: string,
  query: Browsing<(typeof TOKEN_ORDERS)[number]> & { unused_for?: number | undefined; hinted: readonly StoredToken[] },
): Promise<Results<StoredToken>> {
  const { stores, actor } = context;
  const { q = '', sort = 'name', unused_for, hinted } = query;
  checkStaff(actor, app);
  const words = searchable(q).replace(/^sha256:/, '');
  const matches = ({ document, membership }: StoredToken) =>
    document.metadata.name !== DOCTOR &&
    (hasWords(words, document.metadata.name, document.account, membership?.account.name) ||
      document.uuid.id.startsWith(`sha256:${words}`) ||
      hinted.some((each) => each.document.uuid.id === document.uuid.id));
  const found = (await gathered(stores.lists.tokens(app, query))).filter(matches);
  const tokens = unused_for === undefined ? found : await unusedAmong(context, found, unused_for);

  const documents = tokens.map(({ document }) => document);
  const uses = sort === 'least_recently_used' ? await new ActivityLookups(context).usesOf(documents) : [];
  const ranked = tokens.map((item, i) => {
    const { metadata, account = '', created_at } = item.document;
    const byName = `${searchable(metadata.name ?? '') || '\uffff'}\t${account}`;
    return { item, rank: { name: byName, newest: -created_at, least_recently_used: uses[i]?.last_used_at ?? 0 }[sort] };
  });
  return pageAt(inRankOrder(ranked), query);
}

/** Those that are at least so many seconds old, and have had no request admitted in that time. For 0, none ever. */
export async function unusedAmong(context: Context, tokens: readonly StoredToken[], seconds: number) {
  const { historyDays } = context.settings;
  for (const { document } of tokens) checkStaff(context.actor, document.app_uuid.id);
  if (seconds > (historyDays - 1) * DAY_SECONDS)
    throw new InputError(`That is further back than the history goes: TOLLGATE_HISTORY_DAYS is ${historyDays}.`);
  const since = (await context.stores.tokens.now()) - seconds;
  const leavesTraces = (token: TokenDocument) => !isStaffToken(token) && !token.endpoints.some(namesTokenApi);
  const old = tokens.filter(({ document }) => document.created_at <= since && leavesTraces(document));
  const uses = await new ActivityLookups(context).usesOf(old.map(({ document }) => document));
  // Where only the day is known, the use may have been at its end.
  const isLongAgo = (last: number) => seconds > 0 && (last % DAY_SECONDS ? last : last + DAY_SECONDS) <= since;
  return old.filter((_, i) => !uses[i]?.last_used_at || isLongAgo(uses[i].last_used_at));
}
