// The audit trail. A record is written before its change and confirmed after it, so that no change can be without one.

import { randomBytes } from 'node:crypto';
import { dayOf } from '../../core/account/history.ts';
import type { Deed } from '../../core/audit/deed.ts';
import type { AuditRecord, Author } from '../../core/audit/record.ts';
import { InputError, messageOf } from '../../input/input-error.ts';
import { ALL_AUDIT, accountKey, auditKey, importsKey, planKey, tokenKey } from '../records/layout.ts';
import { gathered, type Hashes, pagesOf, readInPages } from '../redis/hashes.ts';
import { script } from '../redis/script.ts';
import { keptSpans, secondsLeft, spanOf } from './spans.ts';

const noteScript = script('trail/note');

const UNCONFIRMED = '?';

export interface TrailFilter {
  app?: string | undefined;
  /** Of that app. An account's records include those of its tokens. */
  account?: string | undefined;
  plan?: string | undefined;
  /** A token's id, or the last fingerprint of one that has been revoked. */
  token?: string | undefined;
  since?: number | undefined;
  /** The id of the last record that has been seen. */
  after?: string | undefined;
  /** No more than so many will be read, so no more need be held. */
  most?: number | undefined;
}

export class PartlyMade extends Error {}

const madeNothing = (error: unknown) =>
  !(error instanceof PartlyMade) && (error instanceof InputError || /\bOOM\b/.test(messageOf(error)));

type Entry = [field: string, value: string];

const spanOfKey = (key: string) => Number(key.slice(key.lastIndexOf(':') + 1));

/** Newest first. Of a record's copies, one that is confirmed counts. */
const onceEach = (records: AuditRecord[]) =>
  records
    .sort((a, b) => (a.id === b.id ? Number(b.confirmed) - Number(a.confirmed) : a.id < b.id ? 1 : -1))
    .filter(({ id }, i) => id !== records[i - 1]?.id);

/** The first lies in the Cluster slot of what is changed. The others only make it quick to find. */
function homesOf({ app, kind, object, account, action, changes }: Deed): string[] {
  if (kind === 'import') return [importsKey(app)];
  if (kind !== 'token') return [kind === 'plan' ? planKey(app, object) : accountKey(app, object)];
  const earlier = (wanted: string) =>
    changes.flatMap(({ key, before }) => (key === wanted && before ? String(before) : []));
  const accounts = [...(account ? [account] : []), ...earlier('account')];
  const fingerprints = [object, ...(action === 'revoked' ? earlier('fingerprint') : [])];
  return [...new Set([...accounts.map((id) => accountKey(app, id)), ...fingerprints.map(tokenKey)])];
}

function entriesOf({ id, at: _, confirmed, ...rest }: AuditRecord): Entry[] {
  return [[id, JSON.stringify(rest)], ...(confirmed ? [] : [[UNCONFIRMED + id, '1'] as Entry])];
}

export class Trail {
  readonly #hashes: Hashes;

  constructor(hashes: Hashes) {
    this.#hashes = hashes;
  }

