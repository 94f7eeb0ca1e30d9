// An import adds the usage that the store lacks. Two at once would each add it, so they take turns.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Hashes } from '../redis/hashes.ts';
import { IMPORT_KEY, newRevision } from './layout.ts';

/** How long the turn of an import that was killed outlives it. */
const LOCK_SECONDS = 20;
const RENEW_EVERY_MS = 2000;
const RETRY_EVERY_MS = 100;

export interface ImportLock {
  /** Throws if the turn has run out, as after a long pause of this process. */
  renew(): Promise<void>;
  release(): Promise<void>;
}

/** Calls `onWait` once if another import is running. `signal` ends the wait, or else the turn. */
export async function lockImports(hashes: Hashes, onWait: () => void, signal?: AbortSignal): Promise<ImportLock> {
  const holder = newRevision();
  const hold = (expected: string | undefined) =>
    hashes.swap(IMPORT_KEY, { expect: { holder: expected }, set: { holder }, dropAfter: LOCK_SECONDS, isUrgent: true });

  for (let tries = 0; !(await hold(undefined)); tries++) {
    if (tries === 0) onWait();
    await sleep(RETRY_EVERY_MS);
    signal?.throwIfAborted();
  }
  // One step, such as a change of a plan with many accounts, may take longer than a turn.
  const timer = setInterval(() => hold(holder).catch(() => {}), RENEW_EVERY_MS).unref();
  return {
    async renew() {
      signal?.throwIfAborted();
      if (!(await hold(holder))) throw new Error('it paused for so long that another import may have run');
    },
    async release() {
      clearInterval(timer);
      await hashes.swap(IMPORT_KEY, { expect: { holder }, clears: true, isUrgent: true }).catch(() => {});
    },
  };
}
