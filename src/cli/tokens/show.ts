import type { Command } from 'commander';
import { findToken, TOKEN_ARGUMENT, withSession } from '../session.ts';
import { examples, printJson, printTable } from '../terminal.ts';
import { describeToken } from './describe.ts';

export function addShow(tokens: Command): void {
  tokens
    .command('show')
    .description("show a token's rules")
    .argument('<token>', TOKEN_ARGUMENT)
    .option('--json', 'print the token as JSON')
    .addHelpText('after', examples('tollgate tokens show sha256:1a2b3c4d5e6f'))
    .action((token: string, { json }: { json?: boolean }) =>
      withSession(async ({ store }) => {
        const { document } = await findToken(store, token);
        if (json) printJson(document);
        else printTable(describeToken(document, await store.now()));
      }),
    );
}
