import { primariesOf, type RedisClient, within } from '../store/connection.ts';
import { type Finding, findings } from './finding.ts';

/** Goes by INFO, which hosted services and the least ACL allow where they forbid CONFIG. */
export async function checkRedis(redis: RedisClient): Promise<Finding[]> {
  const reports = await within(10_000, Promise.all(primariesOf(redis).map((node) => node.info())));
  const valuesOf = (name: string) =>
    reports.map((report) => new RegExp(`^${name}:(\\S+)`, 'm').exec(report)?.[1] ?? 'unknown');

  const eviction = findings('eviction');
  const policy = valuesOf('maxmemory_policy').find((value) => value !== 'noeviction');
  const noEviction = 'Set "maxmemory-policy noeviction".';
  const persistence = findings('persistence');
  return [
    policy === undefined
      ? eviction.ok('Redis never evicts.')
      : policy.startsWith('allkeys')
        ? eviction.failed(`Under ${policy}, a full Redis drops tokens and counters in silence.`, noEviction)
        : eviction.warning(
            `The policy is ${policy}. Tokens have no TTL, so a volatile policy spares them.`,
            noEviction,
          ),
    valuesOf('aof_enabled').every((value) => value === '1')
      ? persistence.ok('Redis keeps an append-only file.')
      : persistence.warning(
          'A restart of Redis loses every change since its last snapshot, revocations included.',
          'Set "appendonly yes".',
        ),
  ];
}
