import { setTimeout as sleep } from 'node:timers/promises';
import type { Ledger } from './ledger.ts';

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
    const results = await Promise.all(PROBES.map((probe) => ledger.spend(probe)));
    const errors = results.flatMap((result) => (result.kind === 'failed' ? [result.error] : []));
    failures = errors.length === PROBES.length ? failures + 1 : 0;
    // One slow answer must not take every replica out of service at once.
    const verdict = failures === 0 ? true : failures >= 3 ? false : isUp;
    if (verdict !== isUp && !signal.aborted) report(verdict ? undefined : errors[0]?.message);
    isUp = verdict;
    await sleep(failures === 0 ? WHILE_UP_MS : WHILE_DOWN_MS, undefined, { ref: false });
  }
}
