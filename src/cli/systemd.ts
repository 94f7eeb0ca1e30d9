import { execFile } from 'node:child_process';
import { fstatSync } from 'node:fs';
import { warn } from './terminal.ts';

/** Whether what we print goes into systemd's log, where no link to the console may lie. A terminal can inherit the variable. */
export function printsToJournal(): boolean {
  const { dev, ino } = fstatSync(1);
  return process.env.JOURNAL_STREAM === `${dev}:${ino}`;
}

/** For a unit of `Type=notify`. Node cannot write to that kind of socket itself. */
export function tellSystemdReady(): void {
  if (!process.env.NOTIFY_SOCKET) return;
  execFile(
    'systemd-notify',
    ['--ready'],
    (error) => error && warn(`Cannot tell systemd that Tollgate is ready: ${error.message}`),
  );
}
