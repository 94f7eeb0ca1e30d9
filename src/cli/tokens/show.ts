import type { Command } from 'commander';
import { SECRET_PREFIX, shortened } from '../../core/token/fingerprint.ts';
import { withId } from '../../core/token/rotation.ts';
import { NotFound } from '../../input/input-error.ts';
import { isoTime } from '../../input/time.ts';
import { withSession } from '../session.ts';
import { liveOrRevoked } from '../support/live-or-revoked.ts';
import { examples, printJson, printTable, tell } from '../terminal.ts';
import { readArgument, TOKEN_ARGUMENT } from './argument.ts';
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
        const named = readArgument(token);
        const stored = await liveOrRevoked(manage, named);
        if (!('document' in stored))
          throw new NotFound(
            `There is no such token. ${stored.by} revoked ${shortened(stored.object)} at ${isoTime(stored.at)}.`,
          );
        const [{ document }, now] = [stored, await manage.now()];
        if (json) return printJson(withId(document));
        const activity = await manage.activity.ofTokens([document]);
        printTable([
          ...describeToken(stored, now),
          ...activity.flatMap((each) => describeActivity(document, each, now)),
        ]);
        if (named.startsWith(SECRET_PREFIX) && activity.some(({ hint }) => hint && !named.startsWith(hint)))
          tell('What you gave is an older secret of this token, which has been rotated since.');
      }),
    );
}
