import type { Command } from 'commander';
import { withId } from '../../core/token/rotation.ts';
import { withSession } from '../session.ts';
import { examples, printJson, printTable } from '../terminal.ts';
import { findToken, TOKEN_ARGUMENT } from './argument.ts';
import { describeToken } from './describe.ts';

export function addShow(tokens: Command): void {
  tokens
    .command('show')
    .description("show a token's rules")
    .argument('<token>', TOKEN_ARGUMENT)
    .option('--json', 'print the token as JSON')
    .addHelpText('after', examples('tollgate tokens show sha256:1a2b3c4d5e6f'))
    .action((token: string, { json }: { json?: boolean }) =>
      withSession(async ({ manage }) => {
        const stored = await findToken(manage, token);
        if (json) printJson(withId(stored.document));
        else printTable(describeToken(stored, await manage.now()));
      }),
    );
}
