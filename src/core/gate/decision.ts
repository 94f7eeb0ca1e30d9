import type { Call } from '../rules/call.ts';
import type { Judgement } from '../rules/judge.ts';
import { asksOwnUsage, OWN_USAGE_ROUTE } from '../rules/own-usage.ts';
import { limitExceeded, type Quota, quotaOf, tightest } from '../rules/quota.ts';
import { isFault, type Refusal, STATUSES } from '../rules/refusal.ts';
import type { Token } from '../token/token.ts';
import type { Usage } from '../token/window.ts';

/** The verdict on one request, with all that went into it. It is an admission unless there is a `refusal`. */
export interface Decision extends Judgement {
  /** Absent if the request could not be read. */
  call: Call | undefined;
  fingerprint: string | undefined;
  /** Absent for an unknown token, and for a preflight or a public route, which need none. */
  token: Token | undefined;
  usage: readonly Usage[];
  quota: Quota | undefined;
  /** What it was charged. */
  units: number;
}

/** What became of a request's claim on its limits. */
export interface Spending {
  granted: boolean;
  usage: readonly Usage[];
  now: number;
}

export function withoutToken(call: Call | undefined, refusal?: Refusal, fingerprint?: string): Decision {
  return { refusal, reported: undefined, call, fingerprint, token: undefined, usage: [], quota: undefined, units: 0 };
}

export function withToken(
  call: Call,
  token: Token,
  judgement: Judgement,
  { granted, usage, now }: Spending,
  cost?: number,
): Decision {
  const lacking = granted ? undefined : cost;
  // Limit headers on a 401 would tell another app's token from one that does not exist.
  const rule = judgement.refusal && STATUSES[judgement.refusal.reason] === 401 ? undefined : tightest(usage, lacking);
  return {
    refusal: judgement.refusal ?? (rule && lacking !== undefined ? limitExceeded(rule, lacking) : undefined),
    reported: judgement.reported,
    selection: judgement.selection,
    call,
    fingerprint: token.fingerprint,
    token,
    usage,
    quota: rule && quotaOf(rule, now, lacking),
    units: granted ? (cost ?? 0) : 0,
  };
}

export function verdictOf({ refusal }: Decision): 'allow' | 'deny' | 'fault' {
  if (refusal === undefined) return 'allow';
  return isFault(refusal.reason) ? 'fault' : 'deny';
}

/** Always a name from the profile or the proxy's config, and never one that a caller chose. */
export function routeLabel({ call }: Decision): string {
  if (call && asksOwnUsage(call)) return OWN_USAGE_ROUTE;
  return call?.match.route?.name ?? 'unknown';
}
