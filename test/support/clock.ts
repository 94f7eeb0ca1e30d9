import { setTimeout as sleep } from 'node:timers/promises';

/** Waits, if need be, until the current window of `seconds` has at least `needed` seconds to run. */
export async function clearOfWindowEnd(seconds, needed) {
  const left = seconds - ((Date.now() / 1000) % seconds);
  if (left < needed) await sleep(left * 1000 + 50);
}
