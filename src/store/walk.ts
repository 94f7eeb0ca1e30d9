// Visits every key of the store, or fails: a walk that misses some would report a revoke that it had not made.
import { promisify } from 'node:util';
import { Cluster, type Redis } from 'ioredis';
import { type RedisClient, StoreUnavailable, within } from './connection.ts';

const SLOTS = 16_384;
const SHARD_PROBES = 64;

export interface WalkOptions {
  pattern: string;
  /** A key that may be read, to which any ending can be added. */
  probe: string;
  pageSize: number;
  timeoutMs: number;
}

/** The keys that match, a page at a time, each once. */
export async function* walk(redis: RedisClient, options: WalkOptions): AsyncGenerator<string[]> {
  const { timeoutMs, probe } = options;
  const primaries = await primariesOf(redis, timeoutMs);
  const before = ownersOf(redis).join();
  if (!(redis instanceof Cluster)) {
    // One node of a Cluster would scan its own share alone. It shows what it is by sending some key elsewhere.
    const probes = Array.from({ length: SHARD_PROBES }, (_, i) => redis.hget(`${probe}${i}`, 'format'));
    await within(timeoutMs, Promise.all(probes));
  }

  const seen = new Set<string>();
  for (const node of primaries) {
    for await (const keys of scan(node, options)) {
      // A scan may give a key more than once.
      yield keys.filter((key) => !seen.has(key) && seen.add(key));
    }
  }
  await primariesOf(redis, timeoutMs);
  if (ownersOf(redis).join() !== before) throw new StoreUnavailable('slots moved while the Cluster was being read');
}

async function* scan(node: Redis, { pattern, pageSize, timeoutMs }: WalkOptions): AsyncGenerator<string[]> {
  let cursor = '0';
  let socket: unknown;
  do {
    const [next, keys] = await within(timeoutMs, node.scan(cursor, 'MATCH', pattern, 'COUNT', pageSize));
    socket ??= node.stream;
    // After a failover or a restart, the cursor stands for another place.
    if (socket !== node.stream) throw new StoreUnavailable('the connection broke while the store was being read');
    cursor = next;
    yield keys;
  } while (cursor !== '0');
}

function ownersOf(redis: RedisClient): (string | undefined)[] {
  return redis instanceof Cluster ? Array.from({ length: SLOTS }, (_, slot) => redis.slots[slot]?.[0]) : [];
}

/** By the slot map as it is now. The client's own list of nodes leaves out any whose connection has closed. */
export async function primariesOf(redis: RedisClient, timeoutMs: number): Promise<Redis[]> {
  if (!(redis instanceof Cluster)) return [redis];
  await within(timeoutMs, promisify(redis.refreshSlotsCache.bind(redis))());
  const nodes = redis.nodes('master');
  return [...new Set(ownersOf(redis))].map((owner) => {
    const node = nodes.find(({ options }) => `${options.host}:${options.port}` === owner);
    if (node) return node;
    throw new StoreUnavailable(owner ? `not connected to the node ${owner}` : 'some slots of the Cluster have no node');
  });
}