  /** If `commit` fails in a way that may have left the change made, its records stay, unconfirmed. */
  async around(deeds: readonly Deed[], author: Author, keptDays: number, commit: () => Promise<boolean>) {
    const microseconds = await this.#hashes.microseconds();
    const at = Math.floor(microseconds / 1e6);
    const records = deeds.map((deed) => {
      const id = `${String(microseconds).padStart(16, '0')}-${randomBytes(4).toString('hex')}`;
      return { id, at, ...author, ...deed, confirmed: false };
    });
    const remove = (marks: string[]) =>
      this.#write(records, ({ id }) => marks.map((mark) => [mark + id, ''])).catch(() => {});
    const withdraw = () => remove(['', UNCONFIRMED]);

    await this.#write(records, entriesOf, { keptDays, now: at }).catch((error: unknown) => {
      void withdraw();
      throw error;
    });
    const isMade = await commit().catch(async (error: unknown) => {
      if (madeNothing(error)) await withdraw();
      throw error;
    });
    await (isMade ? remove([UNCONFIRMED]) : withdraw());
    return isMade;
  }

  /** Whether a backup's record is young enough to be kept, and is not here. */
  async lacks(record: AuditRecord, keptDays: number, now: number): Promise<boolean> {
    if (dayOf(record.at) <= dayOf(now) - keptDays) return false;
    const copies = await Promise.all(this.#keysOf(record).map((key) => this.#hashes.some(key, [record.id])));
    return copies.some((fields) => fields[record.id] === undefined);
  }

  restore(record: AuditRecord, keptDays: number, now: number): Promise<void> {
    return this.#write([record], entriesOf, { keptDays, now });
  }

  /** Newest first, some weeks at a time. Unless the filter names an object, it scans. */
  async *read(filter: TrailFilter, keptDays: number): AsyncGenerator<AuditRecord[]> {
    const { app, account, plan, token, since = 0, after, most } = filter;
    const fits = (record: AuditRecord) =>
      (app ?? record.app) === record.app &&
      record.at >= since &&
      (!after || record.id < after) &&
      (!plan || record.kind === 'plan') &&
      (!token || !account || record.account === account);
    const [oldest, newest] = [spanOf(since), after ? spanOf(Number(after.slice(0, 10))) : Number.POSITIVE_INFINITY];
    const keys = await this.#keysFor(filter, keptDays);
    const spans = [...new Set(keys.map(spanOfKey))].filter((span) => span >= oldest && span <= newest);
    for (const span of spans.sort((a, b) => b - a)) {
      let records: AuditRecord[] = [];
      for await (const page of readInPages(
        keys.filter((key) => spanOfKey(key) === span),
        (key) => this.#at(key),
      )) {
        for (const record of page.flat()) if (fits(record)) records.push(record);
        if (most && records.length > 4 * most) records = onceEach(records).slice(0, most);
      }
      yield onceEach(records).slice(0, most);
    }
  }

  /** The fingerprints that start so, of the tokens that have records. It scans. */
  async tokensStarting(start: string): Promise<string[]> {
    const keys = await this.#hashes.sortedKeys(`${ALL_AUDIT}{${this.#hashes.prefix}${tokenKey(start)}`);
    return [...new Set(keys.map((key) => key.slice(key.lastIndexOf('sha256:'), key.lastIndexOf('}'))))];
  }

  /** Each record once, in no order, and without holding more than a page. */
  async *all(app: string | undefined): AsyncGenerator<AuditRecord[]> {
    const firstCopiesAt = async (key: string) =>
      (await this.#at(key)).filter((record) => (app ?? record.app) === record.app && this.#keysOf(record)[0] === key);
    for await (const page of readInPages(await this.#hashes.sortedKeys(ALL_AUDIT), firstCopiesAt)) yield page.flat();
  }

  async #keysFor({ app, account, plan, token }: TrailFilter, keptDays: number): Promise<string[]> {
    const home = token ? tokenKey(token) : app && (plan ? planKey(app, plan) : account && accountKey(app, account));
    if (!home) return gathered(this.#hashes.keys(ALL_AUDIT));
    return keptSpans(await this.#hashes.now(), keptDays).map((span) => auditKey(this.#hashes.prefix, home, span));
  }

  #keysOf(record: AuditRecord): string[] {
    return homesOf(record).map((home) => auditKey(this.#hashes.prefix, home, spanOf(record.at)));
  }

  async #at(key: string): Promise<AuditRecord[]> {
    const fields = await this.#hashes.all(key);
    return Object.entries(fields)
      .sort()
      .flatMap(([id, json = '']) => {
        if (id.startsWith(UNCONFIRMED)) return [];
        return { id, at: Number(id.slice(0, 10)), ...JSON.parse(json), confirmed: !(UNCONFIRMED + id in fields) };
      });
  }

  async #write(
    records: readonly AuditRecord[],
    entries: (record: AuditRecord) => Entry[],
    life?: { keptDays: number; now: number },
  ): Promise<void> {
    for (const page of pagesOf(records)) {
      const byKey = new Map<string, string[]>();
      for (const record of page)
        for (const key of this.#keysOf(record)) byKey.set(key, [...(byKey.get(key) ?? []), ...entries(record).flat()]);
      const needed = new Set(page.map((record) => this.#keysOf(record)[0]));
      const secondsFor = (key: string) => (life ? secondsLeft(spanOfKey(key), life.keptDays, life.now) : 0);
      const send = async ([key, args]: [string, string[]]) => {
        const sent = this.#hashes.run(noteScript, key, [String(secondsFor(key)), ...args]);
        // A shard that holds only a copy must not stand in the way of a revoke.
        await (needed.has(key) ? sent : sent.catch(() => {}));
      };
      await Promise.all([...byKey].map(send));
    }
  }
}
