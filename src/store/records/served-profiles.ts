// Which profiles the servers on this Redis run, so that a command that names none can follow them. No verdict rests on it.

import { hash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { DAY_SECONDS } from '../../core/account/history.ts';
import type { Apis } from '../../core/api/apis.ts';
import type { Hashes } from '../redis/hashes.ts';
import { ALL_INDEX } from './layout.ts';

const KEY = `${ALL_INDEX}profiles`;
const RENEWAL_SECONDS = 20;
/** A note this much older than the newest is from a server that has stopped. */
const LAPSE_SECONDS = 3 * RENEWAL_SECONDS;

const noteSchema = z.object({
  name: z.string(),
  default_endpoints: z.array(z.string()),
  has_apps: z.boolean(),
  /** The server runs on a config file. */
  has_file: z.boolean().optional(),
  seen_at: z.number(),
});

export type ServedProfile = z.output<typeof noteSchema>;

/** The profiles that run now or, if every server is down, that ran last. */
export async function servedProfiles(hashes: Hashes): Promise<ServedProfile[]> {
  const notes = (await notesIn(hashes)).map(([, note]) => note);
  const newest = Math.max(...notes.map(({ seen_at }) => seen_at));
  return notes.filter(({ seen_at }) => newest - seen_at <= LAPSE_SECONDS);
}

function factsOf(apis: Apis): Omit<ServedProfile, 'seen_at'> {
  const unnamed = apis.all.find(({ name }) => name === undefined)?.profile;
  const facts = { default_endpoints: [...apis.defaultEndpoints(undefined)], has_apps: apis.defaultApp() !== 'default' };
  return unnamed ? { name: unnamed.name, ...facts } : { name: 'tollgate.yaml', ...facts, has_file: true };
}

/** Never rejects. Replicas with one profile share a field, so the key stays small enough to write on a full Redis. */
export async function noteProfile(hashes: Hashes, apis: Apis): Promise<void> {
  const facts = factsOf(apis);
  const own = hash('sha256', JSON.stringify(facts)).slice(0, 16);
  try {
    const [notes, now] = await Promise.all([notesIn(hashes), hashes.now()]);
    // One from the future was written before the clock was set back, and would outrank those of live servers.
    const stale = notes.filter(([, { seen_at }]) => seen_at < now - DAY_SECONDS || seen_at > now + LAPSE_SECONDS);
    const removals = Object.fromEntries(stale.map(([field]) => [field, undefined]));
    const set = { ...removals, [own]: JSON.stringify({ ...facts, seen_at: now }) };
    await hashes.swap(KEY, { expect: {}, set, isUrgent: true });
  } catch {
    // The next renewal tries again. Until then, commands say which profile they assume.
  }
}

export async function renewProfileNote(hashes: Hashes, apis: () => Apis, signal: AbortSignal): Promise<void> {
  while (!(await sleep(RENEWAL_SECONDS * 1000, signal, { ref: false })).aborted) await noteProfile(hashes, apis());
}

/** By field, and without any that this release cannot read. */
async function notesIn(hashes: Hashes): Promise<[string, ServedProfile][]> {
  return Object.entries(await hashes.all(KEY)).flatMap(([field, json = '']): [string, ServedProfile][] => {
    try {
      return [[field, noteSchema.parse(JSON.parse(json))]];
    } catch {
      return [];
    }
  });
}
