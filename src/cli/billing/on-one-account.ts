import type { Command } from 'commander';
import { idArgument } from '../id-argument.ts';
import { examples } from '../terminal.ts';

/** Gives what adds a command whose first argument is an account. Each of `endings` makes an example. */
export const onOneAccount =
  (accounts: Command, jsonHelp: string) =>
  (verb: string, description: string, ...endings: string[]) =>
    accounts
      .command(verb)
      .description(description)
      .argument('<account>', "the account's id", idArgument)
      .option('--app <id>', 'the app that it belongs to', idArgument)
      .option('--json', jsonHelp)
      .addHelpText(
        'after',
        examples(...(endings.length > 0 ? endings : ['']).map((ending) => `tollgate accounts ${verb} acme${ending}`)),
      );
