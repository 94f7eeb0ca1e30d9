import type { Command } from 'commander';
import { noticesFor } from '../../core/rules/notices.ts';
import { withGraceEnded, withId } from '../../core/token/rotation.ts';
import { InputError } from '../../input/input-error.ts';
import { clearOption, listsIn } from '../rule-flags.ts';
import { withSession } from '../session.ts';
import { examples, printJson, printTable, tell } from '../terminal.ts';
import { fingerprintFor, TOKEN_ARGUMENT } from './argument.ts';
import { describeToken } from './describe.ts';
import type { TokenFlags } from './token-flags.ts';
import { addTokenFlags, wantsAllEndpoints, withFlags } from './token-flags.ts';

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

      return withSession(async ({ manage, settings }) => {
        const document = await manage.tokens.update(await fingerprintFor(manage, token), {
          apply: (before, now) => withFlags(flags.endGrace ? withGraceEnded(before) : before, flags, now),
          wantsAllEndpoints: wantsAllEndpoints(flags),
        });
        if (json) printJson(withId(document));
        else printTable(describeToken(await manage.find.token(document.uuid.id), await manage.now()));
        tell(...noticesFor(document, settings.apis));
      });
    });
}
