import { setTimeout as sleep } from 'node:timers/promises';
import { type RedisClient, within } from './connection.ts';
import type { Ledger } from './ledger.ts';
import { primariesOf } from './walk.ts';

const INFO_TIMEOUT_MS = 10_000;
const WHILE_UP_MS = 1000;
const WHILE_DOWN_MS = 100;
/** Several keys, so that a Cluster with one shard down still counts as up: most tokens work. */
const PROBES = Array.from({ length: 8 }, (_, i) => ({
  fingerprint: `probe:${i}`,
  revision: '',
  token: undefined,
  cost: undefined,
  visitor: '',
}));

/** Asks what a Check asks, until `signal` aborts. `report` hears of each change: the trouble, or nothing for none. */
export async function watchStore(
  ledger: Ledger,
  signal: AbortSignal,
  report: (trouble: string | undefined) => void,
): Promise<void> {
  let isUp: boolean | undefined;
  let failures = 0;
  while (!signal.aborted) {
    const settlements = await Promise.all(PROBES.map((probe) => ledger.settle(probe)));
    const errors = settlements.flatMap((settlement) => (settlement.kind === 'failed' ? [settlement.error] : []));
    failures = errors.length === PROBES.length ? failures + 1 : 0;
    // One slow answer must not take every replica out of service at once.
    const verdict = failures === 0 ? true : failures >= 3 ? false : isUp;
    if (verdict !== isUp && !signal.aborted) report(verdict ? undefined : errors[0]?.message);
    isUp = verdict;
    await sleep(failures === 0 ? WHILE_UP_MS : WHILE_DOWN_MS, undefined, { ref: false });
  }
}

/** One value of `INFO` for each primary. Hosted services and the least ACL allow that where they forbid `CONFIG`. */
export async function serverFacts(redis: RedisClient): Promise<(name: string) => string[]> {
  const primaries = await primariesOf(redis, INFO_TIMEOUT_MS);
  const reports = await within(INFO_TIMEOUT_MS, Promise.all(primaries.map((node) => node.info())));
  return (name) => reports.map((report) => new RegExp(`^${name}:(\\S+)`, 'm').exec(report)?.[1] ?? 'unknown');
}

/** What to tell the operator if Redis may evict tokens, which have no TTL. */
export function evictionWarning(policies: readonly string[]): string | undefined {
  const policy = policies.find((each) => each.startsWith('allkeys'));
  return policy && `Under ${policy}, a full Redis drops tokens and counters in silence.`;
}
