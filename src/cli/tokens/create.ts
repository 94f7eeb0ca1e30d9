import type { Command } from 'commander';
import { newSecret } from '../../core/token/fingerprint.ts';
import { compileToken, isUnrestricted } from '../../core/token/token.ts';
import { InputError } from '../../input/input-error.ts';
import { withSession } from '../session.ts';
import { examples, print, printJson, tell } from '../terminal.ts';
import { describeExpiry, describeLimits, shortFingerprint } from './describe.ts';
import { addRuleFlags, noticesFor, type RuleFlags, withFlags } from './rule-flags.ts';

export function addCreate(tokens: Command): void {
  addRuleFlags(tokens.command('create').option('--app <id>', 'the app that it belongs to'))
    .description('make a token, and print its secret this once')
    .option('--json', 'print the token and its secret as JSON')
    .addHelpText(
      'after',
      examples(
        `tollgate tokens create --endpoint 'GET /*' --restrict '**.cost' --limit 60/min`,
        'tollgate tokens create --app shop --limit 10/s --referrer shop.example --valid-for 30d --restrict metadata.cost',
        'SECRET=$(tollgate tokens create --app shop --name backend --endpoint catalog)',
      ),
    )
    .action((flags: RuleFlags & { app?: string; json?: boolean }) =>
      withSession(async ({ store, settings: { profile }, defaultApp }) => {
        const app = flags.app ?? defaultApp;
        if (app === undefined) throw new InputError('Name the app that the token belongs to, with --app.');
        const secret = newSecret();
        const { document } = await store.put(
          withFlags({ uuid: secret, app_uuid: app, endpoints: profile.defaultEndpoints }, flags),
        );

        if (flags.json) printJson({ secret, ...document });
        else print(secret);
        const grants = `endpoints: ${document.endpoints.join(', ') || 'all'}; limits: ${describeLimits(document)}; expires: ${describeExpiry(document, document.updated_at)}`;
        tell(
          `Created ${shortFingerprint(document)} in app ${app} (${grants}). Keep the secret: it is not shown again.`,
          ...noticesFor(document, profile),
          ...(isUnrestricted(compileToken(document))
            ? ["It has no restriction at all, so it may also manage the app's tokens."]
            : []),
        );
      }),
    );
}
