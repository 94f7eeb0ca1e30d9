import type { RedisClient } from '../../store/connection.ts';
import { evictionWarning, serverFacts } from '../../store/health.ts';
import type { PlanStore } from '../../store/plan-store.ts';
import { type Finding, findings } from './finding.ts';

export async function checkRedis(redis: RedisClient): Promise<Finding[]> {
  const valuesOf = await serverFacts(redis);
  const policies = valuesOf('maxmemory_policy');
  const evicts = evictionWarning(policies) ?? 'Redis does not say whether it evicts.';
  const eviction = findings('eviction');
  const noEviction = 'Set "maxmemory-policy noeviction".';
  const persistence = findings('persistence');
  return [
    policies.every((policy) => policy === 'noeviction')
      ? eviction.ok('Redis never evicts.')
      : eviction[policies.some((policy) => policy.startsWith('allkeys')) ? 'failed' : 'warning'](evicts, noEviction),
    valuesOf('aof_enabled').every((value) => value === '1')
      ? persistence.ok('Redis keeps an append-only file.')
      : persistence.warning(
          'A restart of Redis loses every change since its last snapshot, revocations included.',
          'Set "appendonly yes".',
        ),
  ];
}

export async function checkPlans(plans: PlanStore): Promise<Finding[]> {
  const { ok, failed } = findings('plans');
  const all = await plans.list();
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
