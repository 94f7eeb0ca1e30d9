type Waiting<Item, Result> = { item: Item; resolve(result: Result): void; reject(error: unknown): void };

/**
 * Makes one call of those that are made for the same key before the process next waits, so that a bulk job sends a
 * fraction of the commands. `send` resolves to a result for each item.
 */
export function together<Key, Item, Result>(
  send: (key: Key, items: Item[]) => Promise<Result[]>,
  mostAtOnce = Number.POSITIVE_INFINITY,
): (key: Key, item: Item) => Promise<Result> {
  const groups = new Map<Key, Waiting<Item, Result>[]>();

  async function flush(key: Key, group: Waiting<Item, Result>[]): Promise<void> {
    if (groups.get(key) === group) groups.delete(key);
    try {
      const results = await send(
        key,
        group.map(({ item }) => item),
      );
      for (const [i, { resolve }] of group.entries()) resolve(results[i] as Result);
    } catch (error) {
      for (const { reject } of group) reject(error);
    }
  }

  return (key, item) =>
    new Promise((resolve, reject) => {
      let group = groups.get(key);
      if (!group || group.length >= mostAtOnce) {
        group = [];
        groups.set(key, group);
        setImmediate(flush, key, group);
      }
      group.push({ item, resolve, reject });
    });
}

/** For a call whose result is the same for all who ask together. It starts after each of them has asked. */
export function shared<Key, Result>(send: (key: Key) => Promise<Result>): (key: Key) => Promise<Result> {
  const ask = together(async (key: Key, askers: undefined[]) => Array<Result>(askers.length).fill(await send(key)));
  return (key) => ask(key, undefined);
}
