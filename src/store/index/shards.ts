// The sorted sets that hold the index. There are several, so that a Cluster spreads them and moves none for long.

import { hash } from 'node:crypto';
import { newRevision, shardKey } from '../records/layout.ts';
import { StoreUnavailable } from '../redis/connection.ts';
import type { Hashes } from '../redis/hashes.ts';
import { script } from '../redis/script.ts';
import { together } from '../redis/together.ts';
import type { Entry } from './entries.ts';

export const SHARDS = Array.from({ length: 16 }, (_, n) => n);

/** The note of a change that was cut short keeps its record's entries for this long, in case it still arrives. */
const NOTE_SECONDS = 300;
const STEPS_AT_ONCE = 32;
const BUILT = 'built';

const changeScript = script('index/change');
const urgentChangeScript = script('index/change', 'allow-oom');
const readScript = script('index/read');

/** The ACL does not allow sorted sets. */
export class IndexForbidden extends Error {
  constructor() {
    super("The index needs sorted sets. Add +zadd +zrem +zrange +zlexcount to Tollgate's Redis user.");
  }
}

/** See change.lua. */
export interface Step {
  action: 'open' | 'close' | 'add' | 'turn';
  subject: string;
  name?: string;
  adds?: readonly Entry[];
  drops?: readonly Entry[];
}

/** Its two ends, as ZRANGE takes them. */
export type Range = readonly [from: string, to: string];

/** The entries that start so, from `from` on. `start` ends in ASCII. */
export const rangeOf = (start: string, from = ''): Range => [
  `[${start}${from}`,
  `(${start.slice(0, -1)}${String.fromCharCode(start.charCodeAt(start.length - 1) + 1)}`,
];

/** All entries about one record lie in one shard. */
export const shardOf = (subject: string) => Number.parseInt(hash('sha1', subject).charAt(0), 16);

export interface Answer<Value> {
  isBuilt: boolean;
  value: Value;
}

export interface Slice {
  entries: Entry[];
  /** The last entry that was looked at, if more may follow. */
  last: Entry | undefined;
}

export class Shards {
  readonly #hashes: Hashes;
  readonly #usual = together((shard: number, steps: Step[]) => this.#change(shard, steps, false), STEPS_AT_ONCE);
  readonly #urgent = together((shard: number, steps: Step[]) => this.#change(shard, steps, true), STEPS_AT_ONCE);

  constructor(hashes: Hashes) {
    this.#hashes = hashes;
  }

  /** An urgent step goes through on a Redis that is full. */
  change(step: Step, isUrgent: boolean): Promise<Answer<number>> {
    return (isUrgent ? this.#urgent : this.#usual)(shardOf(step.subject), step);
  }

  /**
   * Resolves to what to call when every record has been entered. The marks lie in each shard itself, so that one which
   * is lost, meanwhile or later, takes its mark along.
   */
  async startBuilding(): Promise<() => Promise<void>> {
    const mark = [`building ${newRevision()}`];
    await this.#onEach({ action: 'add', adds: mark }, false);
    return async () => {
      if ((await this.#onEach({ action: 'turn', drops: mark, adds: [BUILT] }, false)).includes(0))
        throw new StoreUnavailable('a part of the index was lost while it was being built');
    };
  }

  async markUnbuilt(): Promise<void> {
    await this.#onEach({ action: 'turn', drops: [BUILT] }, true);
  }

  count(shard: number, ranges: readonly Range[]): Promise<Answer<number[]>> {
    return this.#run(readScript, shard, ['0', '', ...ranges.flat()]);
  }

  /** Looks at the first `most` entries of each range, and gives those that hold `words`. */
  async read(shard: number, ranges: readonly Range[], most: number, words = ''): Promise<Answer<Slice[]>> {
    const { isBuilt, value } = await this.#run<string>(readScript, shard, [String(most), words, ...ranges.flat()]);
    const slices = value.map((text) => {
      const entries = text.split('\n');
      return { last: entries.shift() || undefined, entries };
    });
    return { isBuilt, value: slices };
  }

  async #onEach(step: Omit<Step, 'subject'>, isUrgent: boolean): Promise<number[]> {
    const answers = await Promise.all(SHARDS.map((shard) => this.#change(shard, [{ ...step, subject: '' }], isUrgent)));
    return answers.flat().map(({ value }) => value);
  }

  async #change(shard: number, steps: readonly Step[], isUrgent: boolean): Promise<Answer<number>[]> {
    const words = steps.flatMap(({ action, subject, name = '', adds = [], drops = [] }) => [
      ...[action, subject, name],
      ...[adds.join('\n'), drops.join('\n')],
    ]);
    const work = isUrgent ? urgentChangeScript : changeScript;
    const { isBuilt, value } = await this.#run<number>(work, shard, [String(NOTE_SECONDS), ...words]);
    return value.map((each) => ({ isBuilt, value: each }));
  }

  async #run<Value>(work: typeof readScript, shard: number, args: readonly string[]): Promise<Answer<Value[]>> {
    const reply = (await this.#hashes.run(work, shardKey(shard), args, 'sorted set')) as [number, ...Value[]] | null;
    if (reply === null) throw new IndexForbidden();
    const [isBuilt, ...value] = reply;
    return { isBuilt: isBuilt === 1, value };
  }
}
