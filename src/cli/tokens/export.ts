import { createWriteStream, realpathSync, statSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import { InputError } from '../../input/input-error.ts';
import { prepareForBulk } from '../bulk.ts';
import { idArgument } from '../id-argument.ts';
import { withRecords } from '../session.ts';
import { count, examples, tell, warn } from '../terminal.ts';
import { exportLines } from './files/export-format.ts';
import { IN_PARTS, LARGEST_JSON_LINES, MOST_JSON_LINES } from './files/file-source.ts';

export function addExport(tokens: Command): void {
  tokens
    .command('export')
    .description(
      'write a full backup with plans, accounts, usage and history, which "import" restores; it holds no secret',
    )
    .argument('[file]', 'where to write it, or - for standard output', '-')
    .option('--app <id>', 'only those of this app', idArgument)
    .option('--no-history', 'leave out the history, the audit trail and the first characters of the secrets')
    .addHelpText('after', examples('tollgate tokens export backup.jsonl'))
    .action((file: string, flags: { app?: string; history: boolean }) =>
      withRecords(async ({ manage }) => {
        prepareForBulk();
        const backup = await manage.export(flags.app, flags.history);
        const size = { bytes: 0, lines: 0 };
        const lines = measured(exportLines(backup), size);
        await (file === '-' ? pipeline(lines, process.stdout, { end: false }) : replaceFile(file, lines));
        const accounts = backup.accounts.length > 0 ? ` and ${count(backup.accounts.length, 'account')}` : '';
        tell(`Exported ${count(backup.tokens.length, 'token')}${accounts}.`);
        if (size.bytes > LARGEST_JSON_LINES || size.lines > MOST_JSON_LINES)
          warn(`This export is larger than one import takes. ${IN_PARTS}`);
      }),
    );
}

async function* measured(pieces: AsyncIterable<string>, size: { bytes: number; lines: number }) {
  for await (const piece of pieces) {
    size.bytes += Buffer.byteLength(piece);
    size.lines += piece.split('\n').length - 1;
    yield piece;
  }
}

/** An export that fails must not take the last good backup with it. */
async function replaceFile(given: string, lines: AsyncIterable<string>): Promise<void> {
  const there = statSync(given, { throwIfNoEntry: false });
  if (there?.isDirectory()) throw new InputError(`${given} is a folder. Name a file in it.`);
  // A pipe or a device is written to, and a link is followed, since a rename would replace them.
  if (there && !there.isFile()) return pipeline(lines, createWriteStream(given));
  const path = there ? realpathSync(given) : given;
  const unfinished = `${path}.${process.pid}.part`;
  try {
    await pipeline(lines, createWriteStream(unfinished, { mode: 0o600, flags: 'wx', flush: true }));
    await rename(unfinished, path);
  } finally {
    await rm(unfinished, { force: true });
  }
}
