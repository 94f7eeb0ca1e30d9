// Reads lists of the index, which lie in all of its shards at once.

import { StoreUnavailable } from '../redis/connection.ts';
import { WrongType } from '../redis/hashes.ts';
import type { Apps } from './apps.ts';
import type { Entry } from './entries.ts';
import { type Answer, IndexForbidden, type Range, rangeOf, SHARDS, type Shards, type Slice } from './shards.ts';

/** Of each shard. The first round fills a usual page, and later ones serve a longer walk. */
const FIRST_ROUND = 16;
const LARGEST_ROUND = 128;
/** How many entries one call of a search looks at. Checks get their turn on Redis between calls. */
const SEARCHED_AT_ONCE = 500;
const SEARCHERS = 2;

/** An entry, and what follows the start of its list. */
export interface Row {
  entry: Entry;
  rest: string;
}

/** Redis sorts by bytes, and JavaScript by halves of characters. */
const sortable = (text: string) => (/[^\0-\x7f]/.test(text) ? Buffer.from(text).toString('latin1') : text);

/** Against a bound in ASCII, the two orders agree. */
export function isBefore(bound: string): (text: string) => boolean {
  const key = sortable(bound);
  return key === bound ? (text) => text < bound : (text) => sortable(text) < key;
}

export const inRedisOrder = (rows: Row[]) =>
  rows
    .map((row) => ({ row, key: sortable(row.rest) }))
    .sort((a, b) => (a.key < b.key ? -1 : 1))
    .map(({ row }) => row);

/** What follows a list's start in the first entry after all those with this key. */
export const past = (key: string) => key && `${key}\n`;

function ifBuilt<Value>({ isBuilt, value }: Answer<Value>): Value {
  if (!isBuilt) throw new StoreUnavailable('the index was lost while it was being read');
  return value;
}

export class IndexReader {
  readonly #shards: Shards;
  readonly #apps: Apps;

  constructor(shards: Shards, apps: Apps) {
    this.#shards = shards;
    this.#apps = apps;
  }

  async state(): Promise<'built' | 'unbuilt' | 'forbidden'> {
    try {
      const answers = await Promise.all(SHARDS.map((shard) => this.#shards.count(shard, [])));
      return answers.every(({ isBuilt }) => isBuilt) ? 'built' : 'unbuilt';
    } catch (error) {
      if (error instanceof IndexForbidden) return 'forbidden';
      // Something else lies under a shard's name. That must not stand between anybody and a revoke.
      if (error instanceof WrongType) return 'unbuilt';
      throw error;
    }
  }

  /** Whether it names every record of this app, or of all apps. If not, a look-up must scan. */
  async isWhole(app: string | undefined): Promise<boolean> {
    const [state, areIndexed] = await Promise.all([this.state(), this.#apps.areIndexed(app)]);
    return state === 'built' && areIndexed;
  }

  /** How many entries each of the lists with these starts has. */
  async count(starts: readonly string[]): Promise<number[]> {
    const ranges = starts.map((start) => rangeOf(start));
    const counts = (await Promise.all(SHARDS.map((shard) => this.#shards.count(shard, ranges)))).map(ifBuilt);
    return starts.map((_, i) => counts.reduce((sum, ofShard) => sum + (ofShard[i] ?? 0), 0));
  }

  /** The lists with these starts as one, in the order of what follows the start, from `from` on. */
  async *walk(starts: readonly string[], from = ''): AsyncGenerator<Row[]> {
    for (let most = FIRST_ROUND; ; most = Math.min(2 * most, LARGEST_ROUND)) {
      const ranges = starts.map((start) => rangeOf(start, from));
      const answers = await Promise.all(SHARDS.map((shard) => this.#shards.read(shard, ranges, most)));
      const slices = answers.flatMap((answer) =>
        ifBuilt(answer).map(({ entries, last }, i) => {
          const rowOf = (entry: Entry) => ({ entry, rest: entry.slice(starts[i]?.length) });
          return { rows: entries.map(rowOf), last: last === undefined ? [] : [rowOf(last)] };
        }),
      );
      // A shard that has more may have some before the later entries of another.
      const [horizon] = inRedisOrder(slices.flatMap(({ last }) => last));
      const end = horizon && sortable(horizon.rest);
      yield inRedisOrder(slices.flatMap(({ rows }) => rows).filter(({ rest }) => !end || sortable(rest) <= end));
      if (!horizon) return;
      from = `${horizon.rest}\0`;
    }
  }

  /** Tells `hear` of every entry that has these words after its list's start, in no order. */
  async find(starts: readonly string[], words: string, hear: (rows: Row[]) => void): Promise<void> {
    const parts = SHARDS.flatMap((shard) => starts.map((start) => ({ shard, start })));
    const search = async () => {
      for (let part = parts.pop(); part; part = parts.pop()) {
        const { shard, start } = part;
        for (let range: Range | undefined = rangeOf(start); range; ) {
          const [slice]: Slice[] = ifBuilt(await this.#shards.read(shard, [range], SEARCHED_AT_ONCE, words));
          hear(slice?.entries.map((entry) => ({ entry, rest: entry.slice(start.length) })) ?? []);
          range = slice?.last === undefined ? undefined : [`(${slice.last}`, range[1]];
        }
      }
    };
    await Promise.all(Array.from({ length: SEARCHERS }, search));
  }
}
