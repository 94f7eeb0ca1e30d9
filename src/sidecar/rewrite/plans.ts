import { LRUCache } from 'lru-cache';
import { replyScope } from '../../core/fields/reply-scope.ts';
import type { Scope } from '../../core/fields/scope.ts';
import type { RewritePlan } from '../../envoy/contract.ts';

export interface Plan {
  scope: Scope;
  faultStatus: number | undefined;
}

// Plans expire, so that one whose memory filled up with ids gets to learn the keys that repeat.
const plans = new LRUCache<string, Plan>({
  max: 256,
  maxSize: 8 << 20,
  sizeCalculation: (_, json) => json.length,
  ttl: 60_000,
});

/** Compiles the plan that the authz service put in Envoy's metadata. */
export function planFrom(json: string): Plan {
  const known = plans.get(json);
  if (known) return known;
  const { version, rules, shape, faultStatus }: RewritePlan = JSON.parse(json);
  if (version !== 1) throw new Error('the field rules come from a newer Tollgate');
  const plan = { scope: replyScope(rules, shape), faultStatus };
  plans.set(json, plan);
  return plan;
}
