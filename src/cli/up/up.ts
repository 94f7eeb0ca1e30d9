import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { BUILT_IN_PROFILES } from '../../core/profile/profile.ts';
import { newSecret } from '../../core/token/fingerprint.ts';
import { ourValues, refusePipes } from '../../settings/environment.ts';
import { addressSetting, type Listener, loadSettings, type Settings } from '../../settings/settings.ts';
import { loadFromDisk, loadFromSnapshot } from '../../settings/snapshot.ts';
import { USUAL_PROFILE } from '../../settings/variables.ts';
import { ensureFree } from '../../sidecar/listen.ts';
import { createLog } from '../../sidecar/monitor/log.ts';
import { adminOf, newConsoleLink } from '../control/console-link.ts';
import { Reloader } from '../control/reloader.ts';
import { reportOf, storeAt } from '../control/report.ts';
import { makeRunFolder } from '../control/run-folder.ts';
import { serveControls } from '../control/socket.ts';
import { addProxyFlags, type ProxyFlags, proxyWarnings, transportOf } from '../proxy-options.ts';
import { withProgress } from '../reindex.ts';
import { SAMPLE_APP, sampleApi } from '../sample-api.ts';
import { withSession } from '../session.ts';
import { tellSystemdReady } from '../systemd.ts';
import { examples, stopRequested, warn } from '../terminal.ts';
import { type RunningStack, startEmbeddedStore } from './embedded-store.ts';
import { Envoy } from './envoy.ts';
import { greet } from './greeting.ts';
import { dataFolder } from './machine.ts';
import { findEnvoy } from './programs.ts';
import { Stack, wiringOf } from './stack.ts';

export function addUp(program: Command): void {
  const upstream = 'the API to protect, if there is no config file (default: a sample catalogue)';
  addProxyFlags(program.command('up').option('--upstream <url>', upstream))
    .description('run Envoy, Tollgate and a store on this machine, and start again any that dies')
    .addHelpText(
      'after',
      examples(
        'tollgate up',
        'tollgate up --config tollgate.yaml',
        'tollgate up --profile generic --upstream http://127.0.0.1:3000',
      ),
    )
    .action(up);
}

/** The environment of this stack's processes. */
function environmentFor(flags: ProxyFlags): { env: NodeJS.ProcessEnv; isSample: boolean } {
  // Envoy reaches Tollgate on this same machine, without TLS.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('TOLLGATE_TLS_')));
  refusePipes(env, '"up" runs several processes');
  const settings = loadSettings(env);
  const isSample = !flags.upstream && !settings.file;

  // The sample catalogue takes any upstream token.
  if (isSample && !env.TOLLGATE_UPSTREAM_TOKEN_FILE) env.TOLLGATE_UPSTREAM_TOKEN ||= 'sample';
  if (transportOf(settings, flags) === 'http') env.TOLLGATE_HTTP_AUTHZ_ADDR ||= '127.0.0.1:9005';
  env.TOLLGATE_LOG_LEVEL ||= isSample ? 'warn' : 'info';
  // This stack's own, whatever other servers on the same Redis run.
  if (!settings.isProfileNamed) env.TOLLGATE_PROFILE = USUAL_PROFILE;
  // The console's link signs in as the admin, so there must be one. Nobody needs to know its secret.
  if (!adminOf(settings)) env.TOLLGATE_ADMIN_TOKEN = newSecret();
  return { env, isSample };
}

async function up(given: ProxyFlags): Promise<void> {
  const { env, isSample } = environmentFor(given);
  const flags = isSample ? { ...given, upstream: await startSampleApi() } : given;
  const { settings, snapshot } = loadFromDisk(env);
  const wiring = wiringOf(settings, flags);
  warn(...proxyWarnings(wiring.options));
  await ensureFree(
    wiring.options.listen,
    settings.file && !flags.listen ? `"listen" in ${settings.file.path}` : '--listen',
  );
  for (const [name, address] of Object.entries(settings.addresses))
    await ensureFree(address, addressSetting(name as Listener));
  const folder = makeRunFolder();
  const envoy = new Envoy(findEnvoy(), folder, wiring);
  await envoy.check(wiring);

  let reloader: Reloader | undefined;
  const stop = stopRequested(() => void reloader?.reload());
  const log = createLog(settings.logLevel, process.stderr.fd);
  const store = settings.redis ? undefined : await startEmbeddedStore(noteFor(env, settings, isSample), log);
  Object.assign(env, store?.variables);
  const loaded = loadFromSnapshot(env, snapshot);
  const stack = new Stack(envoy, flags, loaded, log);

  async function control(of: Reloader): Promise<void> {
    async function status() {
      const { processes, ...rest } = await stack.report();
      const where = store ? dataFolder() : storeAt(settings.redis?.nodes);
      return reportOf(of, {
        command: 'up',
        ...rest,
        store: where,
        processes: [...processes, ...(store ? [store.process.report] : [])],
      });
    }
    const link = async () => ({ link: await newConsoleLink(loaded.settings) });
    await serveControls(folder, { status, reload: () => of.reload(), 'console-link': link }).catch((error: Error) =>
      log.warn({ event: 'no_control_socket', cause: error.message }, '"status" and "reload" cannot find this process.'),
    );
  }

  try {
    await withSession(async (session) => {
      // No older replica can share the embedded store, so there is nobody to wait for.
      if (store && (await session.stores.index.warning())) await session.manage.index.rebuild(withProgress());
      await stack.start(env);
      reloader = new Reloader(loaded, env, log, (next, current) => stack.reload(next, current));
      await control(reloader);
      const upstream = given.upstream ?? (settings.file && `the APIs of ${settings.file.path}`);
      const tidyUp = await greet(session, { origin: stack.origin, upstream, ownsStore: store !== undefined });
      tellSystemdReady();
      // Ctrl-C comes from a person, who does not want to wait.
      if ((await stop) !== 'SIGINT') await stack.drain();
      await tidyUp();
    }, env);
  } finally {
    await stack.stop();
    await store?.stop();
  }
}

async function startSampleApi(): Promise<string> {
  const server = sampleApi().listen(0, '127.0.0.1');
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** What the other commands need to see what this stack sees. They may run in another folder. */
function noteFor(env: NodeJS.ProcessEnv, { file }: Settings, isSample: boolean): RunningStack {
  const { TOLLGATE_PROFILE: profile = USUAL_PROFILE, ...rest } = ourValues(env);
  const isShared = (name: string) =>
    /^(TOLLGATE_(MODE|QUERY_GUARD|HISTORY_DAYS)|REDIS_SECURITY_(PREFIX|DATABASE))$/.test(name);
  const TOLLGATE_PROFILE = BUILT_IN_PROFILES.includes(profile.toLowerCase()) ? profile : resolve(profile);
  const variables = {
    ...Object.fromEntries(Object.entries(rest).filter(([name]) => isShared(name))),
    ...(file ? { TOLLGATE_CONFIG: file.path } : { TOLLGATE_PROFILE }),
  };
  return { variables, app: isSample ? SAMPLE_APP : undefined };
}
