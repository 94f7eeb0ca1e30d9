import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../input/input-error.ts';
import type { StoreIndex } from '../store/index/store-index.ts';
import type { Log } from './monitor/log.ts';

const BETWEEN_LOOKS_MS = 3_600_000;

/** Until `signal` aborts, takes this replica's turn at the daily reindex. */
export async function keepIndexUp(index: StoreIndex, log: Log, signal: AbortSignal): Promise<void> {
  while (!(await sleep(BETWEEN_LOOKS_MS, signal, { ref: false })).aborted) {
    try {
      const differences = await index.keepUp(signal);
      if (differences) log.info({ event: 'reindexed', ...differences }, 'The index has been held against the records.');
    } catch (error) {
      if (!signal.aborted) log.warn({ event: 'warning', cause: messageOf(error) }, 'The daily reindex failed.');
    }
  }
}
