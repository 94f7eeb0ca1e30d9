// Finds plans, accounts and tokens by any part of what they are called, and the tokens that end soon.

import type { Located, StoredAccount, StoredPlan } from '../records/locate.ts';
import { gathered } from '../redis/hashes.ts';
import { accountEntries, type Entry, listOf, planEntries, searchable, timeColumn, tokenEntries } from './entries.ts';
import { accountLists, type Lists, type Records } from './lists.ts';
import { inRedisOrder, isBefore, past, type Row } from './reader.ts';
import type { Found, StoreIndex } from './store-index.ts';

/** A digest matches only from its start, and by this many digits at least. */
const FEWEST_DIGITS = 6;

export interface Query {
  q: string;
  after: string;
  limit: number;
}

export interface Results<Item> {
  items: Item[];
  next: string | null;
  /** On all pages. */
  total: number;
}

/** One kind of thing to search for. */
interface Searched<Item> {
  app: string;
  lists: string[];
  /** The entries of all its records, for when the index cannot be used. */
  scan(): AsyncIterable<Entry[]>;
  matches(rest: string, words: string): boolean;
  /** What it is sorted by. */
  keyOf(row: Row): string;
  find(key: string): Promise<Found<Item>>;
}

const BY_ID = {
  matches: (rest: string, words: string) => rest.includes(words),
  keyOf: ({ rest }: Row) => rest.slice(0, rest.indexOf('\t')),
};

/** A name or a time, and then a digest. */
const firstTwoColumns = ({ rest }: Row) => rest.slice(0, rest.lastIndexOf('\t'));

function tokenMatches(rest: string, words: string): boolean {
  const digestAt = rest.indexOf('\t') + 1;
  return (
    rest.indexOf(words) + words.length < digestAt ||
    rest.includes(words, rest.lastIndexOf('\t')) ||
    (words.length >= FEWEST_DIGITS && rest.startsWith(words, digestAt))
  );
}

async function* entriesOf<Item>(pages: AsyncIterable<Item[]> | Iterable<Item[]>, of: (item: Item) => Entry[]) {
  for await (const page of pages) yield page.flatMap(of);
}

const rowsIn = (lists: readonly string[], entries: readonly Entry[]): Row[] =>
  lists.flatMap((start) =>
    entries.filter((entry) => entry.startsWith(start)).map((entry) => ({ entry, rest: entry.slice(start.length) })),
  );

export class Search {
  readonly #index: StoreIndex;
  readonly #lists: Lists;
  readonly #records: Records;

  constructor(index: StoreIndex, lists: Lists, records: Records) {
    this.#index = index;
    this.#lists = lists;
    this.#records = records;
  }

  plans(app: string, query: Query): Promise<Results<StoredPlan>> {
    return this.#search(query, {
      ...BY_ID,
      app,
      lists: [listOf('plan', app)],
      scan: () => entriesOf(this.#lists.plans(app), ({ document }) => planEntries(app, document.id)),
      find: (id) => this.#lists.planAt(app, id),
    });
  }

  accounts(app: string, plan: string | undefined, query: Query): Promise<Results<StoredAccount>> {
    return this.#search(query, {
      ...BY_ID,
      app,
      lists: accountLists(app, { plan }),
      scan: () => entriesOf(this.#records.accounts.list(app), ({ membership }) => accountEntries(membership.account)),
      find: (id) => this.#lists.accountAt(app, id),
    });
  }

  /** By name. */
  tokens(app: string, query: Query): Promise<Results<Located>> {
    return this.#search(query, this.#tokensIn(app, listOf('name', app)));
  }

  /** The first `limit` tokens that end from `now` to `until`, soonest first. */
  async tokensEnding(app: string, now: number, until: number, limit: number): Promise<Located[]> {
    const searched = this.#tokensIn(app, listOf('ending', app));
    const [after, end] = [timeColumn(now - 1), timeColumn(until + 1)];
    const { rows } = await this.#first(searched, '', past(after), 2 * limit);
    const soon = rows.filter(({ rest }) => rest < end);
    return (await this.#current(searched, soon)).slice(0, limit);
  }

  #tokensIn(app: string, list: string): Searched<Located> {
    const { tokens } = this.#records;
    return {
      app,
      lists: [list],
      scan: () => entriesOf(tokens.list(app), ({ document }) => tokenEntries(document, undefined)),
      matches: (rest, words) => rest.includes(words) && tokenMatches(rest, words),
      keyOf: firstTwoColumns,
      find: (key) => this.#lists.tokenAt(app, key.slice(key.indexOf('\t') + 1)),
    };
  }

  async #search<Item>({ q, after, limit }: Query, searched: Searched<Item>): Promise<Results<Item>> {
    const words = searchable(q).replace(/^sha256:/, '');
    const { rows, total } = await this.#first(searched, words, past(after), limit + 1);
    const shown = rows.slice(0, limit);
    const items = await this.#current(searched, shown);
    const last = rows.length > limit ? shown.at(-1) : undefined;
    return { items, next: last ? searched.keyOf(last) : null, total: total - (shown.length - items.length) };
  }

  /** The first `most` rows that match, from `from` on, and how many match in all. */
  async #first(searched: Searched<unknown>, words: string, from: string, most: number) {
    const { app, lists, matches } = searched;
    const { read } = this.#index;
    const isWhole = await read.isWhole(app);
    let [rows, total]: [Row[], number] = [[], 0];
    if (isWhole && words === '') {
      for await (const page of read.walk(lists, from)) if (rows.push(...page) >= most) break;
      return { rows: rows.slice(0, most), total: (await read.count(lists)).reduce((sum, each) => sum + each) };
    }

    function hear(some: Row[]): void {
      const matching = some.filter(({ rest }) => matches(rest, words));
      const end = rows[most - 1]?.rest;
      const [isEarly, isBeforeEnd] = [isBefore(from), end === undefined ? () => true : isBefore(end)];
      const added = matching.filter(({ rest }) => isBeforeEnd(rest) && !isEarly(rest));
      total += matching.length;
      if (added.length > 0) rows = inRedisOrder([...rows, ...added]).slice(0, most);
    }
    if (isWhole) await read.find(lists, words, hear);
    else for await (const entries of searched.scan()) hear(rowsIn(lists, entries));
    return { rows, total };
  }

  /** The records that still are as these rows say. */
  async #current<Item>({ find, keyOf }: Searched<Item>, rows: Row[]): Promise<Item[]> {
    const asListed = async (key: string, { entry }: Row) => {
      const found = await find(key);
      return found?.entries.includes(entry) ? found : undefined;
    };
    return gathered(this.#index.recordsOf([rows], asListed, keyOf));
  }
}
