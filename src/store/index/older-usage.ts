// Version 0.2 leaves no mark when it imports history. But it adds all history to the overview's sums, and so gives itself away.

import { dayOf } from '../../core/account/history.ts';
import type { Fields, Hashes } from '../redis/hashes.ts';
import { daysKey, KEPT_SECONDS, OWN_TOTAL } from './activity.ts';

/** What an older release had added when the last reindex began. */
const INDEXED = 'indexed';

export const isDaysKey = (key: string) => /^tollgate:directory:[^/]+\/days-[\d-]+$/.test(key);

function addedByOlder(fields: Fields): number {
  const all = Object.entries(fields).reduce((sum, [day, requests]) => sum + (Number(day) ? Number(requests) : 0), 0);
  return all - Number(fields[OWN_TOTAL] ?? 0);
}

/** Whether an older release has admitted or imported requests of this app since the last reindex. */
export async function hasOlderUsage(hashes: Hashes, app: string): Promise<boolean> {
  const [today, keys] = [dayOf(await hashes.now()), new Set<string>()];
  for (let day = today - dayOf(KEPT_SECONDS); day <= today; day++) keys.add(daysKey(app, day));
  const months = await Promise.all([...keys].map((key) => hashes.all(key)));
  return months.some((fields) => addedByOlder(fields) !== Number(fields[INDEXED] ?? 0));
}

/** Before a reindex reads the records. Resolves to what to call when it has entered them all. */
export async function noteOlderUsage(hashes: Hashes, keys: readonly string[]): Promise<() => Promise<void>> {
  const amounts = new Map<string, number>();
  for (const key of keys) {
    const fields = await hashes.all(key);
    if (addedByOlder(fields) !== Number(fields[INDEXED] ?? 0)) amounts.set(key, addedByOlder(fields));
  }
  return async () => {
    for (const [key, amount] of amounts)
      await hashes.swap(key, { expect: {}, set: { [INDEXED]: String(amount) }, dropAfter: KEPT_SECONDS });
  };
}
