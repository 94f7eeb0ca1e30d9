// With --log, a command writes the line for each change that the server would have written.

import { userInfo } from 'node:os';
import { type Change, logLineOf } from '../manage/change.ts';
import { tell } from './terminal.ts';

let isOn = false;

export function startChangeLog(): void {
  isOn = true;
}

export function logChange(change: Change, by: string): void {
  if (!isOn) return;
  const [fields, msg] = logLineOf(change, by);
  tell(JSON.stringify({ level: 'info', time: new Date().toISOString(), ...fields, msg }));
}

/** In a container the user may have only a number. */
export function userName(): string {
  try {
    return userInfo().username;
  } catch {
    return String(process.getuid?.());
  }
}
