import type { Command } from 'commander';
import { noticesFor } from '../../core/rules/notices.ts';
import { keptFromManaging, withUsualEndpoints } from '../../core/token/managers.ts';
import { withGraceEnded, withId } from '../../core/token/rotation.ts';
import { InputError } from '../../input/input-error.ts';
import { clearOption, listsIn } from '../rule-flags.ts';
import { withSession } from '../session.ts';
import { examples, printJson, printTable, tell } from '../terminal.ts';
import { describeToken } from './describe.ts';
import { findToken, fingerprintFor, noSuchToken, TOKEN_ARGUMENT } from './find.ts';
import type { TokenFlags } from './token-flags.ts';
import { addTokenFlags, withFlags } from './token-flags.ts';

export function addUpdate(tokens: Command): void {
  addTokenFlags(tokens.command('update').argument('<token>', TOKEN_ARGUMENT))
    .description('change a token; each flag replaces its list, and usage and expiry stay')
    .option('--no-admin', 'take that right away')
    .option('--no-account', 'take it out of its account')
    .option('--end-grace', 'stop its older secrets now')
    .addOption(clearOption())
    .option('--json', 'print the token as JSON')
    .addHelpText(
      'after',
      examples(
        'tollgate tokens update sha256:1a2b3c4d5e6f --limit 50/s --limit 1M/m',
        'tollgate tokens update "$SECRET" --valid-for 1y --clear referrer',
      ),
    )
    .action((token: string, { json, ...flags }: TokenFlags & { endGrace?: boolean; json?: boolean }) => {
      if (Object.keys({ ...flags, ...listsIn(flags) }).length === 0)
        throw new InputError('Name something to change. Add --help to see what can be.');

      return withSession(async ({ store, settings }) => {
        const now = await store.now();
        const document = await store.edit(await fingerprintFor(store, token), (before) => {
          const changed = withFlags(flags.endGrace ? withGraceEnded(before) : before, flags, now);
          const leavesAccount = before.account && !flags.allEndpoints;
          const usual = settings.profile.defaultEndpoints;
          return keptFromManaging(leavesAccount ? withUsualEndpoints(changed, before, usual) : changed, before);
        });
        if (!document) throw noSuchToken();
        if (json) printJson(withId(document));
        else printTable(describeToken(await findToken(store, document.uuid.id), now));
        tell(...noticesFor(document, settings.profile));
      });
    });
}
