import type { Command } from 'commander';
import { InputError } from '../../input/input-error.ts';
import { examples, print, warn } from '../terminal.ts';
import { findControlled } from './socket.ts';

export function addReload(program: Command): void {
  program
    .command('reload')
    .description('have a running "up" or "serve" take up its changed config file and profiles, with no request lost')
    .addHelpText('after', examples('tollgate reload', 'tollgate reload --config /etc/tollgate/tollgate.yaml'))
    .addHelpText('after', '\nIf a file is bad, the old one stays, and this exits with 2.')
    .action(async () => {
      const refusals = new Set<string>();
      for (const { report, ask } of await findControlled()) {
        const { problems, warnings } = await ask('reload');
        const who = `"tollgate ${report.command}" (process ${report.pid})`;
        warn(...warnings);
        if (problems.length === 0) print(`${who} has reloaded ${report.config ?? 'its profile'}.`);
        else for (const line of [...problems, `${who} goes on as it was.`]) refusals.add(line);
      }
      if (refusals.size > 0) throw new InputError([...refusals]);
    });
}
