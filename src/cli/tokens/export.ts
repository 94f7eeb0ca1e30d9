import { createWriteStream } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import { idArgument } from '../id-argument.ts';
import { withSession } from '../session.ts';
import { count, examples, tell } from '../terminal.ts';
import { exportLines } from './files/export-format.ts';

export function addExport(tokens: Command): void {
  tokens
    .command('export')
    .description(
      'write a full backup with plans, accounts, usage and history, which "import" restores; it holds no secret',
    )
    .argument('[file]', 'where to write it, or - for standard output', '-')
    .option('--app <id>', 'only those of this app', idArgument)
    .option('--no-history', 'leave the history out')
    .addHelpText('after', examples('tollgate tokens export backup.jsonl'))
    .action((file: string, flags: { app?: string; history: boolean }) =>
      withSession(async ({ manage }) => {
        const backup = await manage.export(flags.app, flags.history);
        const lines = exportLines(backup);
        await (file === '-' ? pipeline(lines, process.stdout, { end: false }) : replaceFile(file, lines));
        const accounts = backup.accounts.length > 0 ? ` and ${count(backup.accounts.length, 'account')}` : '';
        tell(`Exported ${count(backup.tokens.length, 'token')}${accounts}.`);
      }),
    );
}

/** An export that fails must not take the last good backup with it. */
async function replaceFile(path: string, lines: AsyncIterable<string>): Promise<void> {
  const unfinished = `${path}.${process.pid}.part`;
  try {
    await pipeline(lines, createWriteStream(unfinished, { mode: 0o600, flags: 'wx', flush: true }));
    await rename(unfinished, path);
  } finally {
    await rm(unfinished, { force: true });
  }
}
