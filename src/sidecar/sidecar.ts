import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import type { Registry } from 'prom-client';
import { Gate } from '../core/gate/gate.ts';
import { addressSetting, HTTP_AUTHZ_SETTING, requireRedis, type Settings, VERSION } from '../settings/settings.ts';
import { sharesSlots } from '../store/records/layout.ts';
import { noteProfile, renewProfileNote } from '../store/records/served-profiles.ts';
import { connect, onTrouble } from '../store/redis/connection.ts';
import { EndpointGuard } from '../store/redis/endpoint.ts';
import { Hashes } from '../store/redis/hashes.ts';
import { storeWarnings } from '../store/redis/health.ts';
import { Ledger } from '../store/spending/ledger.ts';
import { watchStore } from '../store/spending/watch.ts';
import { openStores } from '../store/stores.ts';
import { adminServer } from './admin/server.ts';
import { checker } from './authz/checker.ts';
import { grpcAuthz } from './authz/over-grpc.ts';
import { httpAuthz } from './authz/over-http.ts';
import { profileCheck } from './authz/profile-check.ts';
import { type GrpcServer, type GrpcService, serveGrpc } from './grpc/server.ts';
import { listen } from './listen.ts';
import type { Log } from './monitor/log.ts';
import { addStoreMetrics, createMetrics } from './monitor/metrics.ts';
import { Monitor } from './monitor/monitor.ts';
import { Tally } from './monitor/tally.ts';
import { followRenewals, withRenewedTls } from './renewals.ts';
import { rewriteService } from './rewrite/service.ts';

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
  const tracing = otlpProtocol && (await (await import('./monitor/tracing.ts')).startTracing(otlpProtocol, VERSION));
  const monitor = new Monitor(metrics, log, tracing, mode);
  const tls = settings.grpcTls && followRenewals('TOLLGATE_TLS', settings.grpcTls, settings.tlsFiles.server, log);
  const stopping = new AbortController();
  const servers = new Map<Part, GrpcServer>();
  const drains: (() => Promise<unknown>)[] = [];
  let tally: Tally | undefined;
  let canDecide = !parts.includes('authz');

  const isRunning = () => !stopping.signal.aborted && servers.size === parts.length;
  const isReady = () => isRunning() && canDecide;

  function announce(): void {
    servers.get('rewrite')?.setServing(isRunning());
    servers.get('authz')?.setServing(isReady());
    onReadiness(isReady());
  }

  async function serve(part: Part, service: GrpcService): Promise<void> {
    const server = await serveGrpc(service, settings.addresses[part], addressSetting(part), tls);
    servers.set(part, server);
    drains.push(server.drain);
  }

  async function startAuthz(): Promise<void> {
    const redisSettings = withRenewedTls(requireRedis(settings), settings.tlsFiles.redis, log);
    const { prefix } = redisSettings;
    let lastError: string | undefined;
    // One node can fail while the store counts as up. Clients try again all the time, so each error is told once.
    const told = new LRUCache<string, true>({ max: 64, ttl: 60_000 });
    const guard = new EndpointGuard(redisSettings);
    const open = (patienceMs: number) =>
      onTrouble(connect(redisSettings, patienceMs, guard.veto), (cause) => {
        lastError = cause;
        if (told.has(cause)) return;
        told.set(cause, true);
        log.warn({ event: 'store_error', cause }, 'A connection to Redis failed.');
      });

    const timeoutMs = settings.redisTimeoutMs;
    const redis = open(Math.max(2000, 2 * timeoutMs));
    void guard.watch(redis, stopping.signal, (cause) =>
      log.error({ event: 'store_refused', cause }, 'This Redis cannot be used.'),
    );
    const canKeepHistory = !redisSettings.isCluster || sharesSlots(prefix);
    if (!canKeepHistory)
      log.warn(
        { event: 'warning' },
        'No history is kept: on a Cluster, the prefix may hold braces only as a whole hash tag.',
      );
    const ledger = new Ledger(redis, {
      prefix,
      historyDays: canKeepHistory ? settings.historyDays : 0,
      timeoutMs,
      onCall: metrics.timeRedis,
    });
    const gate = new Gate(ledger, settings);
    // A connection of its own, so that Checks never wait behind a long listing.
    const stores = openStores(open(ADMIN_TIMEOUT_MS), prefix, ADMIN_TIMEOUT_MS);
    if (settings.historyDays > 0) tally = new Tally(stores.activity, () => ledger.now());
    const check = checker(gate, monitor, settings, tally);
    const checkProfile = profileCheck(profile, log);
    await serve('authz', grpcAuthz(check, { ...settings, checkProfile }));
    if (settings.httpAuthzAddress) {
      const overHttp = httpAuthz(check, { ...settings, tls, isReady, checkProfile });
      await listen(overHttp, settings.httpAuthzAddress, HTTP_AUTHZ_SETTING);
      drains.push(() => once(overHttp.close(), 'close'));
    }

    const admin = adminServer({ ...settings, stores, monitor, isReady, tally });
    await listen(admin, settings.addresses.admin, addressSetting('admin'));
    drains.push(() => once(admin.close(), 'close'));

    let isUp = false;
    addStoreMetrics(metrics, { isUp: () => isUp, cachedTokens: () => gate.cache.size });
    // On the connection that `watchStore` tries, since the other may still be opening.
    const hashes = new Hashes(redis, prefix, ADMIN_TIMEOUT_MS);
    void renewProfileNote(hashes, profile, stopping.signal);
    async function onStoreUp(): Promise<void> {
      const [warnings] = await Promise.all([storeWarnings(redis, prefix), noteProfile(hashes, profile)]);
      for (const warning of warnings) log.warn({ event: 'warning' }, warning);
    }
    void watchStore(ledger, stopping.signal, (trouble) => {
      isUp = trouble === undefined;
      if (isUp) log.info({ event: 'store_up' }, 'Redis answers.');
      else log.error({ event: 'store_down', cause: lastError ?? trouble }, 'Redis does not answer.');
      if (isUp) void onStoreUp();
      lastError = undefined;
      // With `allow-known` a replica that has seen tokens is most needed while Redis is down.
      canDecide = isUp || (canDecide && settings.onRedisFailure === 'allow-known');
      announce();
    });
  }

  if (parts.includes('rewrite')) {
    const { faultStatus, errorFormat } = profile;
    await serve(
      'rewrite',
      rewriteService(monitor, { faultStatus, errorFormat, upstreamToken: settings.upstreamToken }),
    );
  }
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
      await Promise.race([Promise.all([tracing?.stop(), tally?.flush()]), graceOver]);
    },
  };
}
