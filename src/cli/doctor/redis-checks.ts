import type { Operations } from '../../manage/operations.ts';
import { aclWarning, evictionWarning, NO_EVICTION, serverFacts } from '../../store/redis/health.ts';
import type { RedisClient } from '../../store/redis/ioredis.ts';
import { type Finding, findings } from './finding.ts';

export async function checkRedis(redis: RedisClient, prefix: string): Promise<Finding[]> {
  const acl = await aclWarning(redis, prefix);
  return [...(await checkDurability(redis)), ...(acl ? [findings('redis acl').warning(acl.detail, acl.mend)] : [])];
}

async function checkDurability(redis: RedisClient): Promise<Finding[]> {
  const valuesOf = await serverFacts(redis).catch((error: Error) => {
    if (!error.message.includes('NOPERM')) throw error;
  });
  if (!valuesOf) {
    const detail = 'Redis does not let us ask whether it evicts or persists, or is one server.';
    return [findings('redis acl').warning(detail, "Add +info to Tollgate's Redis user.")];
  }
  const policies = valuesOf('maxmemory_policy');
  const evicts = evictionWarning(policies) ?? 'Redis does not say whether it evicts.';
  const eviction = findings('eviction');
  const persistence = findings('persistence');
  return [
    policies.every((policy) => policy === 'noeviction')
      ? eviction.ok('Redis never evicts.')
      : eviction[policies.some((policy) => policy.startsWith('allkeys')) ? 'failed' : 'warning'](evicts, NO_EVICTION),
    valuesOf('aof_enabled').every((value) => value === '1')
      ? persistence.ok('Redis keeps an append-only file.')
      : persistence.warning(
          'A restart of Redis loses every change since its last snapshot, revocations included.',
          'Set "appendonly yes".',
        ),
  ];
}

export async function checkPlans({ plans }: Operations): Promise<Finding[]> {
  const { ok, failed } = findings('plans');
  const all = await plans.list(undefined);
  const unfinished = all
    .filter(({ isSpread }) => !isSpread)
    .map(({ document: { app, id } }) =>
      failed(
        `A change to the plan ${id} has not reached all of its accounts.`,
        `Run "tollgate plans set ${id} --app ${app}".`,
      ),
    );
  return unfinished.length > 0 || all.length === 0
    ? unfinished
    : [ok('Every change to a plan has reached its accounts.')];
}
