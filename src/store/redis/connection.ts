import { isIP } from 'node:net';
import { checkServerIdentity } from 'node:tls';
import type { RedisOptions } from 'ioredis';
import { formatAddress } from '../../input/address.ts';
import { messageOf } from '../../input/input-error.ts';
import type { RedisSettings } from '../../settings/redis-settings.ts';
import {
  isFailedSelect,
  isOnlyDisconnected,
  meansMigration,
  NOT_CONNECTED,
  onTrouble,
  type RedisClient,
  UnqueuedCluster,
  type Veto,
  VetoedRedis,
} from './ioredis.ts';

/** The start of keys that the least ACL lets us name, and that never exist. */
export const PROBE_KEY = 'tollgate:probe:';

export const SLOT_MIGRATES = 'the slot is being migrated, and the keys of this call are not all on one node';

/** Redis did not do what was asked, or did not say so in time. */
export class StoreUnavailable extends Error {}

/** Nodes announce each other by address, while hosted services put only the service's name in their certificates. */
function underAnyName(configured: readonly string[]): typeof checkServerIdentity {
  return (host, certificate) => {
    const isForUs = isIP(host) !== 0 && configured.some((name) => !checkServerIdentity(name, certificate));
    return isForUs ? undefined : checkServerIdentity(host, certificate);
  };
}

const reconnectDelay = (attempt: number) => Math.min(attempt * 50, 500);

/**
 * A client that never queues and never sends a command twice, since a spend that runs late or again charges a refused
 * request. It drops a socket that stays silent for `patienceMs`, and reconnects for ever. A Cluster takes no `veto`.
 */
export function connect(settings: RedisSettings, patienceMs: number, veto?: Veto): RedisClient {
  const { nodes, username, password, sentinel } = settings;
  const host = nodes[0]?.host ?? '';
  const isOneNamedServer = !settings.isCluster && !sentinel && !isIP(host);
  const tls = settings.tls && {
    ...settings.tls,
    ...(isOneNamedServer && { servername: host }),
    checkServerIdentity: underAnyName(nodes.map((node) => node.host)),
  };
  const options = {
    username,
    password,
    tls,
    protocol: 2,
    disableClientInfo: true,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    connectTimeout: patienceMs,
    socketTimeout: patienceMs,
    disconnectTimeout: 0,
  } satisfies RedisOptions;

  if (settings.isCluster) {
    return new UnqueuedCluster([...nodes], {
      redisOptions: options,
      clusterRetryStrategy: reconnectDelay,
      retryDelayOnFailover: 0,
      retryDelayOnClusterDown: 0,
      // By its defaults a call into a migrating slot would be tried for longer than any Check waits.
      retryDelayOnTryAgain: 1,
      maxRedirections: 8,
      slotsRefreshInterval: 1000,
      // Certificates name hosts, not the addresses that those resolve to.
      ...(tls && { dnsLookup: (name, found) => found(null, name) }),
    });
  }
  const redis = new VetoedRedis({
    ...options,
    db: settings.database ?? 0,
    enableOfflineQueue: false,
    retryStrategy: reconnectDelay,
    // After a failover the old primary answers on as a replica.
    reconnectOnError: (error) => error.message.includes('READONLY'),
    ...(sentinel
      ? {
          sentinels: [...nodes],
          name: sentinel.name,
          sentinelUsername: sentinel.username,
          sentinelPassword: sentinel.password,
          sentinelRetryStrategy: reconnectDelay,
          sentinelReconnectStrategy: reconnectDelay,
          sentinelCommandTimeout: patienceMs,
          failoverDetector: true,
          enableTLSForSentinelMode: tls !== undefined,
          sentinelTLS: tls,
        }
      : nodes[0]),
  });
  redis.veto = veto;
  // The client would go on in database 0, among somebody else's tokens.
  return redis.on('error', (error: Error) => {
    if (isFailedSelect(error)) redis.disconnect(true);
  });
}

/** For commands that run once: a client that is ready, or the reason why not. */
export async function connectNow(settings: RedisSettings, patienceMs = 10_000): Promise<RedisClient> {
  let trouble: string | undefined;
  const redis = onTrouble(connect(settings, patienceMs), (heard) => (trouble = heard));
  try {
    await within(patienceMs, new Promise((resolve, reject) => redis.once('ready', resolve).on('error', reject)));
    return redis;
  } catch (error) {
    redis.disconnect();
    throw new StoreUnavailable(
      `cannot reach ${settings.nodes.map(formatAddress).join(', ')}: ${trouble ?? messageOf(error)}`,
    );
  }
}

/** A deadline of our own, since the client may leave a command pending for as long as it is disconnected. */
export function within<Result>(milliseconds: number, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    // Timers run before sockets are read. If we were the slow one, the answer is waiting, and gets its turn first.
    const giveUp = () => reject(new StoreUnavailable(`no answer in ${milliseconds} ms`));
    const timer = setTimeout(() => setImmediate(giveUp), milliseconds);
    work.then(
      (result) => {
        clearTimeout(timer);
        resolve(result);
      },
      (error: unknown) => {
        clearTimeout(timer);
        reject(new StoreUnavailable(explain(error)));
      },
    );
  });
}

function explain(error: unknown): string {
  if (isOnlyDisconnected(error)) return NOT_CONNECTED;
  if (meansMigration(error)) return SLOT_MIGRATES;
  const message = messageOf(error);
  return message.startsWith('MOVED ') ? 'it is one node of a Cluster; set REDIS_SECURITY_IS_CLUSTER=true' : message;
}
