import { Cluster } from 'ioredis';
import { primariesOf } from './cluster-map.ts';
import { PROBE_KEY, within } from './connection.ts';
import type { RedisClient } from './ioredis.ts';

const INFO_TIMEOUT_MS = 10_000;

/** One value of `INFO` for each primary. Hosted services and the least ACL allow that where they forbid `CONFIG`. */
export async function serverFacts(redis: RedisClient): Promise<(name: string) => string[]> {
  const primaries = await primariesOf(redis, INFO_TIMEOUT_MS);
  const reports = await within(INFO_TIMEOUT_MS, Promise.all(primaries.map((node) => node.info())));
  return (name) => reports.map((report) => new RegExp(`^${name}:(\\S+)`, 'm').exec(report)?.[1] ?? 'unknown');
}

export const NO_EVICTION = 'Set "maxmemory-policy noeviction".';

/** What to tell the operator if Redis may evict. Tokens have no TTL, while history and visitors' counts have one. */
export function evictionWarning(policies: readonly string[]): string | undefined {
  const [ofAll, ofSome] = ['allkeys', 'volatile'].map((kind) => policies.find((each) => each.startsWith(kind)));
  if (ofAll) return `Under ${ofAll}, a full Redis drops tokens and counters in silence.`;
  return (
    ofSome && `Under ${ofSome}, a full Redis drops the history that you bill from, and visitors' counts, in silence.`
  );
}

const KEY = '<key>';
const NO_INDEX = 'there is no index, so that lists, searches and look-ups by name scan the whole database';
const NO_OUTBOX = 'no webhook is sent';

/** By the ACL's word for each: the command to try, and what goes worse without it. */
const WANTED = {
  '+unlink': [['UNLINK', KEY], 'the counts of many visitors can hold Redis up when their window ends'],
  '+persist': [['PERSIST', KEY], 'a short-lived token that joins an account keeps its expiry in Redis'],
  '+zadd': [['ZADD', KEY, '0', ''], NO_INDEX, NO_OUTBOX],
  '+zrem': [['ZREM', KEY, ''], NO_INDEX, NO_OUTBOX],
  '+zrange': [['ZRANGE', KEY, '0', '0'], NO_INDEX, NO_OUTBOX],
  '+zlexcount': [['ZLEXCOUNT', KEY, '-', '+'], NO_INDEX],
  '+cluster|nodes': [
    ['CLUSTER', 'NODES'],
    'scans take twice as long, and miss the keys that a new node is being given',
  ],
} as const;

const MAY_RUN = '#!lua flags=no-writes\nreturn redis.acl_check_cmd(unpack(ARGV)) and 1 or 0';

/** What to tell the operator if the ACL is that of version 0.2, under which everything works, but some of it less well. */
export async function aclWarning(
  redis: RedisClient,
  prefix: string,
): Promise<{ detail: string; mend: string } | undefined> {
  const key = prefix + PROBE_KEY;
  const lacking: [string, string[]][] = [];
  for (const [word, [command, ...losses]] of Object.entries(WANTED)) {
    if (command[0] === 'CLUSTER' && !(redis instanceof Cluster)) continue;
    const args = command.map((each) => (each === KEY ? key : each));
    if ((await within(INFO_TIMEOUT_MS, redis.eval(MAY_RUN, 1, key, ...args))) === 0) lacking.push([word, losses]);
  }
  if (lacking.length === 0) return undefined;
  const [words, losses] = [lacking.map(([word]) => word), [...new Set(lacking.flatMap(([, each]) => each))]];
  return {
    detail: `Under this ACL, ${losses.join('; ')}.`,
    mend: `Add ${words.join(' ')} to Tollgate's Redis user.`,
  };
}

/** All that a server says of its Redis once that answers. What cannot be found out is left unsaid. */
export async function storeWarnings(redis: RedisClient, prefix: string): Promise<string[]> {
  const [valuesOf, acl] = await Promise.all([
    serverFacts(redis).catch(() => undefined),
    aclWarning(redis, prefix).catch(() => undefined),
  ]);
  const eviction = evictionWarning(valuesOf?.('maxmemory_policy') ?? []);
  return [...(eviction ? [`${eviction} ${NO_EVICTION}`] : []), ...(acl ? [`${acl.detail} ${acl.mend}`] : [])];
}
