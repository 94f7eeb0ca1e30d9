import cluster from 'node:cluster';
import { formatAddress } from '../input/address.ts';
import {
  addressSetting,
  HTTP_AUTHZ_SETTING,
  type Listener,
  loadSettings,
  requireRedis,
  type Settings,
  VERSION,
} from '../settings/settings.ts';
import { ensureFree, listen } from '../sidecar/listen.ts';
import { createLog, type Log } from '../sidecar/monitor/log.ts';
import { statusServer } from '../sidecar/monitor/status-server.ts';
import { type Part, startSidecar } from '../sidecar/sidecar.ts';
import { restartWithSmallHeap, tuneV8 } from '../sidecar/v8-tuning.ts';
import { type Running, reportReadiness, shareMetrics, superviseWorkers } from '../sidecar/workers.ts';
import { stopRequested } from './terminal.ts';

export async function serve(parts: Part[]): Promise<void> {
  restartWithSmallHeap();
  const settings = loadSettings(process.env);
  tuneV8(settings.logLevel === 'debug');
  const log = createLog(settings.logLevel);
  const stop = stopRequested();
  const running = cluster.isWorker
    ? await startWorker(settings, parts, log)
    : await startFirstProcess(settings, parts, log);
  // Ctrl-C comes from a person, who has no proxy to warn and does not want to wait.
  await running.stop((await stop) === 'SIGINT' ? 'now' : 'after-drain');
}

async function startWorker(settings: Settings, parts: Part[], log: Log): Promise<Pick<Running, 'stop'>> {
  const sidecar = await startSidecar(settings, parts, log, reportReadiness);
  shareMetrics(sidecar);
  return sidecar;
}

async function startFirstProcess(settings: Settings, parts: Part[], log: Log): Promise<Running> {
  const decides = parts.includes('authz');
  if (decides) requireRedis(settings);
  const listeners: Listener[] = [...parts, ...(decides ? (['admin'] as const) : []), 'metrics'];
  for (const name of listeners) await ensureFree(settings.addresses[name], addressSetting(name));
  const overHttp = decides ? settings.httpAuthzAddress : undefined;
  if (overHttp) await ensureFree(overHttp, HTTP_AUTHZ_SETTING);

  const running =
    settings.workers > 1 ? superviseWorkers(settings.workers, log) : await startAlone(settings, parts, log);
  await listen(statusServer(running), settings.addresses.metrics, addressSetting('metrics'));

  const addresses = Object.fromEntries(listeners.map((name) => [name, formatAddress(settings.addresses[name])]));
  log.info(
    {
      event: 'started',
      version: VERSION,
      profile: settings.profile.name,
      ...addresses,
      http_authz: overHttp && formatAddress(overHttp),
    },
    'Tollgate is listening.',
  );
  for (const warning of [...settings.warnings, ...(decides ? warningsFor(settings) : [])])
    log.warn({ event: 'warning' }, warning);
  return running;
}

async function startAlone(settings: Settings, parts: Part[], log: Log): Promise<Running> {
  let isReady = false;
  const { registry, stop } = await startSidecar(settings, parts, log, (ready) => (isReady = ready));
  return { isReady: () => isReady, metrics: () => registry.metrics(), stop };
}

function warningsFor({ profile, upstreamToken, mode, queryGuard, assumeRewrite }: Settings): string[] {
  return [
    profile.upstreamCredential.required &&
      !upstreamToken &&
      'TOLLGATE_UPSTREAM_TOKEN is not set, so requests reach the API with no token.',
    mode === 'shadow' && 'TOLLGATE_MODE is shadow: nothing is refused and no field is removed.',
    queryGuard === 'report' && 'TOLLGATE_QUERY_GUARD is report: queries may use hidden fields.',
    assumeRewrite && 'TOLLGATE_ASSUME_REWRITE is on: only "tollgate doctor" will notice a missing rewrite filter.',
  ].filter((warning) => typeof warning === 'string');
}
