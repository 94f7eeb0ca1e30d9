import { constants, setPriority } from 'node:os';
import { keepHeapSmall } from '../sidecar/v8-tuning.ts';

/** For a command that works through a whole store, perhaps on the machine that answers Checks. */
export function prepareForBulk(): void {
  keepHeapSmall();
  try {
    setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // It already runs at a lower one.
  }
}
