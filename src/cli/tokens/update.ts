import { type Command, Option } from 'commander';
import { endOfLife, stamp } from '../../core/token/document.ts';
import { InputError } from '../../input/input-error.ts';
import { fingerprintFor, noSuchToken, TOKEN_ARGUMENT, withSession } from '../session.ts';
import { examples, printJson, printTable, tell } from '../terminal.ts';
import { describeToken } from './describe.ts';
import { addRuleFlags, LIST_FLAGS, type ListFlag, noticesFor, type RuleFlags, withFlags } from './rule-flags.ts';

export function addUpdate(tokens: Command): void {
  addRuleFlags(tokens.command('update').argument('<token>', TOKEN_ARGUMENT))
    .description('change a token; each flag replaces its list, and usage and expiry stay')
    .addOption(new Option('--clear <flags...>', 'empty these lists').choices(Object.keys(LIST_FLAGS)))
    .option('--json', 'print the token as JSON')
    .addHelpText(
      'after',
      examples(
        'tollgate tokens update sha256:1a2b3c4d5e6f --limit 50/s --limit 1M/m',
        'tollgate tokens update "$SECRET" --valid-for 1y --clear referrer',
      ),
    )
    .action((token: string, { clear = [], json, ...given }: RuleFlags & { clear?: ListFlag[]; json?: boolean }) => {
      const both = clear.find((flag) => given[flag]);
      if (both) throw new InputError(`--${both} already replaces its list; leave out --clear ${both}.`);
      const flags: RuleFlags = { ...given, ...Object.fromEntries(clear.map((flag) => [flag, []])) };
      if (Object.keys(flags).length === 0)
        throw new InputError('Name something to change. Add --help to see what can be.');

      return withSession(async ({ store, settings }) => {
        const now = await store.now();
        const document = await store.edit(await fingerprintFor(store, token), (before) => {
          // A token's life counts from `updated_at`, so moving that would move its end.
          const keepsItsEnd = flags.validFor === undefined && endOfLife(before) !== undefined;
          return stamp(withFlags({ ...before, updated_at: keepsItsEnd ? before.updated_at : now }, flags), before);
        });
        if (!document) throw noSuchToken();
        if (json) printJson(document);
        else printTable(describeToken(document, now));
        tell(...noticesFor(document, settings.profile));
      });
    });
}
