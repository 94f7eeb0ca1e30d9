// Lists by the search index. What it names is read from the store itself, and an entry that leads nowhere is removed.

import { fingerprintIn, type Listed, searchable, tokenField } from '../store/index/search-index.ts';
import type { Context } from './context.ts';
import { accountReport, planReport, tokenReport } from './reports.ts';
import { checkAdmin } from './rights.ts';

export interface Query {
  q: string;
  after: string;
  limit: number;
}

export class Search {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  plans(app: string, query: Query) {
    return this.#find(app, 'plans', query, async (id) => {
      const plan = await this.#context.stores.plans.get(app, id);
      return plan && planReport(plan);
    });
  }

  accounts(app: string, { plan, ...query }: Query & { plan?: string | undefined }) {
    return this.#find(app, 'accounts', { ...query, label: plan }, async (id, now) => {
      const account = await this.#context.stores.accounts.get(app, id);
      return account && accountReport(account, now);
    });
  }

  tokens(app: string, query: Query) {
    return this.#find(app, 'tokens', query, async (field, now) => {
      const token = await this.#context.stores.tokens.get(fingerprintIn(field));
      const isCurrent = token?.document.app_uuid.id === app && tokenField(token.document) === field;
      return isCurrent ? tokenReport(token, now) : undefined;
    });
  }

  async #find<Item>(
    app: string,
    name: Listed,
    { q, ...rest }: Query & { label?: string | undefined },
    read: (field: string, now: number) => Promise<Item | undefined>,
  ) {
    const { stores, actor } = this.#context;
    checkAdmin(actor, app);
    const [list, now] = [stores.index.list(app, name), await stores.tokens.now()];
    const { fields, total, next } = await list.find({ ...rest, words: searchable(q).replace(/^sha256:/, '') });
    const items = await Promise.all(
      fields.map(async (field) => (await read(field, now)) ?? list.put(field, undefined)),
    );
    const data = items.filter((item) => item !== undefined);
    return { data, next, total: total - (items.length - data.length) };
  }
}
