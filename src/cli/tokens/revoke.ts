import type { Command } from 'commander';
import { shortFingerprint } from '../../core/token/fingerprint.ts';
import { withId } from '../../core/token/rotation.ts';
import { withRecords } from '../session.ts';
import { examples, print, printJson } from '../terminal.ts';
import { fingerprintFor, TOKEN_ARGUMENT } from './argument.ts';

export function addRevoke(tokens: Command): void {
  tokens
    .command('revoke')
    .description('end a token, with all of its secrets, on every replica at once; its history stays')
    .argument('<token>', TOKEN_ARGUMENT)
    .option('--json', 'print the token that was removed as JSON')
    .addHelpText(
      'after',
      examples('tollgate tokens revoke sha256:1a2b3c4d5e6f', 'tollgate tokens revoke - < leaked.txt'),
    )
    .action((token: string, { json }: { json?: boolean }) =>
      withRecords(async ({ manage }) => {
        const document = await manage.tokens.revoke(await fingerprintFor(manage, token));
        if (json) printJson(withId(document));
        else print(`Revoked ${shortFingerprint(document)}.`);
      }),
    );
}
