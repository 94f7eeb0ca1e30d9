import { setTimeout as sleep } from 'node:timers/promises';
import { surveyIfDue } from '../../store/index/reindex.ts';
import type { Hashes } from '../../store/redis/hashes.ts';
import type { Tally } from '../monitor/tally.ts';

/** Enough for a small store's survey. A large one's goes on behind the answer. */
const PATIENCE_MS = 250;

/** Gives what to await before the directory is read. */
export function catchingUp(hashes: Hashes, tally: Tally | undefined): () => Promise<unknown> {
  let survey: Promise<unknown> | undefined;
  return () => {
    // One that fails starts again at the next request, which then fails by itself if Redis is still down.
    survey ??= Promise.race([surveyIfDue(hashes).catch(() => {}), sleep(PATIENCE_MS)]).finally(
      () => (survey = undefined),
    );
    return Promise.all([survey, tally?.flush()]);
  };
}
