import type { Command } from 'commander';
import type { Pace } from '../store/index/reindex.ts';
import { prepareForBulk } from './bulk.ts';
import { withSession } from './session.ts';
import { count, examples, print, printJson, runningCount, unlessInterrupted, warn } from './terminal.ts';

export function addReindex(program: Command): void {
  program
    .command('reindex')
    .description('build or mend the index that lists and searches use, beside live traffic')
    .option('--json', 'print what it found as JSON')
    .addHelpText('after', examples('tollgate reindex'))
    .action(({ json }: { json?: boolean }) =>
      withSession(async ({ manage, stores }) => {
        prepareForBulk();
        const found = await unlessInterrupted(manage.index.rebuild(withProgress()), 'It is safe to run it again.');
        const doubt = await stores.index.warning();
        if (doubt) warn(`${doubt.detail} ${doubt.mend}`);
        if (json) return printJson(found);
        print(
          `The index is up to date with ${count(found.records, 'record')}. Entries added: ${found.missing}. Entries removed: ${found.surplus}.`,
        );
      }),
    );
}

export function withProgress(): Pace {
  const stages = { records: runningCount('Records read:'), entries: runningCount('Entries checked:') };
  return { progress: (stage, done, isAll) => stages[stage](done, isAll) };
}
