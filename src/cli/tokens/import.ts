import type { Command } from 'commander';
import { fingerprintOf } from '../../core/token/fingerprint.ts';
import { parseRedisUrl } from '../../settings/redis-settings.ts';
import { connectNow } from '../../store/redis/connection.ts';
import { prepareForBulk } from '../bulk.ts';
import { idArgument } from '../id-argument.ts';
import { appOf, type Session, withSession } from '../session.ts';
import { examples, progress, stopRequested, tell } from '../terminal.ts';
import { readTokenFile } from './files/token-file.ts';
import { reportImport } from './import-report.ts';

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
    .action((file: string, flags: Flags) => {
      prepareForBulk();
      return withSession((session) => importFile(file, flags, session));
    });
}

async function importFile(file: string, flags: Flags, session: Session): Promise<void> {
  const { manage, redis, settings } = session;
  // Apisearch lists its god token under every app. A stored copy would go on working after the setting was changed.
  const upstreamTokens = settings.apis.all.flatMap(({ upstreamToken }) => upstreamToken ?? []);
  const fromSettings = new Set([...settings.environmentTokens.keys(), ...upstreamTokens.map(fingerprintOf)]);
  const passedOver = new Set<string>();
  const contents = readTokenFile(
    file,
    {
      app: () => appOf(flags, session),
      account: flags.account,
      plan: flags.plan,
      endpoints: settings.apis.defaultEndpoints(flags.app),
    },
    (fingerprint) => fromSettings.has(fingerprint) && Boolean(passedOver.add(fingerprint)),
  );
  const pluginRedis = flags.pluginRedis
    ? await connectNow(parseRedisUrl(flags.pluginRedis, '--plugin-redis'))
    : flags.pluginCounters
      ? redis
      : undefined;

  const isDryRun = flags.dryRun ?? false;
  const stop = new AbortController();
  if (!isDryRun) void stopRequested().then(() => stop.abort(new Error('Interrupted.')));
  const result = await manage.import(contents, {
    progress,
    pluginRedis,
    isDryRun,
    onWait: () => tell('Another import is running, or was killed a moment ago. This one waits for its turn.'),
    signal: stop.signal,
  });
  reportImport(result, {
    contents,
    settings,
    fromSettings: passedOver.size,
    hasPluginCounters: pluginRedis !== undefined,
    isDryRun,
    asJson: flags.json ?? false,
    now: await manage.now(),
  });
}
