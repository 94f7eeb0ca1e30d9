import { renameSync, rmSync, writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { withSession } from '../session.ts';
import { count, examples, tell } from '../terminal.ts';
import { exportLines } from './files/export-format.ts';
import { inOrder } from './list.ts';

export function addExport(tokens: Command): void {
  tokens
    .command('export')
    .description('write a full backup with usage, which "import" restores; it holds no secret')
    .argument('[file]', 'where to write it, or - for standard output', '-')
    .option('--app <id>', 'only the tokens of this app')
    .addHelpText('after', examples('tollgate tokens export backup.jsonl'))
    .action((file: string, { app }: { app?: string }) =>
      withSession(async ({ store }) => {
        const stored = inOrder(await store.listAll(app));
        const text = [...exportLines(stored)].join('');
        if (file === '-') process.stdout.write(text);
        else replaceFile(file, text);
        tell(`Exported ${count(stored.length, 'token')}.`);
      }),
    );
}

/** An export that fails must not take the last good backup with it. */
function replaceFile(path: string, text: string): void {
  const unfinished = `${path}.${process.pid}.part`;
  try {
    writeFileSync(unfinished, text, { mode: 0o600, flag: 'wx', flush: true });
    renameSync(unfinished, path);
  } finally {
    rmSync(unfinished, { force: true });
  }
}
