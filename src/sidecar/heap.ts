import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/**
 * On a machine with much memory, V8 lets garbage grow to several times the live heap before it collects. A sidecar
 * should stay small. An operator who sizes the heap through NODE_OPTIONS has decided otherwise, and is left to it.
 */
export function keepHeapSmall(): void {
  if (/old-space-size/.test(process.env.NODE_OPTIONS ?? '')) return;
  setFlagsFromString('--heap-growing-percent=65');
  // The next limit is worked out at a collection, so the first one must not wait for the old limit.
  setFlagsFromString('--expose-gc');
  runInNewContext('globalThis.gc?.()');
}
