// Finds a proxy that spreads keys over several servers, as Envoy's redis_proxy does. It sends a whole script to the server
// of its first key, and its scans miss keys. So valid tokens would be unknown, and a revoke of all would leave some.

import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../input/input-error.ts';
import type { RedisSettings } from '../../settings/redis-settings.ts';
import { PROBE_KEY, StoreUnavailable, within } from './connection.ts';
import type { RedisClient, Veto } from './ioredis.ts';

/** Of each of two kinds. */
const PROBES = 16;
const TIMEOUT_MS = 10_000;
const RECHECK_MS = 10_000;
const RETRY_MS = 100;
const UNCHECKED = 'it is not yet known to be one server';

// With no "#!lua" line, this runs on Redis 6, on a replica, and on a Redis that is full.
const WHICH_SERVER = `local info = redis.pcall('INFO', 'server')
return type(info) == 'string' and string.match(info, 'run_id:(%w+)') or false`;

export class SplitEndpoint extends StoreUnavailable {
  constructor() {
    super(
      'this address spreads keys over several servers, where tokens would be missed. Name one server, its Sentinels, or a Cluster with REDIS_SECURITY_IS_CLUSTER=true',
    );
  }
}

/** With a Cluster or Sentinels, we talk to the servers themselves. */
const mayBeProxy = ({ isCluster, sentinel }: RedisSettings) => !isCluster && !sentinel;

/** Rejects if the address leads to several servers, or if one that holds our keys does not answer. */
export async function checkEndpoint(redis: RedisClient, settings: RedisSettings): Promise<void> {
  if (!mayBeProxy(settings)) return;
  const servers = await serversBehind(redis, settings.prefix);
  if (servers.size < 2) return;
  // A failover among the probes shows two servers as well, but only once.
  const again = await serversBehind(redis, settings.prefix);
  if ([...again].filter((id) => servers.has(id)).length > 1) throw new SplitEndpoint();
}

/** Empty where we may not ask. */
async function serversBehind(redis: RedisClient, prefix: string): Promise<Set<unknown>> {
  const probes = Array.from({ length: PROBES }, (_, i) => [
    redis.eval(WHICH_SERVER, 1, prefix + PROBE_KEY + i).catch((error: unknown) => {
      if (!/NOPERM|(unknown|unsupported) command/i.test(messageOf(error))) throw error;
    }),
    // A hash tag in the prefix keeps our keys together, but Envoy sends a scan wherever its cursor would go as a key. It
    // does the same with this argument, which no ACL on keys forbids.
    redis.eval(WHICH_SERVER, 0, i).catch(() => {}),
  ]);
  return new Set((await within(TIMEOUT_MS, Promise.all(probes.flat()))).filter(Boolean));
}

/** Keeps a long-lived process off its Redis until `checkEndpoint` has passed, and whenever it finds a split. */
export class EndpointGuard {
  readonly #settings: RedisSettings;
  #objection: string | undefined;

  constructor(settings: RedisSettings) {
    this.#settings = settings;
    this.#objection = mayBeProxy(settings) ? UNCHECKED : undefined;
  }

  /** For `connect`. */
  readonly veto: Veto = (args) => (args[0] === WHICH_SERVER ? undefined : this.#objection);

  /** Checks each new connection of `redis`, and goes on checking, since a proxy can gain a server while it runs. */
  async watch(redis: RedisClient, signal: AbortSignal, onSplit: (cause: string) => void): Promise<void> {
    if (!mayBeProxy(this.#settings)) return;
    let isSplit = false;
    const check = async () => {
      try {
        await checkEndpoint(redis, this.#settings);
        this.#objection = undefined;
        isSplit = false;
      } catch (error) {
        if (error instanceof SplitEndpoint) {
          if (!isSplit) onSplit(error.message);
          isSplit = true;
          this.#objection = error.message;
        } else if (this.#objection && !isSplit) this.#objection = messageOf(error);
      }
    };
    redis.on('ready', () => {
      this.#objection ??= UNCHECKED;
      void check();
    });
    for (let checked = performance.now(); !signal.aborted; ) {
      await sleep(RETRY_MS, undefined, { ref: false });
      const isUndecided = this.#objection !== undefined && !isSplit;
      if (!isUndecided && performance.now() - checked < RECHECK_MS) continue;
      await check();
      checked = performance.now();
    }
  }
}
