// What finds records without a scan. It only names candidates, which are then read from the records themselves.

import { DAY_SECONDS } from '../../core/account/history.ts';
import { UPKEEP_KEY } from '../records/layout.ts';
import type { Hashes } from '../redis/hashes.ts';
import { Apps } from './apps.ts';
import type { Entry } from './entries.ts';
import { hasOlderUsage } from './older-usage.ts';
import { IndexReader, type Row } from './reader.ts';
import { buildIfSmall, checkIndex, type Differences, type IndexParts, type Pace, reindex } from './reindex.ts';
import { Shards } from './shards.ts';
import { IndexWriter } from './writer.ts';

/** A store with no more keys than this is indexed by the first record that is added to it. */
const SMALL_STORE = 2000;
const BETWEEN_TRIES_MS = 60_000;
/** Checks share the process that keeps the index up, so that rests for most of the time. */
const REST_FOR_WORK = 3;
/** How many records are read at a time. Checks get their turn between. */
const READ_AT_ONCE = 8;

/** What is behind an entry: the record and all the entries that it calls for. */
export type Found<Item> = { item: Item | undefined; entries: readonly Entry[] } | undefined;

export class StoreIndex {
  readonly apps: Apps;
  readonly read: IndexReader;
  readonly write: IndexWriter;
  readonly #parts: IndexParts;
  #building: Promise<void> | undefined;
  #nextTry = 0;

  constructor(hashes: Hashes) {
    const shards = new Shards(hashes);
    this.apps = new Apps(hashes, shards);
    this.read = new IndexReader(shards, this.apps);
    this.write = new IndexWriter(hashes, shards, this.apps, () => this.#buildIfSmall());
    this.#parts = { hashes, shards, apps: this.apps, writer: this.write };
  }

  /**
   * The records behind these rows, in their order, a few at a time. A row starts with its record's key, which `find` is
   * given. An entry that its record does not call for is dropped.
   */
  async *recordsOf<Item>(
    pages: AsyncIterable<Row[]> | Iterable<Row[]>,
    find: (key: string, row: Row) => Promise<Found<Item>>,
    keyOf = ({ rest }: Row) => rest.slice(0, rest.indexOf('\t')),
  ): AsyncGenerator<Item[]> {
    let previous: string | undefined;
    for await (const rows of pages) {
      for (let first = 0; first < rows.length; first += READ_AT_ONCE) {
        const some = rows.slice(first, first + READ_AT_ONCE);
        const found = await Promise.all(some.map((row) => find(keyOf(row), row)));
        const surplus = some.filter(({ entry }, i) => !found[i]?.entries.includes(entry));
        await this.write.drop(surplus.map(({ entry }) => entry));
        // A record that is being changed has its old entry and its new one.
        yield some.flatMap((row, i) => {
          const isRepeated = keyOf(row) === previous;
          previous = keyOf(row);
          return isRepeated ? [] : (found[i]?.item ?? []);
        });
      }
    }
  }

  /** What to tell the operator if look-ups must scan until a reindex. What the ACL forbids is told elsewhere. */
  async warning(): Promise<{ detail: string; mend: string } | undefined> {
    const [state, apps, marked] = await Promise.all([this.read.state(), this.apps.all(), this.apps.behind()]);
    const hasUsage = await Promise.all(apps.map((app) => hasOlderUsage(this.#parts.hashes, app)));
    const behind = apps.filter((app, i) => marked.includes(app) || hasUsage[i]);
    if (state === 'forbidden' || (state === 'built' ? behind : apps).length === 0) return undefined;
    const some = behind.slice(0, 3).join(', ') + (behind.length > 3 ? ' and others' : '');
    const cause =
      state === 'built' ? `The index may lack what an older release has saved for ${some}` : 'This store has no index';
    return {
      detail: `${cause}, so lists, searches and usage reports scan the whole database.`,
      mend: 'Run "tollgate reindex" once no older replica is left.',
    };
  }

  reindex(pace?: Pace): Promise<Differences> {
    return reindex(this.#parts, pace);
  }

  check(pace?: Pace): Promise<Differences> {
    return checkIndex(this.#parts, pace);
  }

  /** Reindexes once a day over all replicas, if the index has been built: that first time is the operator's to choose. */
  async keepUp(signal: AbortSignal): Promise<Differences | undefined> {
    const { hashes } = this.#parts;
    const claim = { expect: { state: undefined }, set: { state: 'claimed' }, dropAfter: DAY_SECONDS };
    if ((await this.read.state()) !== 'built' || !(await hashes.swap(UPKEEP_KEY, claim))) return undefined;
    return this.reindex({ rest: REST_FOR_WORK, signal }).catch(async (error: unknown) => {
      await hashes.swap(UPKEEP_KEY, { expect: {}, clears: true, isUrgent: true });
      throw error;
    });
  }

  /** Never rejects: the record has been saved, and look-ups can scan. */
  async #buildIfSmall(): Promise<void> {
    if (performance.now() < this.#nextTry) return;
    this.#building ??= buildIfSmall(this.#parts, SMALL_STORE)
      .catch(() => false)
      .then((isBuilt) => {
        this.#building = undefined;
        if (!isBuilt) this.#nextTry = performance.now() + BETWEEN_TRIES_MS;
      });
    await this.#building;
  }
}
