import type { Command } from 'commander';
import { withId } from '../../core/token/rotation.ts';
import { withSession } from '../session.ts';
import { examples, printJson, printTable } from '../terminal.ts';
import { findToken, TOKEN_ARGUMENT } from './argument.ts';
import { describeActivity, describeToken } from './describe.ts';

export function addShow(tokens: Command): void {
  tokens
    .command('show')
    .description("show a token's rules, and when it was last used and refused")
    .argument('<token>', TOKEN_ARGUMENT)
    .option('--json', 'print the token as JSON')
    .addHelpText('after', examples('tollgate tokens show sha256:1a2b3c4d5e6f'))
    .action((token: string, { json }: { json?: boolean }) =>
      withSession(async ({ manage }) => {
        const stored = await findToken(manage, token);
        const [{ document }, now] = [stored, await manage.now()];
        if (json) return printJson(withId(document));
        const activity = await manage.activity.ofTokens([document]);
        printTable([
          ...describeToken(stored, now),
          ...activity.flatMap((each) => describeActivity(document, each, now)),
        ]);
      }),
    );
}
