// Keeps the index in step with a change. It may name too much for a while, but never too little.

import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../input/input-error.ts';
import { newRevision } from '../records/layout.ts';
import { within } from '../redis/connection.ts';
import { type Hashes, pagesOf } from '../redis/hashes.ts';
import type { Apps } from './apps.ts';
import { type Entry, isOfHistory, subjectOf } from './entries.ts';
import { IndexForbidden, type Shards } from './shards.ts';
import { wantedFor } from './wanted.ts';

/** How long a change that may take access away waits for the index. */
const URGENT_PATIENCE_MS = 1000;
const AT_ONCE = 50;
const ATTEMPTS = 4;

export interface EntryChange {
  app: string;
  before: readonly Entry[];
  after: readonly Entry[];
  /**
   * A `new` record is refused by a full Redis. It and a `move` fail if the index does, since their history could
   * otherwise go unbilled. An `urgent` change is made in any case.
   */
  need: 'new' | 'move' | 'urgent';
}

export function bySubject(entries: readonly Entry[]): Map<string, Entry[]> {
  const groups = new Map<string, Entry[]>();
  for (const entry of entries) {
    const subject = subjectOf(entry);
    if (!groups.get(subject)?.push(entry)) groups.set(subject, [entry]);
  }
  return groups;
}

export class IndexWriter {
  readonly #hashes: Hashes;
  readonly #shards: Shards;
  readonly #apps: Apps;
  readonly #whenUnbuilt: () => Promise<void>;

  /** `whenUnbuilt` is awaited after a new record has been entered in an index that has never been built. */
  constructor(hashes: Hashes, shards: Shards, apps: Apps, whenUnbuilt: () => Promise<void>) {
    this.#hashes = hashes;
    this.#shards = shards;
    this.#apps = apps;
    this.#whenUnbuilt = whenUnbuilt;
  }

  /** `commit` changes the record from `before` to `after`, or resolves to false if that was no longer as read. */
  async during({ app, before, after, need }: EntryChange, commit: () => Promise<boolean>): Promise<boolean> {
    const [had, kept] = [new Set(before), new Set(after)];
    const gone = before.filter((entry) => !kept.has(entry) && !isOfHistory(entry));
    if (gone.length === 0 && after.every((entry) => had.has(entry))) return commit();

    const [adds, drops, name] = [bySubject(after), bySubject(gone), newRevision()];
    const subjects = [...new Set([...adds.keys(), ...drops.keys()])];
    const opening = Promise.all([
      Promise.all(
        subjects.map((subject) =>
          this.#shards.change({ action: 'open', subject, name, adds: adds.get(subject) ?? [] }, need !== 'new'),
        ),
      ),
      after.length > 0 && this.#apps.note(app),
    ]);
    const opened = await this.#opened(app, opening, need);
    const close = (isMade: boolean) =>
      Promise.all(
        subjects.map((subject) =>
          this.#shards.change({ action: 'close', subject, name, drops: (isMade && drops.get(subject)) || [] }, true),
        ),
      );
    const finish = async (isMade: boolean) => {
      const isAlone = (await close(isMade && opened !== undefined)).every(({ value }) => value === 1);
      if (isMade && isAlone && opened) return;
      // Those that lead to a history are entered again, in case the change has outlasted its note.
      const ways = isMade ? [...bySubject(after.filter(isOfHistory))] : [];
      await Promise.all(ways.map(([subject, adds]) => this.#shards.change({ action: 'add', subject, adds }, true)));
      await this.settle([...before, ...after]);
    };

    const isMade = await commit().catch(async (error: unknown) => {
      // After any other failure the change may still arrive, so its notes stay.
      if (error instanceof InputError) await finish(false).catch(() => {});
      throw error;
    });
    // The mark is repeated, since a reindex may have taken the first one away before it could see the change.
    await finish(isMade).catch(() => (opened ? undefined : this.#apps.markBehind(app).catch(() => {})));
    if (isMade && need === 'new' && opened && (opened.isFirstApp || opened.answers.some(({ isBuilt }) => !isBuilt)))
      await this.#whenUnbuilt();
    return isMade;
  }

  /**
   * Brings the index in line with the records that these entries are about. Resolves to how many it has dropped.
   * The way to a history is left unless asked for, since a token's last request may not have been written yet.
   */
  async settle(entries: readonly Entry[], reach?: 'histories too'): Promise<number> {
    let dropped = 0;
    for (const page of pagesOf(bySubject(reach ? entries : entries.filter((entry) => !isOfHistory(entry))), AT_ONCE))
      for (const each of await Promise.all(page.map(([subject, some]) => this.#settle(subject, some)))) dropped += each;
    return dropped;
  }

  /** For a record that has been deleted, or was not as an entry said. One that stays does no harm, so this never fails. */
  async drop(entries: readonly Entry[], reach?: 'histories too'): Promise<void> {
    await within(URGENT_PATIENCE_MS, this.settle(entries, reach)).catch(() => {});
  }

  /** Settles these pages of entries after a change that has been made, and that must not look failed if the index does. */
  async catchUp(app: string, pages: AsyncIterable<Entry[]> | Iterable<Entry[]>): Promise<void> {
    try {
      for await (const entries of pages) await this.settle(entries);
    } catch {
      await this.#apps.markBehind(app).catch(() => {});
    }
  }

  /** Resolves to nothing if the change must go ahead without the index. */
  async #opened<Value>(app: string, opening: Promise<[Value, boolean]>, need: EntryChange['need']) {
    try {
      const [answers, isFirstApp] = await (need === 'urgent' ? within(URGENT_PATIENCE_MS, opening) : opening);
      return { answers, isFirstApp };
    } catch (error) {
      if (need === 'urgent') return undefined;
      if (!(error instanceof IndexForbidden)) throw error;
      await this.#apps.markBehind(app);
      return undefined;
    }
  }

  async #settle(subject: string, entries: readonly Entry[]): Promise<number> {
    const doubted = new Set(entries);
    for (let made = 0; made < ATTEMPTS; made++) {
      const name = newRevision();
      await this.#shards.change({ action: 'open', subject, name }, true);
      const adds = await wantedFor(this.#hashes, subject, [...doubted]);
      const drops = [...doubted].filter((entry) => !adds.includes(entry));
      const { value } = await this.#shards.change({ action: 'close', subject, name, adds, drops }, true);
      if (value === 1) return drops.length;
      for (const entry of adds) if (!isOfHistory(entry)) doubted.add(entry);
      await sleep(Math.random() * 5 * (made + 1));
    }
    // Whoever next reads an entry that is too many drops it.
    return 0;
  }
}
