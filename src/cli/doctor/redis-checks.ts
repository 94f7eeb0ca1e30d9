import type { RedisClient } from '../../store/connection.ts';
import { evictionWarning, serverFacts } from '../../store/health.ts';
import { type Finding, findings } from './finding.ts';

export async function checkRedis(redis: RedisClient): Promise<Finding[]> {
  const valuesOf = await serverFacts(redis);
  const evicts = evictionWarning(valuesOf('maxmemory_policy'));
  const eviction = findings('eviction');
  const policy = valuesOf('maxmemory_policy').find((value) => value !== 'noeviction');
  const noEviction = 'Set "maxmemory-policy noeviction".';
  const persistence = findings('persistence');
  return [
    policy === undefined
      ? eviction.ok('Redis never evicts.')
      : evicts
        ? eviction.failed(evicts, noEviction)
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
