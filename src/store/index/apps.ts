// The list of apps, which also says for each whether the index may lack some of its records.

import { APPS_KEY, newRevision } from '../records/layout.ts';
import type { Hashes } from '../redis/hashes.ts';
import { shared } from '../redis/together.ts';

const INDEXED = 'indexed';
/** Version 0.2 writes this after each save, which is how we learn of one. */
const BEHIND = '1';

export class Apps {
  readonly #hashes: Hashes;

  /** An app that is new is indexed from its start. */
  readonly note = shared((app: string) => this.#set(app, { [app]: undefined }, INDEXED));

  /** Until the next reindex, this app's look-ups scan. */
  readonly markBehind = shared((app: string) => this.#set(app, {}, BEHIND));

  constructor(hashes: Hashes) {
    this.#hashes = hashes;
  }

  async all(): Promise<string[]> {
    return Object.keys(await this.#hashes.all(APPS_KEY)).sort();
  }

  /** Those that are behind, of all apps or of this one. */
  async behind(app?: string): Promise<string[]> {
    const marks = await (app === undefined ? this.#hashes.all(APPS_KEY) : this.#hashes.some(APPS_KEY, [app]));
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
