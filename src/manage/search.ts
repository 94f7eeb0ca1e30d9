import type { Query, Results } from '../store/index/search.ts';
import type { Context } from './context.ts';
import { accountReport, planReport, tokenReport } from './reports.ts';
import { checkAdmin } from './rights.ts';

/** Finds things by any part of what they are called. */
export class Search {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  plans(app: string, query: Query) {
    return this.#reported(this.#in(app).plans(app, query), planReport);
  }

  accounts(app: string, { plan, ...query }: Query & { plan?: string | undefined }) {
    return this.#reported(this.#in(app).accounts(app, plan, query), accountReport);
  }

  tokens(app: string, query: Query) {
    return this.#reported(this.#in(app).tokens(app, query), tokenReport);
  }

  async #reported<Item, Report>(results: Promise<Results<Item>>, report: (item: Item, now: number) => Report) {
    const [{ items, next, total }, now] = await Promise.all([results, this.#context.stores.tokens.now()]);
    return { data: items.map((item) => report(item, now)), next, total };
  }

  #in(app: string) {
    checkAdmin(this.#context.actor, app);
    return this.#context.stores.search;
  }
}
