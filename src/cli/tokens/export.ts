import { createWriteStream } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import type { StoredAccount } from '../../store/locate.ts';
import { idArgument } from '../id-argument.ts';
import { withSession } from '../session.ts';
import { count, examples, tell } from '../terminal.ts';
import { exportLines } from './files/export-format.ts';
import { inOrder } from './list.ts';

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
      withSession(async ({ store, plans, accounts, history }) => {
        const { app } = flags;
        // Each is read before what it refers to, so that a customer who signs up meanwhile is whole or absent.
        const stored = inOrder(await store.listAll(app));
        const members: StoredAccount[] = [];
        for await (const page of accounts.list(app)) members.push(...page);
        const lines = exportLines({
          tokens: stored,
          accounts: members,
          plans: await plans.list(app),
          histories: flags.history ? history.read({ app }) : [],
        });
        await (file === '-' ? pipeline(lines, process.stdout, { end: false }) : replaceFile(file, lines));
        tell(
          `Exported ${count(stored.length, 'token')}${members.length > 0 ? ` and ${count(members.length, 'account')}` : ''}.`,
        );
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
