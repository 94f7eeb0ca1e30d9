// This process's connections to Redis, and what it says of them.

import { LRUCache } from 'lru-cache';
import { type FixedSettings, requireRedis } from '../settings/settings.ts';
import { StoreIndex } from '../store/index/store-index.ts';
import { sharesSlots } from '../store/records/layout.ts';
import { noteProfile, renewProfileNote } from '../store/records/served-profiles.ts';
import { connect } from '../store/redis/connection.ts';
import { EndpointGuard } from '../store/redis/endpoint.ts';
import { Hashes } from '../store/redis/hashes.ts';
import { storeWarnings } from '../store/redis/health.ts';
import { onTrouble, type RedisClient } from '../store/redis/ioredis.ts';
import { type CrossingWatch, Ledger } from '../store/spending/ledger.ts';
import { watchStore } from '../store/spending/watch.ts';
import { openStores, type Stores } from '../store/stores.ts';
import { keepIndexUp } from './index-upkeep.ts';
import type { Log } from './monitor/log.ts';
import { withRenewedTls } from './renewals.ts';
import type { ServedApis } from './served-apis.ts';

const ADMIN_TIMEOUT_MS = 5000;
const NO_HISTORY = 'No history is kept: on a Cluster, the prefix may hold braces only as a whole hash tag.';

export class StoreLink {
  /** For Checks. */
  readonly ledger: Ledger;
  /** For all else, on a connection of its own, so that Checks never wait behind a long listing. */
  readonly stores: Stores;
  isUp = false;
  readonly #redis: RedisClient;
  readonly #guard: EndpointGuard;
  readonly #log: Log;
  /** One node can fail while the store counts as up. Clients try again all the time, so each error is told once. */
  readonly #told = new LRUCache<string, true>({ max: 64, ttl: 60_000 });
  #lastError: string | undefined;

  constructor(settings: FixedSettings, log: Log, onCall: (seconds: number) => void, crossings: CrossingWatch) {
    const redisSettings = withRenewedTls(requireRedis(settings), settings.tlsFiles.redis, log);
    const { prefix, isCluster } = redisSettings;
    this.#log = log;
    this.#guard = new EndpointGuard(redisSettings);
    const open = (patienceMs: number) =>
      onTrouble(connect(redisSettings, patienceMs, this.#guard.veto), (cause) => this.#tell(cause));

    const timeoutMs = settings.redisTimeoutMs;
    const canKeepHistory = !isCluster || sharesSlots(prefix);
    if (!canKeepHistory) log.warn({ event: 'warning' }, NO_HISTORY);
    const historyDays = canKeepHistory ? settings.historyDays : 0;
    this.#redis = open(Math.max(2000, 2 * timeoutMs));
    this.ledger = new Ledger(this.#redis, { prefix, historyDays, timeoutMs, onCall, crossings });
    this.stores = openStores(open(ADMIN_TIMEOUT_MS), prefix, ADMIN_TIMEOUT_MS);
  }

  /** Until `signal` aborts. `onChange` hears whenever `isUp` has changed. */
  watch(apis: ServedApis, signal: AbortSignal, onChange: () => void): void {
    const log = this.#log;
    void this.#guard.watch(this.#redis, signal, (cause) =>
      log.error({ event: 'store_refused', cause }, 'This Redis cannot be used.'),
    );
    // On the connection that `watchStore` tries, since the other may still be opening.
    const hashes = new Hashes(this.#redis, this.stores.hashes.prefix, ADMIN_TIMEOUT_MS);
    void renewProfileNote(hashes, () => apis.current, signal);
    void keepIndexUp(this.stores.index, log, signal);
    void watchStore(this.ledger, signal, (trouble) => {
      this.isUp = trouble === undefined;
      if (this.isUp) void this.#greet(hashes, apis);
      else log.error({ event: 'store_down', cause: this.#lastError ?? trouble }, 'Redis does not answer.');
      this.#lastError = undefined;
      onChange();
    });
  }

  async #greet(hashes: Hashes, apis: ServedApis): Promise<void> {
    this.#log.info({ event: 'store_up' }, 'Redis answers.');
    const [warnings, ofIndex] = await Promise.all([
      storeWarnings(this.#redis, hashes.prefix),
      new StoreIndex(hashes).warning().catch(() => undefined),
      noteProfile(hashes, apis.current),
    ]);
    if (ofIndex) warnings.push(`${ofIndex.detail} ${ofIndex.mend}`);
    for (const warning of warnings) this.#log.warn({ event: 'warning' }, warning);
  }

  #tell(cause: string): void {
    this.#lastError = cause;
    if (this.#told.has(cause)) return;
    this.#told.set(cause, true);
    this.#log.warn({ event: 'store_error', cause }, 'A connection to Redis failed.');
  }
}
