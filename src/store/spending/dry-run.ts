import type { Spender } from '../../core/gate/spender.ts';
import { hasRoom } from '../../core/rules/payment.ts';
import type { Limit } from '../../core/token/limit.ts';
import type { Counter } from '../../core/token/window.ts';
import { usageAt } from '../../core/token/window.ts';
import { visitorsKey } from '../records/layout.ts';
import type { Located } from '../records/locate.ts';
import { follow } from '../records/locate.ts';
import type { Hashes } from '../redis/hashes.ts';
import { resultOn } from './ledger.ts';

/** Answers as the ledger would, but only reads. */
export function dryRun(hashes: Hashes): Spender {
  let now = Math.floor(Date.now() / 1000);

  async function visitorCounter({ place }: Located, { unit, per }: Limit, visitor: string): Promise<Counter[]> {
    if (per !== 'visitor') return [];
    const fields = await hashes.some(visitorsKey(hashes.prefix, place, unit), ['resets', '*', visitor]);
    return [{ unit, per, used: Number(fields[visitor] ?? fields['*'] ?? 0), resetsAt: Number(fields.resets ?? 0) }];
  }

  return {
    now: () => now,
    async spend({ fingerprint, revision, token, cost, visitor, meters }) {
      try {
        const [{ token: stored }, time] = await Promise.all([follow(hashes, fingerprint), hashes.now()]);
        now = time;
        if (!stored || !token || stored.version !== revision) return resultOn(stored, fingerprint);
        const ofVisitor = await Promise.all(token.limits.map((limit) => visitorCounter(stored, limit, visitor)));
        const usage = usageAt(
          token.limits,
          [...stored.counters, ...ofVisitor.flat()],
          now,
          token.account?.billingDay,
          stored.grants,
        );
        return { kind: 'confirmed', granted: cost !== undefined && hasRoom(usage, cost, meters), usage, now };
      } catch (error) {
        return { kind: 'failed', error: error as Error };
      }
    },
  };
}
