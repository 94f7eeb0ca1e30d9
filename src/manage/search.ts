import { hintInPart, isFingerprint } from '../core/token/fingerprint.ts';
import type { Query, Results } from '../store/index/search.ts';
import type { StoredAccount, StoredPlan, StoredToken } from '../store/records/locate.ts';
import { gathered } from '../store/redis/hashes.ts';
import {
  type ACCOUNT_ORDERS,
  type Browsing,
  browseAccounts,
  browseTokens,
  pageAt,
  type TOKEN_ORDERS,
} from './browse.ts';
import type { Context } from './context.ts';
import { checkStaff } from './rights.ts';
import { tokensHinted } from './token-names.ts';

/** Words that fit more customers than this, or more tokens, are not taken for a customer's name. */
const [MOST_CUSTOMERS, MOST_TOKENS] = [20, 1000];

/** Finds things by any part of what they are called. */
export class Search {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  plans(app: string, query: Query): Promise<Results<StoredPlan>> {
    return this.#in(app).search.plans(app, query);
  }

  accounts(app: string, query: Browsing<(typeof ACCOUNT_ORDERS)[number]>): Promise<Results<StoredAccount>> {
    const { q = '', plan, state, sort = 'id' } = query;
    if (state || sort !== 'id') return browseAccounts(this.#context, app, query);
    return this.#in(app).search.accounts(app, plan, { ...query, q });
  }

  /** Also by the start of a secret, and by the name of the token's account. */
  async tokens(
    app: string,
    query: Browsing<(typeof TOKEN_ORDERS)[number]> & { unused_for?: number | undefined },
  ): Promise<Results<StoredToken>> {
    const stores = this.#in(app);
    const { q = '', limit, after, sort = 'name', ...filter } = query;
    // The index has only each token's newest secret.
    const holder = isFingerprint(q) ? await stores.tokens.find(q, app) : undefined;
    const hinted = holder ? [holder] : await tokensHinted(stores, hintInPart(q), app);
    if (sort !== 'name' || Object.values(filter).some((value) => value !== undefined))
      return browseTokens(this.#context, app, { ...query, hinted });

    const named = await stores.search.tokens(app, { q, limit, after });
    if (q.trim() === '' || named.total > MOST_TOKENS) return named;
    const ofCustomers = await this.#tokensOfCustomers(app, q);
    if (hinted.length + ofCustomers.length === 0) return named;
    const isWhole = named.items.length === named.total;
    const all = (isWhole ? named : await stores.search.tokens(app, { q, limit: MOST_TOKENS, after: '' })).items;
    const byFingerprint = new Map([...hinted, ...all, ...ofCustomers].map((token) => [token.document.uuid.id, token]));
    return byFingerprint.size > all.length ? pageAt([...byFingerprint.values()], query) : named;
  }

  async #tokensOfCustomers(app: string, q: string): Promise<StoredToken[]> {
    const { search, lists } = this.#context.stores;
    const { items, next } = await search.accounts(app, undefined, { q, limit: MOST_CUSTOMERS, after: '' });
    const tokensOf = ({ membership }: StoredAccount) => gathered(lists.tokens(app, { account: membership.account.id }));
    return next ? [] : (await Promise.all(items.map(tokensOf))).flat();
  }

  #in(app: string) {
    checkStaff(this.#context.actor, app);
    return this.#context.stores;
  }
}
