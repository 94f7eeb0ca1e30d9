import { setTimeout as sleep } from 'node:timers/promises';
import { reindexIfDue } from '../../store/index/reindex.ts';
import type { Hashes } from '../../store/redis/hashes.ts';
import type { Tally } from '../monitor/tally.ts';

/** Enough for a small store's reindex. A large one's goes on behind the answer. */
const PATIENCE_MS = 250;

/** Gives what to await before the index is read. */
export function indexRefresher(hashes: Hashes, tally: Tally | undefined): () => Promise<unknown> {
  let reindex: Promise<unknown> | undefined;
  return () => {
    // One that fails starts again at the next request, which then fails by itself if Redis is still down.
    reindex ??= Promise.race([reindexIfDue(hashes).catch(() => {}), sleep(PATIENCE_MS)]).finally(
      () => (reindex = undefined),
    );
    return Promise.all([reindex, tally?.flush()]);
  };
}
