import { compileLimits, type Unit } from '../../core/token/limit.ts';
import { type Counter, windowEnd } from '../../core/token/window.ts';
import { InputError } from '../../input/input-error.ts';
import { within } from '../../store/redis/connection.ts';
import type { RedisClient } from '../../store/redis/ioredis.ts';
import type { FileToken } from './contents.ts';

/** The plugin ends a counter's name with so many characters of the window's ISO time. */
const PERIOD_LENGTH: { [Key in Unit]?: number } = { life: 0, y: 4, m: 7, d: 10, h: 13, i: 16, s: 19 };

/** What Apisearch's security plugin has counted for a token in the current windows. Its keys are only read. */
export async function pluginCounters(
  redis: RedisClient,
  { draft, secret, where }: FileToken,
  now: number,
): Promise<Counter[]> {
  const limits = compileLimits(draft.metadata.requests_limit ?? []).filter(
    ({ unit, meter }) => unit in PERIOD_LENGTH && !meter,
  );
  if (limits.length === 0) return [];
  if (secret === undefined)
    throw new InputError(`${where}the plugin's counters are filed by secret, and this is a fingerprint`);

  const time = new Date(now * 1000).toISOString();
  const counts = await within(
    10_000,
    Promise.all(
      limits.map(({ unit }) => redis.get(`token_requests_limit_${secret}_${time.slice(0, PERIOD_LENGTH[unit])}`)),
    ),
  );
  return limits.flatMap(({ unit }, i) => {
    const count = counts[i] ?? '0';
    if (!/^\d{1,15}$/.test(count)) throw new InputError(`${where}one of the plugin's counters is not a number`);
    return count === '0' ? [] : [{ unit, used: Number(count), resetsAt: windowEnd(unit, now) }];
  });
}
