type Waiting<Item, Result> = { item: Item; resolve(result: Result): void; reject(error: unknown): void };

/**
 * Makes one call of those that are made for the same key before the process next waits, so that a bulk job sends a
 * fraction of the commands. `send` resolves to a result for each item.
 */
export function together<Key, Item, Result>(
  send: (key: Key, items: Item[]) => Promise<Result[]>,
  mostAtOnce = Number.POSITIVE_INFINITY,
): (key: Key, item: Item) => Promise<Result> {
  let groups = new Map<Key, Waiting<Item, Result>[]>();

  async function sendFor(key: Key, group: Waiting<Item, Result>[]): Promise<void> {
    try {
      const items = group.map(({ item }) => item);
      const results = await send(key, items);
      for (const [i, { resolve }] of group.entries()) resolve(results[i] as Result);
    } catch (error) {
      for (const { reject } of group) reject(error);
    }
  }

  function flush(): void {
    const all = groups;
    groups = new Map();
    for (const [key, group] of all)
      for (let first = 0; first < group.length; first += mostAtOnce)
        void sendFor(key, group.slice(first, first + mostAtOnce));
  }

  return (key, item) =>
    new Promise((resolve, reject) => {
      if (groups.size === 0) setImmediate(flush);
      const waiting = { item, resolve, reject };
      if (!groups.get(key)?.push(waiting)) groups.set(key, [waiting]);
    });
}

/** For a call whose result is the same for all who ask together. It starts after each of them has asked. */
export function shared<Key, Result>(send: (key: Key) => Promise<Result>): (key: Key) => Promise<Result> {
  const ask = together(async (key: Key, askers: undefined[]) => Array<Result>(askers.length).fill(await send(key)));
  return (key) => ask(key, undefined);
}
