// Which profiles the servers on this Redis run, so that a command that names none can follow them. No verdict rests on it.

import { hash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { DAY_SECONDS } from '../../core/account/history.ts';
import type { Profile } from '../../core/profile/profile.ts';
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
  seen_at: z.number(),
});

export type ServedProfile = z.output<typeof noteSchema>;

/** The profiles that run now or, if every server is down, that ran last. */
export async function servedProfiles(hashes: Hashes): Promise<ServedProfile[]> {
  const notes = (await notesIn(hashes)).map(([, note]) => note);
  const newest = Math.max(...notes.map(({ seen_at }) => seen_at));
  return notes.filter(({ seen_at }) => newest - seen_at <= LAPSE_SECONDS);
}

/** Never rejects. Replicas with one profile share a field, so the key stays small enough to write on a full Redis. */
export async function noteProfile(hashes: Hashes, { name, defaultEndpoints, router }: Profile): Promise<void> {
  const facts = { name, default_endpoints: defaultEndpoints, has_apps: router.hasApps };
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

export async function renewProfileNote(hashes: Hashes, profile: Profile, signal: AbortSignal): Promise<void> {
  while (!(await sleep(RENEWAL_SECONDS * 1000, signal, { ref: false })).aborted) await noteProfile(hashes, profile);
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
