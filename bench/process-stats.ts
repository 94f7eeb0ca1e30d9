// What Linux knows of a child process, and of the machine.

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

/** Returns the share of the machine's time, since this call, that its host has given to other machines. */
export function watchSteal(): () => number {
  const read = () => (readFileSync('/proc/stat', 'utf8').match(/\d+/g) ?? []).slice(0, 8).map(Number);
  const before = read();
  return () => {
    const spent = read().map((ticks, i) => ticks - (before[i] ?? 0));
    return (spent[7] ?? 0) / spent.reduce((sum, ticks) => sum + ticks);
  };
}
