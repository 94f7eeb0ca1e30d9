// What Linux knows of a child process.
import { readFileSync } from 'node:fs';

const MICROSECONDS_PER_TICK = 10_000;

/** User and system time of all its threads. */
export function cpuMicroseconds(child) {
  if (!child) return 0;
  const fields = readFileSync(`/proc/${child.process.pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) * MICROSECONDS_PER_TICK;
}

/** The most that it has had resident since it started. */
export function peakMegabytes(child) {
  if (!child) return 0;
  return (Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.process.pid}/status`, 'utf8'))[1]) * 1024) / 1e6;
}
