// Holds the whole index against the records, beside whatever goes on changing both.

import { setTimeout as sleep } from 'node:timers/promises';
import { ALL_INDEX, isOldListKey } from '../records/layout.ts';
import type { Hashes } from '../redis/hashes.ts';
import type { Apps } from './apps.ts';
import { type Entry, isKnown, isOfHistory } from './entries.ts';
import { isDaysKey, noteOlderUsage } from './older-usage.ts';
import { type Range, rangeOf, SHARDS, type Shards, type Slice, shardOf } from './shards.ts';
import { isRecordKey, wantedAt, wantedFor } from './wanted.ts';
import { bySubject, type IndexWriter } from './writer.ts';

const ALL_KEYS = 'tollgate:';
const AT_ONCE = 50;
/** In a reshard, a request's history is written just after the request, and so perhaps after its token's end. */
const LATE_HISTORY_MS = 1000;

export interface IndexParts {
  hashes: Hashes;
  shards: Shards;
  apps: Apps;
  writer: IndexWriter;
}

export interface Pace {
  /** Hears how many records or entries a stage has seen, and at its end that those were all. */
  progress?(stage: 'records' | 'entries', done: number, isAll: boolean): void;
  /** For how long to rest, as a multiple of the time worked. */
  rest?: number;
  signal?: AbortSignal;
}

export interface Differences {
  /** How many keys of plans, accounts, tokens and histories there are. */
  records: number;
  /** Entries that records call for, and that the index lacked. */
  missing: number;
  /** Entries that lead nowhere. */
  surplus: number;
}

const sum = (numbers: readonly number[]) => numbers.reduce((total, each) => total + each, 0);

/** Look-ups use the index from the end of the first stage on. */
export async function reindex(parts: IndexParts, pace: Pace = {}): Promise<Differences> {
  const { shards, writer } = parts;
  const entered = await enterAll(parts, pace);
  const surplus = await eachDoubted(parts, pace, async (entries) => {
    if (entries.some(isOfHistory)) await sleep(LATE_HISTORY_MS);
    return writer.settle(entries, 'histories too');
  });
  await endLapsedNotes(shards);
  return { ...entered, surplus };
}

/** Builds the index of a store that has no more than `most` keys of ours, as a new one has. Resolves to whether it did. */
export async function buildIfSmall(parts: IndexParts, most: number): Promise<boolean> {
  let count = 0;
  for await (const keys of parts.hashes.keys(ALL_KEYS)) {
    count += keys.length;
    if (count > most) return false;
  }
  await enterAll(parts, {});
  return true;
}

/** Changes nothing. */
export async function checkIndex(parts: IndexParts, pace: Pace = {}): Promise<Differences> {
  const { hashes, shards } = parts;
  async function lackedFor(key: string): Promise<Entry[]> {
    const groups = [...bySubject((await wantedAt(hashes, key))?.entries ?? [])].map(async ([subject, entries]) => {
      const ranges = entries.map((entry): Range => [`[${entry}`, `[${entry}`]);
      const { value } = await shards.count(shardOf(subject), ranges);
      return entries.filter((_, i) => value[i] === 0);
    });
    return (await Promise.all(groups)).flat();
  }
  const found = await eachRecord(hashes, pace, async (key) => {
    const lacked = await lackedFor(key);
    // The record may have changed between the two reads.
    return lacked.length > 0 ? (await lackedFor(key)).filter((entry) => lacked.includes(entry)).length : 0;
  });
  return { ...found, surplus: await eachDoubted(parts, pace, async (entries) => entries.length) };
}

async function enterAll({ hashes, shards, apps }: IndexParts, pace: Pace) {
  const endBuilding = await shards.startBuilding();
  const endReindex = await apps.startReindex();
  const ownKeys = await hashes.sortedKeys(ALL_INDEX);
  const endOlderUsage = await noteOlderUsage(hashes, ownKeys.filter(isDaysKey));
  const seenApps = new Set<string>();
  const found = await eachRecord(hashes, pace, async (key) => {
    const wanted = await wantedAt(hashes, key);
    if (!wanted?.entries.length) return 0;
    if (!seenApps.has(wanted.app) && seenApps.add(wanted.app)) await apps.note(wanted.app);
    const steps = [...bySubject(wanted.entries)].map(([subject, adds]) =>
      shards.change({ action: 'add', subject, adds }, false),
    );
    return sum((await Promise.all(steps)).map(({ value }) => value));
  });
  await endBuilding();
  await Promise.all([endReindex(), endOlderUsage()]);
  for (const key of ownKeys.filter(isOldListKey)) await hashes.swap(key, { expect: {}, clears: true, isUrgent: true });
  return found;
}

/** `visit` resolves to how many entries the record lacks. */
async function eachRecord(
  hashes: Hashes,
  pace: Pace,
  visit: (key: string) => Promise<number>,
): Promise<Omit<Differences, 'surplus'>> {
  let [records, missing] = [0, 0];
  for await (const page of hashes.keys(ALL_KEYS, 'may repeat')) {
    const keys = page.filter((key) => isRecordKey(hashes.prefix, key));
    missing += sum(await paced(keys, pace, visit));
    records += keys.length;
    pace.progress?.('records', records, false);
  }
  pace.progress?.('records', records, true);
  return { records, missing };
}

/** Gives `handle` the entries that no record called for when it was read, and sums what it resolves to. */
async function eachDoubted(
  { hashes, shards }: IndexParts,
  pace: Pace,
  handle: (entries: Entry[]) => Promise<number>,
): Promise<number> {
  let [seen, handled] = [0, 0];
  let doubted: Entry[] = [];
  for await (const entries of everyEntry(shards, ['-', '+'])) {
    const groups = await paced([...bySubject(entries.filter(isKnown))], pace, async ([subject, some]) => {
      const wanted = await wantedFor(hashes, subject, some);
      return some.filter((entry) => !wanted.includes(entry));
    });
    doubted.push(...groups.flat());
    if (doubted.length >= 10 * AT_ONCE) [handled, doubted] = [handled + (await handle(doubted)), []];
    seen += entries.length;
    pace.progress?.('entries', seen, false);
  }
  pace.progress?.('entries', seen, true);
  return handled + (await handle(doubted));
}

/** Opening a record's note ends those that have lapsed. */
async function endLapsedNotes(shards: Shards): Promise<void> {
  for await (const notes of everyEntry(shards, rangeOf('changing\t'))) {
    for (const subject of new Set(notes.map((note) => note.split('\t')[1] ?? '')))
      for (const action of ['open', 'close'] as const) await shards.change({ action, subject, name: 'reindex' }, true);
  }
}

async function* everyEntry(shards: Shards, [start, end]: Range): AsyncGenerator<Entry[]> {
  for (const shard of SHARDS) {
    for (let from: string | undefined = start; from; ) {
      const [slice]: Slice[] = (await shards.read(shard, [[from, end]], 10 * AT_ONCE)).value;
      yield slice?.entries ?? [];
      from = slice?.last && `(${slice.last}`;
    }
  }
}

async function paced<Item, Result>(
  items: readonly Item[],
  { rest, signal }: Pace,
  work: (item: Item) => Promise<Result>,
) {
  const results: Result[] = [];
  for (let first = 0; first < items.length; first += AT_ONCE) {
    signal?.throwIfAborted();
    const started = performance.now();
    results.push(...(await Promise.all(items.slice(first, first + AT_ONCE).map(work))));
    if (rest) await sleep(rest * (performance.now() - started));
  }
  return results;
}
