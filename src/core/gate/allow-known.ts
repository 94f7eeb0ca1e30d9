// `TOLLGATE_ON_REDIS_FAILURE=allow-known`: while Redis is away, recently seen tokens are counted in this process.
import { hasRoom } from '../rules/quota.ts';
import { usageAt } from '../token/window.ts';
import type { Spending } from './decision.ts';
import type { KnownToken } from './token-cache.ts';

const TRUSTED_SECONDS = 600;

export function noteSeen(known: KnownToken, { usage, now }: Spending): void {
  known.lastSeen = { at: now, counters: usage };
}

/** Counts on from Redis's last figures. Returns nothing if Redis has not vouched for the token lately. */
export function spendLocally({ token, lastSeen }: KnownToken, spends: boolean, now: number): Spending | undefined {
  if (lastSeen === undefined || now - lastSeen.at > TRUSTED_SECONDS) return undefined;
  const usage = usageAt(token.limits, lastSeen.counters, now);
  const granted = spends && hasRoom(usage);
  if (granted) for (const rule of usage) rule.used++;
  lastSeen.counters = usage;
  return { granted, usage, now };
}
