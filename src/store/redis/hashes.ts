import { setTimeout as sleep } from 'node:timers/promises';
import type { DayTally } from '../../core/account/history.ts';
import { meterOf, spelledAmounts } from '../../core/billing/meter.ts';
import { isPlain } from '../../core/token/limit.ts';
import type { Counter } from '../../core/token/window.ts';
import { PROBE_KEY, StoreUnavailable, within } from './connection.ts';
import { corked, type RedisClient } from './ioredis.ts';
import { scanKeys } from './scan.ts';
import type { Script } from './script.ts';
import { script } from './script.ts';
import { shared } from './together.ts';

const swapScript = script('redis/swap');
const urgentSwapScript = script('redis/swap', 'allow-oom');

/** How many keys one step of a bulk job handles. Checks get their turn on Redis between steps. */
const PAGE = 500;
const READ_PAGE = 100;
const ATTEMPTS = 60;

export type Fields = Record<string, string | undefined>;

/** A field that is `undefined` is expected to be absent, or is removed. */
export interface Change {
  expect: Fields;
  /** Empties the hash before `set`. */
  clears?: boolean;
  set?: Fields;
  /** Usage to add, by the `used:` field, or by the field that lists it. */
  carry?: [field: string, counter: Counter][];
  /** Days of history to add. */
  tallies?: readonly DayTally[];
  dropAfter?: number | undefined;
  /** It may take access away, so it goes through on a Redis that is full. */
  isUrgent?: boolean | undefined;
}

export class WrongType extends StoreUnavailable {}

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

export function* pagesOf<Item>(items: Iterable<Item>, size = PAGE): Generator<Item[]> {
  let page: Item[] = [];
  for (const item of items) {
    if (page.push(item) < size) continue;
    yield page;
    page = [];
  }
  if (page.length > 0) yield page;
}

/** Reads each item, and leaves out those that are not there. Redis works on the next page while this one is used. */
export async function* readInPages<Item, Result>(
  items: Iterable<Item>,
  read: (item: Item) => Promise<Result | undefined>,
): AsyncGenerator<Result[]> {
  const found = async (page: Promise<(Result | undefined)[]>) => (await page).filter((each) => each !== undefined);
  let current: Promise<(Result | undefined)[]> | undefined;
  for (const page of pagesOf(items, READ_PAGE)) {
    const next = Promise.all(page.map(read));
    // Its failure is met when its turn comes, if that does.
    next.catch(() => {});
    if (current) yield await found(current);
    current = next;
  }
  if (current) yield await found(current);
}

export async function gathered<Item>(pages: AsyncIterable<Item[]>): Promise<Item[]> {
  const items: Item[] = [];
  for await (const page of pages) for (const item of page) items.push(item);
  return items;
}

function carrying(field: string, counter: Counter): string[] {
  const { unit, used, resetsAt, prior } = counter;
  const before = prior ? [prior.used, prior.resetsAt] : [];
  if (!isPlain(counter)) return ['list', field, `${unit}:${meterOf(counter)}=${[used, resetsAt, ...before].join()}`];
  const keepsPrior = prior ? ['set', field.replace('used:', 'prior:'), before.join(' ')] : [];
  return ['carry', field, `${used} ${resetsAt}`, ...keepsPrior];
}

/** The store's hashes, by their names without the prefix. No call waits longer than `timeoutMs`. */
export class Hashes {
  readonly prefix: string;
  readonly #redis: RedisClient;
  readonly #timeoutMs: number;

  readonly #time = shared(() => within(this.#timeoutMs, this.#redis.time()));

  constructor(redis: RedisClient, prefix: string, timeoutMs: number) {
    this.prefix = prefix;
    this.#redis = redis;
    this.#timeoutMs = timeoutMs;
  }

  /** Unix seconds on Redis's clock. */
  async now(): Promise<number> {
    return Number((await this.#time(undefined))[0]);
  }

  async microseconds(): Promise<number> {
    const [seconds, rest] = await this.#time(undefined);
    return Number(seconds) * 1e6 + Number(rest);
  }

  all(key: string): Promise<Fields> {
    return this.#on(key, corked(this.#redis).hgetall(this.prefix + key));
  }

  async some(key: string, names: readonly string[]): Promise<Fields> {
    const values = await this.#on(key, corked(this.#redis).hmget(this.prefix + key, ...names));
    const fields: Fields = {};
    for (const [i, value] of values.entries()) if (value !== null) fields[names[i] as string] = value;
    return fields;
  }

  run(work: Script, key: string, args: readonly string[], type?: 'sorted set'): Promise<unknown> {
    return this.#on(key, work(corked(this.#redis), [this.prefix + key], args), type);
  }

  /** Redis does not say which key has the wrong type, and whoever must mend it needs to know. */
  #on<Result>(key: string, call: Promise<Result>, type = 'hash'): Promise<Result> {
    return within(this.#timeoutMs, call).catch((error: Error) => {
      throw error.message.includes('WRONGTYPE') ? new WrongType(`${this.prefix}${key} is not a ${type}`) : error;
    });
  }

  /** Makes the whole change in one step, or nothing if the hash is not as expected. */
  async swap(key: string, change: Change): Promise<boolean> {
    const { expect, clears, set = {}, carry = [], tallies = [], dropAfter, isUrgent } = change;
    const steps: string[] = [];
    for (const [field, value = ''] of Object.entries(expect)) steps.push('expect', field, value);
    if (clears) steps.push('clear', '', '');
    for (const [field, value] of Object.entries(set))
      steps.push(value === undefined ? 'remove' : 'set', field, value ?? '');
    for (const [field, counter] of carry) steps.push(...carrying(field, counter));
    for (const { day, meters, granted } of tallies) {
      if (meters) steps.push('amounts', `${day}:meters`, spelledAmounts(meters));
      if (granted) steps.push('amounts', `${day}:granted`, spelledAmounts(granted));
    }
    if (tallies.length > 0)
      steps.push('tally', '', tallies.map(({ day, requests, units }) => `${day} ${requests} ${units} `).join(''));
    if (dropAfter) steps.push('expire', String(dropAfter), '');
    return (await this.run(isUrgent ? urgentSwapScript : swapScript, key, steps)) === 1;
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
    for await (const keys of this.keys(start, 'may repeat')) found.push(...keys.filter((key) => key > after));
    return found.sort().filter((key, i) => key !== found[i - 1]);
  }
}
