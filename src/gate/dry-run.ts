import { hasRoom } from '../policy/quota.ts';
import type { StoreUnavailable } from '../store/connection.ts';
import { FORMAT } from '../store/layout.ts';
import type { TokenStore } from '../store/token-store.ts';
import { usageAt } from '../token/window.ts';
import type { Settler } from './gate.ts';

/** Settles as the ledger would, but only reads. */
export function dryRun(store: TokenStore): Settler {
  let now = Math.floor(Date.now() / 1000);
  return {
    now: () => now,
    async settle({ fingerprint, revision, limits, spends }) {
      try {
        const [stored, time] = await Promise.all([store.get(fingerprint), store.now()]);
        now = time;
        if (!stored) return { kind: 'unknown' };
        if (stored.revision !== revision) {
          return {
            kind: 'changed',
            record: { revision: stored.revision, format: FORMAT, json: JSON.stringify(stored.document) },
          };
        }
        const usage = usageAt(limits, stored.counters, now);
        return { kind: 'confirmed', granted: spends && hasRoom(usage), usage, now };
      } catch (error) {
        return { kind: 'failed', error: error as StoreUnavailable };
      }
    },
  };
}
