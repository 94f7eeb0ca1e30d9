import cluster from 'node:cluster';
import { formatAddress } from '../input/address.ts';
import { messageOf } from '../input/input-error.ts';
import {
  addressSetting,
  HTTP_AUTHZ_SETTING,
  type Listener,
  requireRedis,
  requireSecrets,
  VERSION,
} from '../settings/settings.ts';
import { type Loaded, loadFromDisk, loadFromSnapshot } from '../settings/snapshot.ts';
import { warningsFor } from '../settings/warnings.ts';
import { askParent } from '../sidecar/handover.ts';
import { ensureFree, listen } from '../sidecar/listen.ts';
import { createLog, type Log } from '../sidecar/monitor/log.ts';
import { statusServer } from '../sidecar/monitor/status-server.ts';
import { type Part, startSidecar } from '../sidecar/sidecar.ts';
import { restartWithSmallHeap, tuneV8 } from '../sidecar/v8-tuning.ts';
import { type Running, reportReadiness, shareMetrics, superviseWorkers } from '../sidecar/workers.ts';
import { newConsoleLink } from './control/console-link.ts';
import { Reloader } from './control/reloader.ts';
import { reportOf, storeAt } from './control/report.ts';
import { makeRunFolder } from './control/run-folder.ts';
import { serveControls } from './control/socket.ts';
import { stopRequested } from './terminal.ts';

/** A worker, and a process under `up`, get their files from their parent, which also decides when they reload. */
export async function serve(parts: Part[], isSupervised: boolean): Promise<void> {
  restartWithSmallHeap();
  let reloader: Reloader | undefined;
  const stop = stopRequested(() => void reloader?.reload());
  const handed = cluster.isWorker || isSupervised ? await askParent() : undefined;
  const loaded = handed ? loadFromSnapshot(process.env, handed.first) : loadFromDisk(process.env);
  if (parts.includes('authz')) requireSecrets(loaded.settings);
  tuneV8(loaded.settings.logLevel === 'debug');
  const log = createLog(loaded.settings.logLevel);
  const running = await (cluster.isWorker ? startWorker : startFirstProcess)(loaded, parts, log);

  if (handed) handed.onReload((snapshot) => running.reload(loadFromSnapshot(process.env, snapshot)));
  else reloader = await controlled(running, loaded, parts, log);
  // Ctrl-C comes from a person, who has no proxy to warn and does not want to wait.
  await running.stop((await stop) === 'SIGINT' ? 'now' : 'after-drain');
}

async function controlled(running: Running, first: Loaded, parts: Part[], log: Log): Promise<Reloader> {
  const { settings } = first;
  const decides = parts.includes('authz');
  const reloader = new Reloader(first, process.env, log, async (next, current) => {
    if (decides) requireSecrets(next.settings);
    try {
      await running.reload(next);
    } catch (error) {
      await running.reload(current);
      throw error;
    }
    return warningsFor(next.settings, decides);
  });
  const listen = formatAddress(settings.addresses[decides ? 'authz' : 'rewrite']);
  const own = { listen, store: decides ? storeAt(settings.redis?.nodes) : undefined, processes: [], certificates: [] };
  try {
    await serveControls(makeRunFolder(), {
      status: async () => reportOf(reloader, { command: 'serve', is_ready: running.isReady(), ...own }),
      reload: () => reloader.reload(),
      'console-link': async () => ({ link: decides ? await newConsoleLink(settings) : undefined }),
    });
  } catch (error) {
    // A container may have no folder to write in.
    log.debug({ event: 'no_control_socket', cause: messageOf(error) }, 'Only SIGHUP can reload this process.');
  }
  return reloader;
}

async function startWorker(loaded: Loaded, parts: Part[], log: Log): Promise<Running> {
  const { sidecar, ...running } = await startAlone(loaded, parts, log, reportReadiness);
  shareMetrics(sidecar);
  return running;
}

async function startFirstProcess(loaded: Loaded, parts: Part[], log: Log): Promise<Running> {
  const { settings, snapshot } = loaded;
  const decides = parts.includes('authz');
  if (decides) requireRedis(settings);
  const listeners: Listener[] = [...parts, ...(decides ? (['admin'] as const) : []), 'metrics'];
  for (const name of listeners) await ensureFree(settings.addresses[name], addressSetting(name));
  const overHttp = decides ? settings.httpAuthzAddress : undefined;
  if (overHttp) await ensureFree(overHttp, HTTP_AUTHZ_SETTING);

  const running =
    settings.workers > 1 ? superviseWorkers(settings.workers, snapshot, log) : await startAlone(loaded, parts, log);
  await listen(statusServer(running), settings.addresses.metrics, addressSetting('metrics'));

  const addresses = Object.fromEntries(listeners.map((name) => [name, formatAddress(settings.addresses[name])]));
  log.info(
    {
      event: 'started',
      version: VERSION,
      ...(settings.file ? { config: settings.file.path } : { profile: settings.apis.sole?.profile.name }),
      ...addresses,
      http_authz: overHttp && formatAddress(overHttp),
    },
    'Tollgate is listening.',
  );
  for (const warning of warningsFor(settings, decides)) log.warn({ event: 'warning' }, warning);
  return running;
}

async function startAlone({ settings }: Loaded, parts: Part[], log: Log, onReadiness?: (isReady: boolean) => void) {
  let isReady = false;
  const sidecar = await startSidecar(settings, parts, log, (ready) => {
    isReady = ready;
    onReadiness?.(ready);
  });
  const running: Running = {
    isReady: () => isReady,
    metrics: () => sidecar.registry.metrics(),
    reload: (next) => sidecar.reload(next.settings),
    stop: sidecar.stop,
  };
  return { ...running, sidecar };
}
