// The customers that the benchmark of accounts is made of, and the other people's keys beside them.

import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { exportLines } from '../../src/cli/tokens/files/export-format.ts';
import { parseAccount } from '../../src/core/account/account.ts';
import { DAY_SECONDS, dayOf, type History } from '../../src/core/account/history.ts';
import { parsePlan } from '../../src/core/account/plan.ts';
import { parseToken, stamp } from '../../src/core/token/document.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { windowEnd } from '../../src/core/token/window.ts';
import { pagesOf } from '../../src/store/redis/hashes.ts';
import type { RedisClient } from '../../src/store/redis/ioredis.ts';

export const APP = 'billed';
export const DAYS = 31;
/** So many accounts are on the plan `rare`, and as many others are suspended, whatever the store's size. */
const FEW = 100;

export const fingerprintAt = (n: number) => fingerprintOf(`customer-${n}-8c1f0b7e4a2d9356`);

function lazily<Item>(length: number, make: (n: number) => Item) {
  return {
    length,
    *[Symbol.iterator]() {
      for (let n = 0; n < length; n++) yield make(n);
    },
  };
}

export function historyOf(n: number, length: number, now: number): History {
  const days = Array.from({ length }, (_, i) => ({
    day: dayOf(now) - length + 1 + i,
    requests: 1000 + ((n * 31 + i * 977) % 4000),
    units: 5000 + ((n * 53 + i * 613) % 5000),
  }));
  return { app: APP, account: `c${n}`, first: fingerprintAt(n), token: fingerprintAt(n), name: 'live', days };
}

/** An export in which each account has used some of its month, and has one token with a month of history. */
export async function writeExport(path: string, accounts: number, now: number): Promise<void> {
  const [app, times, step] = [APP, { created_at: now, updated_at: now }, Math.floor(accounts / FEW)];
  const rules = { app, endpoints: 'query', requests_limit: ['1M/s', '1MM/month'] };
  const accountAt = (n: number) => {
    const keys = { app, id: `c${n}`, name: `Customer ${n}`, plan: n % step === 1 ? 'rare' : 'pro' };
    const document = {
      ...parseAccount({ ...keys, suspended: n % step === 2 }),
      created_at: now - 2 * DAYS * DAY_SECONDS,
    };
    return {
      document,
      counters: [{ unit: 'm' as const, used: 1234 + n, resetsAt: windowEnd('m', now) }],
      past: [],
      grants: [],
    };
  };
  const tokenAt = (n: number) => {
    const draft = parseToken({ uuid: fingerprintAt(n), app_uuid: app, account: `c${n}`, metadata: { name: 'live' } });
    return { document: stamp(draft, times), counters: [] };
  };
  const backup = {
    plans: ['pro', 'rare'].map((id) => parsePlan({ ...rules, id })),
    accounts: lazily(accounts, accountAt),
    tokens: lazily(accounts, tokenAt),
    retired: [],
    deleted: [],
    trail: [],
    hints: [],
    histories: pagesOf(lazily(accounts, (n) => historyOf(n, DAYS, now))),
  };
  await pipeline(exportLines(backup), createWriteStream(path));
}

export async function addOtherKeys(client: RedisClient, count: number): Promise<void> {
  for (const page of pagesOf(
    lazily(count, (n) => `{other-${Math.floor(n / 1000)}}:session:${n}`),
    1000,
  ))
    await client.mset(page.flatMap((key) => [key, 'x']));
}
