// Runs a piece of work, and tells what it cost and how Checks fared meanwhile.

import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { TOLLGATE } from '../../src/cli/up/processes.ts';
import type { TcpAddress } from '../../src/input/address.ts';
import { atFixedRate } from '../load.ts';
import { peakMegabytes } from '../process-stats.ts';
import { percentile } from '../statistics.ts';
import { WORKLOADS } from '../workloads.ts';

export const CHECKED = { ...WORKLOADS['1,000 accounts'], tokens: 100, connections: 4 };
export const CHECKS_A_SECOND = 200;

export async function checksDuring<Result>(proxy: TcpAddress, work: Promise<Result>) {
  const latencies: number[] = [];
  let isOver = false;
  const result = work.finally(() => (isOver = true));
  result.catch(() => {});
  while (!isOver) latencies.push(...(await atFixedRate(proxy, CHECKED, CHECKS_A_SECOND, 0.5)));
  return { ...(await result), p99: percentile(latencies, 0.99) };
}

export async function timed(work: () => Promise<unknown>): Promise<{ seconds: number }> {
  const started = performance.now();
  await work();
  return { seconds: (performance.now() - started) / 1000 };
}

/** A command of Tollgate's, whose output is thrown away. */
export async function command(env: Record<string, string>, ...args: string[]) {
  const child = spawn(process.execPath, [TOLLGATE, ...args], { env, stdio: ['ignore', 'ignore', 'pipe'] });
  let megabytes = 0;
  const watch = setInterval(() => {
    try {
      megabytes = peakMegabytes(child.pid) || megabytes;
    } catch {
      // A process that has just ended has no figures any more.
    }
  }, 50);
  const { seconds } = await timed(async () => {
    const [said, [code]] = await Promise.all([child.stderr.toArray(), once(child, 'close')]);
    assert.equal(code, 0, said.join(''));
  }).finally(() => clearInterval(watch));
  return { seconds, megabytes };
}
