// What Linux knows of a child process.

import { readdirSync, readFileSync } from 'node:fs';
import type { Child } from '../src/cli/up/child.ts';

/** The time that all its threads have run. */
export function cpuMicroseconds({ process: { pid } }: Child): number {
  const ofThread = (id: string) => Number.parseInt(readFileSync(`/proc/${pid}/task/${id}/schedstat`, 'utf8'), 10);
  return readdirSync(`/proc/${pid}/task`).reduce((sum, id) => sum + ofThread(id), 0) / 1000;
}

/** The most that it has had resident since it started. */
export function peakMegabytes(pid: number | undefined): number {
  return (Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) * 1024) / 1e6;
}
