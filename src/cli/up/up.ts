import { once } from 'node:events';
import { existsSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { BUILT_IN_PROFILES } from '../../core/profile/profile.ts';
import { newSecret } from '../../core/token/fingerprint.ts';
import { bootstrap } from '../../envoy/config/bootstrap.ts';
import { dialable, formatAddress } from '../../input/address.ts';
import { ourValues, refusePipes } from '../../settings/environment.ts';
import { addressSetting, type Listener, loadSettings, type Settings } from '../../settings/settings.ts';
import { ensureFree } from '../../sidecar/listen.ts';
import { addProxyFlags, bootstrapOptions, type ProxyFlags, transportOf } from '../envoy-config.ts';
import { withProgress } from '../reindex.ts';
import { SAMPLE_APP, sampleApi } from '../sample-api.ts';
import { type Session, withSession } from '../session.ts';
import { colors, examples, print, stopRequested } from '../terminal.ts';
import type { Child } from './child.ts';
import { startEmbeddedStore } from './embedded-store.ts';
import { answers, spawnTollgate, startEnvoy } from './processes.ts';
import { findEnvoy } from './programs.ts';
import { addSamples, removeSamples, SAMPLES_APP } from './samples.ts';
import { startTour } from './tour.ts';

type Flags = Omit<ProxyFlags, 'upstream'> & { upstream?: string };

export function addUp(program: Command): void {
  addProxyFlags(program.command('up').option('--upstream <url>', 'the API to protect (default: a sample catalogue)'))
    .description('run Envoy, Tollgate and a store on this machine')
    .addHelpText('after', examples('tollgate up', 'tollgate up --profile generic --upstream http://127.0.0.1:3000'))
    .action(up);
}

async function up(flags: Flags): Promise<void> {
  // Envoy reaches Tollgate on this same machine, without TLS. The sample catalogue takes any upstream token.
  const env: NodeJS.ProcessEnv = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !name.startsWith('TOLLGATE_TLS_')),
  );
  if (!flags.upstream && !env.TOLLGATE_UPSTREAM_TOKEN_FILE) env.TOLLGATE_UPSTREAM_TOKEN ||= 'sample';
  if (transportOf(flags) === 'http') env.TOLLGATE_HTTP_AUTHZ_ADDR ||= '127.0.0.1:9005';
  env.TOLLGATE_LOG_LEVEL ||= flags.upstream ? 'info' : 'warn';

  refusePipes(env, '"up" runs several processes');

  // The console's link signs in as the admin, so there must be one. Nobody needs to know its secret.
  if (!godOf(loadSettings(env))) env.TOLLGATE_ADMIN_TOKEN = newSecret();

  const settings = loadSettings(env);
  const options = bootstrapOptions(settings, { ...flags, upstream: flags.upstream ?? (await startSampleApi()) });
  await ensureFree(options.listen, '--listen');
  for (const [name, address] of Object.entries(settings.addresses))
    await ensureFree(address, addressSetting(name as Listener));
  const envoy = findEnvoy();

  const stop = stopRequested();
  const children: Child[] = [];
  try {
    if (!settings.redis) {
      const store = await startEmbeddedStore({
        variables: sharedVariables(env),
        app: flags.upstream ? undefined : SAMPLE_APP,
      });
      children.push(store.child);
      Object.assign(env, store.variables);
    }
    // This stack's own, whatever other servers on the same Redis run.
    env.TOLLGATE_PROFILE = settings.profile.name;
    await withSession(async (session) => {
      // No older replica can share the embedded store, so there is nobody to wait for.
      if (!settings.redis && (await session.stores.index.warning())) await session.manage.index.rebuild(withProgress());
      const tollgate = spawnTollgate(['serve'], { env, onOutput: (text) => process.stderr.write(text) });
      children.push(tollgate);
      await tollgate.until(() => answers(settings.addresses.metrics, '/readyz'));
      children.push(await startEnvoy(envoy, bootstrap(options), options.listen, settings.workers));
      // A Redis that the user names is theirs, even when it is empty.
      if (!settings.redis) await removeSamples(session.stores);
      const mayHaveSamples = !flags.upstream && !settings.redis;
      const hasSamples = mayHaveSamples && (await addSamples(session.stores, settings.profile.defaultEndpoints));
      const origin = `http://${formatAddress(dialable(options.listen))}`;
      await greet(session, flags, origin, hasSamples, () => untilStopped(stop, children));
    }, env);
  } finally {
    for (const child of children.reverse()) await child.stop();
  }
}

async function startSampleApi(): Promise<string> {
  const server = sampleApi().listen(0, '127.0.0.1');
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** The settings that the other commands need to see what this stack sees. They may run in another folder. */
function sharedVariables(env: NodeJS.ProcessEnv): Record<string, string> {
  const { TOLLGATE_PROFILE: profile = 'apisearch', ...rest } = ourValues(env);
  const isShared = (name: string) =>
    /^(TOLLGATE_(MODE|QUERY_GUARD|HISTORY_DAYS)|REDIS_SECURITY_(PREFIX|DATABASE))$/.test(name);
  return {
    ...Object.fromEntries(Object.entries(rest).filter(([name]) => isShared(name))),
    TOLLGATE_PROFILE: BUILT_IN_PROFILES.includes(profile.toLowerCase()) ? profile : resolve(profile),
  };
}

async function greet(
  session: Session,
  flags: Flags,
  origin: string,
  hasSamples: boolean,
  wait: () => Promise<void>,
): Promise<void> {
  const { manage, stores, settings } = session;
  const tour = flags.upstream ? undefined : await startTour(manage, settings.profile, origin);
  print(
    `${colors.green('Tollgate is up')} on ${origin}, in front of ${flags.upstream ?? 'a sample catalogue'}. Ctrl-C stops it.`,
    ...(tour ? ['Paste this into another terminal:', '', ...tour.lines] : []),
    '',
    ...(await consoleLine(session, hasSamples)),
    `Make your own token: ${howToCreate(settings, flags)}`,
  );
  await wait().finally(() => Promise.allSettled([tour?.revoke(), hasSamples && removeSamples(stores)]));
}

const godOf = ({ environmentTokens }: Settings) => [...environmentTokens.values()].find(({ isAdmin }) => isAdmin);

/** The ticket follows a #, so that it is in no request's URL. */
async function consoleLine({ settings, stores: { sessions } }: Session, hasSamples: boolean): Promise<string[]> {
  const [address, god] = [settings.addresses.admin, godOf(settings)];
  if ('path' in address || !god) return [];
  const link = `http://${formatAddress(dialable(address))}/console/#/${hasSamples ? SAMPLES_APP : ''}?ticket=${await sessions.issue('ticket', god.fingerprint)}`;
  return [`Open the console (this link works once): ${link}`];
}

function howToCreate({ profile }: Settings, { upstream }: Flags): string {
  const program = process.env.npm_lifecycle_event && existsSync('dist/cli/main.js') ? 'npx tollgate' : 'tollgate';
  return `${program} tokens create ${upstream && profile.router.hasApps ? '--app APP ' : ''}--limit 10/s`;
}

async function untilStopped(stop: Promise<unknown>, children: readonly Child[]): Promise<void> {
  // Tollgate shares our terminal's Ctrl-C, and may act on it a moment before we do.
  const death = Promise.race(children.map((child) => child.exited.then(() => sleep(200, child))));
  const dead = await Promise.race([stop.then(() => undefined), death]);
  if (dead) throw new Error(`${dead.name} stopped:\n${dead.lastWords}`);
}
