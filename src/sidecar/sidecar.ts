import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Registry } from 'prom-client';
import { adminServer } from '../admin/server.ts';
import { authzService } from '../authz/service.ts';
import { type GrpcServer, type GrpcService, serveGrpc } from '../envoy/grpc-server.ts';
import { Gate } from '../gate/gate.ts';
import { listen } from '../http/listen.ts';
import type { Log } from '../monitor/log.ts';
import { addStoreMetrics, createMetrics } from '../monitor/metrics.ts';
import { Monitor } from '../monitor/monitor.ts';
import { rewriteService } from '../rewrite/service.ts';
import { addressSetting, requireRedis, type Settings } from '../settings/settings.ts';
import { VERSION } from '../settings/version.ts';
import { connect, isOnlyDisconnected } from '../store/connection.ts';
import { watchStore } from '../store/health.ts';
import { Ledger } from '../store/ledger.ts';
import { TokenStore } from '../store/token-store.ts';

export type Part = 'authz' | 'rewrite';

export interface Sidecar {
  registry: Registry;
  /** Reports not ready and finishes what is in flight. `after-drain` first serves on while the proxy takes note. */
  stop(when: 'now' | 'after-drain'): Promise<void>;
}

const ADMIN_TIMEOUT_MS = 5000;

/** Starts the services of one process. `onReadiness` hears whenever it becomes fit or unfit for requests. */
export async function startSidecar(
  settings: Settings,
  parts: readonly Part[],
  log: Log,
  onReadiness: (isReady: boolean) => void,
): Promise<Sidecar> {
  const { profile, otlpProtocol, mode } = settings;
  const metrics = createMetrics({ version: VERSION, mode });
  const tracing = otlpProtocol && (await (await import('../monitor/tracing.ts')).startTracing(otlpProtocol, VERSION));
  const monitor = new Monitor(metrics, log, tracing, mode);
  const stopping = new AbortController();
  const servers = new Map<Part, GrpcServer>();
  const drains: (() => Promise<unknown>)[] = [];
  let canDecide = !parts.includes('authz');

  function announce(): void {
    const isRunning = !stopping.signal.aborted && servers.size === parts.length;
    servers.get('rewrite')?.setServing(isRunning);
    servers.get('authz')?.setServing(isRunning && canDecide);
    onReadiness(isRunning && canDecide);
  }

  async function serve(part: Part, service: GrpcService): Promise<void> {
    const server = await serveGrpc(service, settings.addresses[part], addressSetting(part), settings.grpcTls);
    servers.set(part, server);
    drains.push(server.drain);
  }

  async function startAuthz(): Promise<void> {
    const redisSettings = requireRedis(settings);
    const { prefix } = redisSettings;
    let lastError: string | undefined;
    const open = (patienceMs: number) =>
      connect(redisSettings, patienceMs).on('error', (error: Error) => {
        if (!isOnlyDisconnected(error)) lastError = error.message;
      });

    const timeoutMs = settings.redisTimeoutMs;
    const ledger = new Ledger(open(Math.max(2000, 2 * timeoutMs)), {
      prefix,
      timeoutMs,
      onCall: (seconds) => metrics.redisSeconds.observe(seconds),
    });
    const gate = new Gate(ledger, settings);
    await serve('authz', authzService(gate, monitor, settings));

    // A connection of its own, so that Checks never wait behind a long listing.
    const adminRedis = open(ADMIN_TIMEOUT_MS);
    const admin = adminServer({ ...settings, store: new TokenStore(adminRedis, prefix, ADMIN_TIMEOUT_MS), monitor });
    await listen(admin, settings.addresses.admin, addressSetting('admin'));
    drains.push(() => once(admin.close(), 'close'));

    let isUp = false;
    addStoreMetrics(metrics, { isUp: () => isUp, cachedTokens: () => gate.cache.size });
    void watchStore(ledger, stopping.signal, (trouble) => {
      isUp = trouble === undefined;
      if (isUp) log.info({ event: 'store_up' }, 'Redis answers.');
      else log.error({ event: 'store_down', cause: lastError ?? trouble }, 'Redis does not answer.');
      lastError = undefined;
      // With `allow-known` a replica that has seen tokens is most needed while Redis is down.
      canDecide = isUp || (canDecide && settings.onRedisFailure === 'allow-known');
      announce();
    });
  }

  if (parts.includes('rewrite')) await serve('rewrite', rewriteService(monitor, profile.faultStatus));
  if (parts.includes('authz')) await startAuthz();
  announce();

  return {
    registry: metrics.registry,
    async stop(when) {
      const graceOver = sleep(settings.graceMs);
      stopping.abort();
      announce();
      const drained = sleep(when === 'now' ? 0 : settings.drainMs).then(() =>
        Promise.all(drains.map((drain) => drain())),
      );
      await Promise.race([drained, graceOver]);
      for (const server of servers.values()) server.abort();
      await Promise.race([tracing?.stop(), graceOver]);
    },
  };
}
