// The list of apps, which also says for each whether the index may lack some of its records.

import { APPS_KEY, newRevision } from '../records/layout.ts';
import type { Hashes } from '../redis/hashes.ts';
import { shared } from '../redis/together.ts';
import type { Shards } from './shards.ts';

const INDEXED = 'indexed';
/** Version 0.2 writes this after each save, which is how we learn of one. */
const BEHIND = '1';

export class Apps {
  readonly #hashes: Hashes;

  readonly #shards: Shards;

  /** An app that is new is indexed from its start. Resolves to whether it is the first in the list. */
  readonly note = shared(async (app: string) => {
    if (Object.hasOwn(await this.#hashes.some(APPS_KEY, [app]), app)) return false;
    const isFirst = (await this.all()).length === 0;
    // If there is an index all the same, then this list has been lost, and what it said with it.
    if (isFirst) await this.#shards.markUnbuilt();
    await this.#set(app, { [app]: undefined }, INDEXED);
    return isFirst;
  });

  /** Until the next reindex, this app's look-ups scan. */
  readonly markBehind = shared((app: string) => this.#set(app, {}, BEHIND));

  constructor(hashes: Hashes, shards: Shards) {
    this.#hashes = hashes;
    this.#shards = shards;
  }

  async all(): Promise<string[]> {
    return Object.keys(await this.#hashes.all(APPS_KEY)).sort();
  }

  /** Whether the index has been told of every save, in this app or in all. An empty list vouches for nothing. */
  async areIndexed(app: string | undefined): Promise<boolean> {
    const own = app === undefined ? [] : Object.values(await this.#hashes.some(APPS_KEY, [app]));
    if (own.length > 0) return own[0] === INDEXED;
    const marks = Object.values(await this.#hashes.all(APPS_KEY));
    return marks.length > 0 && (app !== undefined || marks.every((mark) => mark === INDEXED));
  }

  async behind(): Promise<string[]> {
    const marks = await this.#hashes.all(APPS_KEY);
    return Object.keys(marks)
      .filter((each) => marks[each] !== INDEXED)
      .sort();
  }

  /** Resolves to what to call when all is entered. An app that has fallen behind again meanwhile stays so. */
  async startReindex(): Promise<() => Promise<unknown>> {
    const [apps, mark] = [await this.behind(), `indexing ${newRevision()}`];
    await Promise.all(apps.map((app) => this.#set(app, {}, mark)));
    return () => Promise.all(apps.map((app) => this.#set(app, { [app]: mark }, INDEXED)));
  }

  forget(app: string): Promise<boolean> {
    return this.#set(app, {}, undefined);
  }

  #set(app: string, expect: Record<string, string | undefined>, mark: string | undefined): Promise<boolean> {
    return this.#hashes.swap(APPS_KEY, { expect, set: { [app]: mark }, isUrgent: true });
  }
}
