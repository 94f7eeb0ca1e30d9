import type { Command } from 'commander';
import { shortFingerprint } from '../../core/token/fingerprint.ts';
import { noticesOnSave } from '../../core/token/notices.ts';
import { USUAL_GRACE, withId } from '../../core/token/rotation.ts';
import { isoTime, parseDuration } from '../../input/time.ts';
import { withSession } from '../session.ts';
import { examples, print, printJson, tell } from '../terminal.ts';
import { fingerprintFor, TOKEN_ARGUMENT } from './argument.ts';

export function addRotate(tokens: Command): void {
  tokens
    .command('rotate')
    .description('give a token a new secret, and print it this once; rules and usage stay')
    .argument('<token>', TOKEN_ARGUMENT)
    .option('--grace <duration>', 'how long the old secret goes on working; 0 ends it now', USUAL_GRACE)
    .option('--json', 'print the token and its secret as JSON')
    .addHelpText(
      'after',
      examples('tollgate tokens rotate acme/live --grace 24h', 'tollgate tokens rotate - --grace 0 < leaked.txt'),
    )
    .action((token: string, { grace, json }: { grace: string; json?: boolean }) => {
      const seconds = parseDuration(grace);
      return withSession(async ({ manage }) => {
        const { secret, document } = await manage.tokens.rotate(await fingerprintFor(manage, token), seconds);
        if (json) printJson({ secret, ...withId(document) });
        else print(secret);
        const [old] = document.rotation?.previous ?? [];
        tell(
          `The token is now ${shortFingerprint(document)}. Its old secret ${old ? `works until ${isoTime(old.until)}` : 'no longer works'}. Keep the new one: it is not shown again.`,
          ...noticesOnSave(document),
        );
      });
    });
}
