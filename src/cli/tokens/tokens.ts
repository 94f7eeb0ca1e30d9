import type { Command } from 'commander';
import { addRefusals } from '../support/refusals.ts';
import { examples } from '../terminal.ts';
import { addCreate } from './create.ts';
import { addExport } from './export.ts';
import { addImport } from './import.ts';
import { addList } from './list.ts';
import { addRevoke } from './revoke.ts';
import { addRotate } from './rotate.ts';
import { addShow } from './show.ts';
import { addSuspend } from './suspend.ts';
import { addUpdate } from './update.ts';
import { addReset, addUsage } from './usage.ts';

export function addTokens(program: Command): void {
  const tokens = program
    .command('tokens')
    .description('manage tokens, straight on Redis')
    .addHelpText('after', examples('tollgate tokens create --app shop --limit 10/s', 'tollgate tokens list --json'));
  for (const add of [
    addCreate,
    addList,
    addShow,
    addUpdate,
    addRotate,
    addSuspend,
    addRevoke,
    addUsage,
    addRefusals,
    addReset,
    addImport,
    addExport,
  ])
    add(tokens);
}
