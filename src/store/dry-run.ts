import type { Settler } from '../core/gate/settler.ts';
import { hasRoom } from '../core/rules/quota.ts';
import { usageAt } from '../core/token/window.ts';
import type { TokenStore } from './token-store.ts';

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
          const { document } = stored;
          return {
            kind: 'changed',
            revision: stored.revision,
            size: JSON.stringify(document).length,
            read: () => document,
          };
        }
        const usage = usageAt(limits, stored.counters, now);
        return { kind: 'confirmed', granted: spends && hasRoom(usage), usage, now };
      } catch (error) {
        return { kind: 'failed', error: error as Error };
      }
    },
  };
}
