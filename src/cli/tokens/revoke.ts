import type { Command } from 'commander';
import { findToken, noSuchToken, TOKEN_ARGUMENT, withSession } from '../session.ts';
import { examples, print, printJson } from '../terminal.ts';
import { shortFingerprint } from './describe.ts';

export function addRevoke(tokens: Command): void {
  tokens
    .command('revoke')
    .description('remove a token and its usage, on every replica at once')
    .argument('<token>', TOKEN_ARGUMENT)
    .option('--json', 'print the token that was removed as JSON')
    .addHelpText(
      'after',
      examples('tollgate tokens revoke sha256:1a2b3c4d5e6f', 'tollgate tokens revoke - < leaked.txt'),
    )
    .action((token: string, { json }: { json?: boolean }) =>
      withSession(async ({ store }) => {
        const { document } = await findToken(store, token);
        if (!(await store.revoke(document.uuid.id, document.app_uuid.id))) throw noSuchToken();
        if (json) printJson(document);
        else print(`Revoked ${shortFingerprint(document)}.`);
      }),
    );
}
