import { setTimeout as sleep } from 'node:timers/promises';
import type { DayTally } from '../../core/account/history.ts';
import type { Counter } from '../../core/token/window.ts';
import { PROBE_KEY, StoreUnavailable, within } from './connection.ts';
import type { RedisClient } from './ioredis.ts';
import { scanKeys } from './scan.ts';
import type { Script } from './script.ts';
import { script } from './script.ts';

const swapScript = script('redis/swap');
const urgentSwapScript = script('redis/swap', 'allow-oom');

/** How many keys one step of a bulk job handles. Checks get their turn on Redis between steps. */
const PAGE = 500;
const ATTEMPTS = 60;

export type Fields = Record<string, string | undefined>;

/** A field that is `undefined` is expected to be absent, or is removed. */
export interface Change {
  expect: Fields;
  /** Empties the hash before `set`. */
  clears?: boolean;
  set?: Fields;
  /** Usage to add, by the `used:` field. */
  carry?: [field: string, counter: Counter][];
  /** Days of history to add. */
  tallies?: readonly DayTally[];
  dropAfter?: number | undefined;
  /** It may take access away, so it goes through on a Redis that is full. */
  isUrgent?: boolean | undefined;
}

/** What an attempt returns when somebody else changed something first. */
export const AGAIN = Symbol('again');

export async function untilSettled<Result>(attempt: () => Promise<Result | typeof AGAIN>): Promise<Result> {
  for (let made = 0; made < ATTEMPTS; made++) {
    const result = await attempt();
    if (result !== AGAIN) return result;
    // Two that cancel each other must not go on in step.
    await sleep(Math.random() * made * 2);
  }
  throw new StoreUnavailable('others kept changing the same thing; try again');
}

export function* pagesOf<Item>(items: readonly Item[]): Generator<Item[]> {
  for (let start = 0; start < items.length; start += PAGE) yield items.slice(start, start + PAGE);
}

export async function gathered<Item>(pages: AsyncIterable<Item[]>): Promise<Item[]> {
  const items: Item[] = [];
  for await (const page of pages) for (const item of page) items.push(item);
  return items;
}

/** The store's hashes, by their names without the prefix. No call waits longer than `timeoutMs`. */
export class Hashes {
  readonly prefix: string;
  readonly #redis: RedisClient;
  readonly #timeoutMs: number;

  constructor(redis: RedisClient, prefix: string, timeoutMs: number) {
    this.prefix = prefix;
    this.#redis = redis;
    this.#timeoutMs = timeoutMs;
  }

  /** Unix seconds on Redis's clock. */
  async now(): Promise<number> {
    const [seconds] = await within(this.#timeoutMs, this.#redis.time());
    return Number(seconds);
  }

  all(key: string): Promise<Fields> {
    return this.#on(key, this.#redis.hgetall(this.prefix + key));
  }

  async some(key: string, names: readonly string[]): Promise<Fields> {
    const values = await this.#on(key, this.#redis.hmget(this.prefix + key, ...names));
    const fields: Fields = {};
    for (const [i, value] of values.entries()) if (value !== null) fields[names[i] as string] = value;
    return fields;
  }

  run(work: Script, key: string, args: readonly string[], type?: 'sorted set'): Promise<unknown> {
    return this.#on(key, work(this.#redis, [this.prefix + key], args), type);
  }

  /** Redis does not say which key has the wrong type, and whoever must mend it needs to know. */
  #on<Result>(key: string, call: Promise<Result>, type = 'hash'): Promise<Result> {
    return within(this.#timeoutMs, call).catch((error: Error) => {
      throw error.message.includes('WRONGTYPE') ? new StoreUnavailable(`${this.prefix}${key} is not a ${type}`) : error;
    });
  }

  /** Makes the whole change in one step, or nothing if the hash is not as expected. */
  async swap(key: string, change: Change): Promise<boolean> {
    const { expect, clears, set = {}, carry = [], tallies = [], dropAfter, isUrgent } = change;
    const steps = [
      ...Object.entries(expect).map(([field, value = '']) => ['expect', field, value]),
      clears ? ['clear', '', ''] : [],
      ...Object.entries(set).map(([field, value]) =>
        value === undefined ? ['remove', field, ''] : ['set', field, value],
      ),
      ...carry.map(([field, { used, resetsAt, prior }]) => [
        ...['carry', field, `${used} ${resetsAt}`],
        ...(prior ? ['set', field.replace('used:', 'prior:'), `${prior.used} ${prior.resetsAt}`] : []),
      ]),
      ...tallies.map(({ day, requests, units }) => ['tally', String(day), `${requests} ${units}`]),
      dropAfter ? ['expire', String(dropAfter), ''] : [],
    ];
    return (await this.run(isUrgent ? urgentSwapScript : swapScript, key, steps.flat())) === 1;
  }

  /**
   * The keys that start so, a page at a time, in no order. It scans, so it needs no index that could fall out of step.
   * To give each only once, it must remember them all.
   */
  async *keys(start: string, repeats?: 'may repeat'): AsyncGenerator<string[]> {
    const pattern = `${(this.prefix + start).replace(/[*?[\]\\]/g, '\\$&')}*`;
    const options = { pattern, probe: this.prefix + PROBE_KEY, pageSize: PAGE, timeoutMs: this.#timeoutMs };
    const seen = new Set<string>();
    for await (const keys of scanKeys(this.#redis, options)) {
      const fresh = repeats ? keys : keys.filter((key) => !seen.has(key) && seen.add(key));
      yield fresh.map((key) => key.slice(this.prefix.length));
    }
  }

  async sortedKeys(start: string, after = ''): Promise<string[]> {
    const found: string[] = [];
    for await (const keys of this.keys(start)) found.push(...keys.filter((key) => key > after));
    return found.sort();
  }
}
