import type { Command } from 'commander';
import { shortFingerprint } from '../../core/token/fingerprint.ts';
import { withId } from '../../core/token/rotation.ts';
import { withRecords } from '../session.ts';
import { examples, print, printJson, tell } from '../terminal.ts';
import { fingerprintFor, TOKEN_ARGUMENT } from './argument.ts';

export function addSuspend(tokens: Command): void {
  const verbs = { suspend: 'refuse a token, and keep its rules and usage', resume: "end a token's suspension" };
  for (const [verb, description] of Object.entries(verbs)) {
    tokens
      .command(verb)
      .description(description)
      .argument('<token>', TOKEN_ARGUMENT)
      .option('--json', 'print the token as JSON')
      .addHelpText('after', examples(`tollgate tokens ${verb} sha256:1a2b3c4d5e6f`))
      .action((token: string, { json }: { json?: boolean }) =>
        withRecords(async ({ manage }) => {
          const document = await manage.tokens.setSuspended(await fingerprintFor(manage, token), verb === 'suspend');
          if (json) printJson(withId(document));
          else print(`${document.suspended ? 'Suspended' : 'Resumed'} ${shortFingerprint(document)}.`);
          const { account } = (await manage.find.token(document.uuid.id)).membership ?? {};
          if (account?.suspended && !document.suspended) tell(`Its account ${account.id} is still suspended.`);
        }),
      );
  }
}
