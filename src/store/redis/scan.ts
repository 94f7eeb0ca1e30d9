// Visits every key of the store, or fails: a scan that misses some would report a revoke that it had not made.

import { Cluster, type Redis } from 'ioredis';
import { type ClusterMap, mapOf, SLOTS } from './cluster-map.ts';
import { StoreUnavailable, within } from './connection.ts';
import { connectionOf, type RedisClient } from './ioredis.ts';

const SHARD_PROBES = 64;
const MOST_PASSES = 8;

export interface ScanOptions {
  pattern: string;
  /** A key that may be read, to which any ending can be added. */
  probe: string;
  pageSize: number;
  timeoutMs: number;
}

/** The keys that match, a page at a time. Some may come more than once. */
export const scanKeys = (redis: RedisClient, options: ScanOptions): AsyncGenerator<string[]> =>
  redis instanceof Cluster ? scanCluster(redis, options) : scanServer(redis, options);

async function* scanServer(redis: Redis, options: ScanOptions): AsyncGenerator<string[]> {
  // One node of a Cluster would scan its own share alone. It shows what it is by sending some key elsewhere.
  const probes = Array.from({ length: SHARD_PROBES }, (_, i) => redis.hget(`${options.probe}${i}`, 'format'));
  await within(options.timeoutMs, Promise.all(probes));
  yield* scan(redis, options);
}

/**
 * In a reshard, a key can leave a node before that is scanned, for one that has been. But it moves only once while its
 * slot keeps its owner, so two passes in that time cannot both miss it.
 */
async function* scanCluster(cluster: Cluster, options: ScanOptions): AsyncGenerator<string[]> {
  const maps = [await mapOf(cluster, options.timeoutMs)];
  let unsure = Array.from({ length: SLOTS }, (_, slot) => slot);
  while (unsure.length > 0) {
    if (maps.length > MOST_PASSES) throw new StoreUnavailable('slots kept moving while the Cluster was being read');
    const before = maps.at(-1) as ClusterMap;
    yield* scanNodes(before, options);
    const [earlier, after] = [maps.at(-2), await mapOf(cluster, options.timeoutMs)];
    if (before.calm !== undefined && before.calm === after.calm) return;
    unsure = unsure.filter((slot) => [earlier, before].some((map) => map?.owners[slot] !== after.owners[slot]));
    maps.push(after);
  }
}

async function* scanNodes({ primaries, newcomers }: ClusterMap, options: ScanOptions): AsyncGenerator<string[]> {
  for (const node of primaries) yield* scan(node, options);
  for (const address of newcomers) {
    const node = (primaries[0] as Redis).duplicate(address).on('error', () => {});
    try {
      yield* scan(node, options);
    } finally {
      node.disconnect();
    }
  }
}

async function* scan(node: Redis, { pattern, pageSize, timeoutMs }: ScanOptions): AsyncGenerator<string[]> {
  let cursor = '0';
  let socket: unknown;
  do {
    const [next, keys] = await within(timeoutMs, node.scan(cursor, 'MATCH', pattern, 'COUNT', pageSize));
    socket ??= connectionOf(node);
    // After a failover or a restart, the cursor stands for another place.
    if (socket !== connectionOf(node))
      throw new StoreUnavailable('the connection broke while the store was being read');
    cursor = next;
    yield keys;
  } while (cursor !== '0');
}
