import { setTimeout as sleep } from 'node:timers/promises';
import type { Registry } from 'prom-client';
import { type Settings, VERSION } from '../settings/settings.ts';
import { startAuthz } from './authz/start.ts';
import type { Log } from './monitor/log.ts';
import { createMetrics } from './monitor/metrics.ts';
import { Monitor } from './monitor/monitor.ts';
import type { RunningPart, Shared } from './part.ts';
import { followRenewals } from './renewals.ts';
import { startRewrite } from './rewrite/start.ts';
import { ServedApis } from './served-apis.ts';

const STARTERS = { authz: startAuthz, rewrite: startRewrite };

export type Part = keyof typeof STARTERS;

export interface Sidecar {
  registry: Registry;
  /** Holds from the next Check on. Calls that are under way are not disturbed. */
  reload(next: Pick<Settings, 'apis' | 'receivers'>): void;
  /** Reports not ready and finishes what is in flight. `after-drain` first serves on while the proxy takes note. */
  stop(when: 'now' | 'after-drain'): Promise<void>;
}

/** Starts the services of one process. `onReadiness` hears whenever it becomes fit or unfit for requests. */
export async function startSidecar(
  settings: Settings,
  parts: readonly Part[],
  log: Log,
  onReadiness: (isReady: boolean) => void,
): Promise<Sidecar> {
  const { otlpProtocol, mode } = settings;
  const metrics = createMetrics({ version: VERSION, mode });
  const tracing = otlpProtocol && (await (await import('./monitor/tracing.ts')).startTracing(otlpProtocol, VERSION));
  const monitor = new Monitor(metrics, log, tracing, mode);
  const tls = settings.grpcTls && followRenewals('TOLLGATE_TLS', settings.grpcTls, settings.tlsFiles.server, log);
  const apis = new ServedApis(settings.apis);
  let { receivers } = settings;
  const stopping = new AbortController();
  const running: RunningPart[] = [];

  const isRunning = () => !stopping.signal.aborted && running.length === parts.length;
  const isReady = () => isRunning() && running.every((part) => part.canServe());
  function announce(): void {
    for (const part of running) part.grpc.setServing(isRunning() && part.canServe());
    onReadiness(isReady());
  }

  const shared: Shared = {
    settings,
    apis,
    receivers: () => receivers,
    log,
    metrics,
    monitor,
    tls,
    stopping: stopping.signal,
    isReady,
    announce,
  };
  for (const part of parts) running.push(await STARTERS[part](shared));
  announce();

  return {
    registry: metrics.registry,
    reload(next) {
      apis.replace(next.apis);
      receivers = next.receivers;
    },
    async stop(when) {
      const graceOver = sleep(settings.graceMs);
      stopping.abort();
      announce();
      const drained = sleep(when === 'now' ? 0 : settings.drainMs).then(() =>
        Promise.all(running.map((part) => part.drain())),
      );
      await Promise.race([drained, graceOver]);
      for (const { grpc } of running) grpc.abort();
      await Promise.race([Promise.all([tracing?.stop(), ...running.map((part) => part.flush?.())]), graceOver]);
    },
  };
}
