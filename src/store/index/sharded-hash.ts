// One list of the overview's sums. It lies in many small hashes, so that no call on it keeps Redis from a Check for long.

import { hash } from 'node:crypto';
import { indexKey } from '../records/layout.ts';
import type { Hashes } from '../redis/hashes.ts';
import type { Script } from '../redis/script.ts';
import { script } from '../redis/script.ts';

const PARTS = 64;
const PARTS_AT_ONCE = 4;

const topScript = script('index/top');
const addScript = script('index/add');

export function addTo(hashes: Hashes, key: string, amounts: Iterable<[string, number]>, keptSeconds: number) {
  return hashes.run(addScript, key, [keptSeconds, ...[...amounts].flat()].map(String));
}

export class ShardedHash {
  readonly #hashes: Hashes;
  readonly #key: string;

  constructor(hashes: Hashes, app: string, name: string) {
    this.#hashes = hashes;
    this.#key = indexKey(app, name);
  }

  /** Without a value, the entry is removed. */
  async put(field: string, value: string | undefined): Promise<void> {
    await this.#hashes.swap(this.#partOf(field), {
      expect: {},
      set: { [field]: value },
      isUrgent: value === undefined,
    });
  }

  async add(amounts: ReadonlyMap<string, number>, keptSeconds: number): Promise<void> {
    const byPart = new Map<string, [string, number][]>();
    for (const entry of amounts) {
      const part = this.#partOf(entry[0]);
      byPart
        .set(part, byPart.get(part) ?? [])
        .get(part)
        ?.push(entry);
    }
    await Promise.all([...byPart].map(([part, entries]) => addTo(this.#hashes, part, entries, keptSeconds)));
  }

  /** Highest first. */
  async top(count: number, now: number): Promise<{ field: string; score: number }[]> {
    const entries: { field: string; score: number }[] = [];
    for await (const reply of this.#onEachPart(topScript, [String(count), String(now)])) {
      const list = reply as (string | number)[];
      for (let i = 0; i < list.length; i += 2) entries.push({ field: String(list[i]), score: Number(list[i + 1]) });
    }
    return entries.sort((a, b) => b.score - a.score).slice(0, count);
  }

  #partOf(field: string): string {
    return `${this.#key}/${Number.parseInt(hash('sha1', field).slice(0, 2), 16) % PARTS}`;
  }

  async *#onEachPart(work: Script, args: readonly string[]): AsyncGenerator<unknown> {
    for (let first = 0; first < PARTS; first += PARTS_AT_ONCE) {
      const keys = Array.from({ length: PARTS_AT_ONCE }, (_, i) => `${this.#key}/${first + i}`);
      yield* await Promise.all(keys.map((key) => this.#hashes.run(work, key, args)));
    }
  }
}
