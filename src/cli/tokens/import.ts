import type { Command } from 'commander';
import { dayOf } from '../../core/account/history.ts';
import { strangeEndpoints } from '../../core/rules/notices.ts';
import { endOfLife, ruleListsOf, upstreamRules } from '../../core/token/document.ts';
import { fingerprintOf } from '../../core/token/fingerprint.ts';
import { lookalikeRules } from '../../core/token/notices.ts';
import { compileToken, isUnrestricted } from '../../core/token/token.ts';
import { messageOf } from '../../input/input-error.ts';
import { parseRedisUrl } from '../../settings/redis-settings.ts';
import { connectNow } from '../../store/connection.ts';
import { idArgument } from '../id-argument.ts';
import { appOf, type Session, withSession } from '../session.ts';
import { count, examples, print, printJson, tell, unlessInterrupted } from '../terminal.ts';
import { applyImport, type PlannedSave, planImport } from './files/import-plan.ts';
import { readTokenFile } from './files/token-file.ts';

interface Flags {
  app?: string;
  account?: string;
  plan?: string;
  dryRun?: boolean;
  pluginCounters?: boolean;
  pluginRedis?: string;
  json?: boolean;
}

export function addImport(tokens: Command): void {
  tokens
    .command('import')
    .description("add tokens from CSV, a list of keys, Kong's decK file, Apisearch's list or YAML, or an export")
    .argument('<file>', 'the file, or - for standard input')
    .option('--app <id>', 'the app, for a file that names none', idArgument)
    .option('--account <id>', 'the account, for keys that name none', idArgument)
    .option('--plan <plan>', 'the plan, for accounts that name none', idArgument)
    .option('--dry-run', 'check everything and report, but write nothing')
    .option('--plugin-counters', "carry over what Apisearch's security plugin has counted in this Redis")
    .option('--plugin-redis <url>', 'the same from another Redis: redis[s]://[user:password@]host:port[/database]')
    .option('--json', 'print the summary as JSON')
    .addHelpText(
      'after',
      examples(
        'tollgate tokens import customers.csv --dry-run',
        'tollgate tokens import tokens.json --plugin-counters',
      ),
    )
    .action((file: string, flags: Flags) => withSession((session) => importFile(file, flags, session)));
}

async function importFile(file: string, flags: Flags, session: Session): Promise<void> {
  const { store, redis, settings } = session;
  // Apisearch lists its god token under every app. A stored copy would go on working after the setting was changed.
  const { environmentTokens, upstreamToken } = settings;
  const fromSettings = new Set([...environmentTokens.keys(), upstreamToken && fingerprintOf(upstreamToken)]);
  const passedOver = new Set<string>();
  const contents = readTokenFile(
    file,
    {
      app: () => appOf(flags, session),
      account: flags.account,
      plan: flags.plan,
      endpoints: settings.profile.defaultEndpoints,
    },
    (fingerprint) => fromSettings.has(fingerprint) && Boolean(passedOver.add(fingerprint)),
  );
  const pluginRedis = flags.pluginRedis
    ? await connectNow(parseRedisUrl(flags.pluginRedis, '--plugin-redis'))
    : flags.pluginCounters
      ? redis
      : undefined;

  const whole = await planImport(contents, session, pluginRedis);
  const plan = whole.tokens;
  if (!flags.dryRun) {
    await unlessInterrupted(applyImport(whole, session), '').catch((error: unknown) => {
      throw new Error(`The import stopped part of the way (${messageOf(error).trim()}). It is safe to run it again.`);
    });
  }

  const howMany = (test: (save: PlannedSave) => boolean) => plan.filter(test).length;
  const others = Object.entries({
    plans: whole.plans.length,
    accounts: whole.accounts.length,
    histories: whole.histories.length,
  }).filter(([, amount]) => amount > 0);
  const summary = {
    created: howMany(({ outcome }) => outcome === 'created'),
    updated: howMany(({ outcome }) => outcome === 'updated'),
    unchanged: howMany(({ outcome }) => outcome === 'unchanged'),
    skipped: passedOver.size + whole.rotated,
    with_usage: howMany(({ counters }) => counters.length > 0),
    ...Object.fromEntries(others),
    dry_run: flags.dryRun ?? false,
  };
  const { created, updated, unchanged, with_usage } = summary;
  const usage = pluginRedis || with_usage > 0 ? `, ${with_usage} with usage carried over` : '';
  if (flags.json) printJson(summary);
  else
    print(
      `${flags.dryRun ? 'Would import' : 'Imported'} ${count(plan.length, 'token')}: ${created} new, ${updated} changed, ${unchanged} unchanged${usage}.`,
      ...(others.length > 0 ? [`With them: ${others.map(([what, amount]) => `${what} ${amount}`).join(', ')}.`] : []),
    );

  const now = await store.now();
  const notices: [number, string][] = [
    [howMany(({ document }) => (endOfLife(document) ?? now) < now), 'already expired'],
    [passedOver.size, 'skipped, being set in the environment'],
    [whole.rotated, 'skipped, having been rotated since'],
    [
      whole.histories.filter(({ days }) => (days[0]?.day ?? now) <= dayOf(now) - settings.historyDays).length,
      'with history that TOLLGATE_HISTORY_DAYS leaves out',
    ],
    [
      howMany(({ document }) => !document.account && isUnrestricted(compileToken(document))),
      "with no restriction at all, and so able to manage their app's tokens",
    ],
    [
      howMany(({ document }) => upstreamRules(document).length > 0),
      'with rules that only Apisearch can apply, which must stay known to it',
    ],
  ];
  tell(...notices.filter(([amount]) => amount > 0).map(([amount, what]) => `Note: ${count(amount, 'token')} ${what}.`));
  const oneOfEachList = new Map(plan.map(({ document }) => [document.endpoints.join(), document]));
  const strange = new Set(
    [...oneOfEachList.values()].flatMap((document) => strangeEndpoints(ruleListsOf(document), settings.profile)),
  );
  const lookalikes = new Set(plan.flatMap(({ document }) => lookalikeRules(document)));
  tell(...[...contents.leftOut, ...whole.notices].map((notice) => `Warning: ${notice}`));
  tell(...[...lookalikes].slice(0, 50).map((notice) => `Warning: ${notice}`));
  tell(...[...strange].slice(0, 20).map((notice) => `Note: ${notice}`));
}
