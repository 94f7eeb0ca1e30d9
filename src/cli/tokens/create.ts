import type { Command } from 'commander';
import { noticesFor } from '../../core/rules/notices.ts';
import { shortFingerprint } from '../../core/token/fingerprint.ts';
import { hasNoRule } from '../../core/token/managers.ts';
import { withId } from '../../core/token/rotation.ts';
import { idArgument } from '../id-argument.ts';
import { appOf, withSession } from '../session.ts';
import { examples, print, printJson, tell } from '../terminal.ts';
import { describeExpiry, describeLimits } from './describe.ts';
import type { TokenFlags } from './token-flags.ts';
import { addTokenFlags, wantsAllEndpoints, withFlags } from './token-flags.ts';

export function addCreate(tokens: Command): void {
  addTokenFlags(tokens.command('create').option('--app <id>', 'the app that it belongs to', idArgument))
    .description('make a token, and print its secret this once')
    .option('--json', 'print the token and its secret as JSON')
    .addHelpText(
      'after',
      examples(
        `tollgate tokens create --endpoint 'GET /*' --restrict '**.cost' --limit 60/min`,
        'tollgate tokens create --app shop --limit 10/s --referrer shop.example --valid-for 30d --restrict metadata.cost',
        'tollgate tokens create --account acme --name live --ip 203.0.113.0/24 --visitor-limit 60/min --expires 2027-01-31',
        'SECRET=$(tollgate tokens create --app shop --name backend --endpoint catalog)',
      ),
    )
    .action((flags: TokenFlags & { app?: string; json?: boolean }) =>
      withSession(async (session) => {
        const [{ manage }, { apis }, app] = [session, session.settings, appOf(flags, session)];
        const { secret, document } = await manage.tokens.create({
          app,
          // Under an account the plan says which endpoints are open, now and after it changes.
          endpoints: flags.account ? [] : apis.defaultEndpoints(app),
          apply: (blank, now) => withFlags(blank, flags, now),
          wantsAllEndpoints: wantsAllEndpoints(flags),
        });

        if (flags.json) printJson({ secret, ...withId(document) });
        else print(secret);
        const { account, admin, endpoints, metadata } = document;
        const own = `endpoints: ${endpoints.join(', ') || 'all'}; limits: ${describeLimits(metadata.requests_limit)}`;
        const only = document.apis?.length ? `only on ${document.apis.join(', ')}; ` : '';
        const grants = `${only}${account ? `under the plan of ${account}` : own}; expires: ${describeExpiry(document, document.created_at)}`;
        const isOpen = !admin && hasNoRule(document);
        tell(
          `Created ${shortFingerprint(document)} in app ${app} (${grants}). Keep the secret: it is not shown again.`,
          ...noticesFor(document, apis),
          ...(isOpen ? ["It has no restriction at all, so it may also manage the app's tokens."] : []),
        );
      }),
    );
}
