import { hash } from 'node:crypto';
import { InputError } from '../../input/input-error.ts';
import type { Sequence } from '../spool.ts';

/** Takes note of keys, and tells which may have come twice. It keeps a short digest of each, to save memory. */
export class Repeats {
  readonly #seen = new Set<number>();
  readonly #again = new Set<string>();

  note(key: string): void {
    const digest = Number.parseInt(hash('sha1', key).slice(0, 13), 16);
    if (this.#seen.has(digest)) this.#again.add(key);
    this.#seen.add(digest);
  }

  /** Makes one item of those with the same key, where the first of them stood. Throws one error for all that `merge` refuses. */
  merged<Item>(
    items: Sequence<Item>,
    keyOf: (item: Item) => string,
    merge: (earlier: Item, later: Item) => Item,
  ): Sequence<Item> {
    if (this.#again.size === 0) return items;
    const [wholes, problems]: [Map<string, Item>, string[]] = [new Map(), []];
    let length = items.length;
    for (const item of items) {
      const key = keyOf(item);
      const earlier = wholes.get(key);
      if (earlier) length--;
      try {
        if (this.#again.has(key)) wholes.set(key, earlier ? merge(earlier, item) : item);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        problems.push(...error.problems);
      }
    }
    if (problems.length > 0) throw new InputError(problems);
    return {
      length,
      *[Symbol.iterator]() {
        const given = new Set<string>();
        for (const item of items) {
          const key = keyOf(item);
          const whole = wholes.get(key);
          if (!whole) yield item;
          else if (!given.has(key) && given.add(key)) yield whole;
        }
      },
    };
  }
}

/** The same for items whose keys have not been noted yet. */
export function withRepeatsMerged<Item>(
  items: Sequence<Item>,
  keyOf: (item: Item) => string,
  merge: (earlier: Item, later: Item) => Item,
): Sequence<Item> {
  const repeats = new Repeats();
  for (const item of items) repeats.note(keyOf(item));
  return repeats.merged(items, keyOf, merge);
}
