// Made-up plans, accounts and history, so that the console has charts at once. They lie in an app of their own.

import { isDeepStrictEqual } from 'node:util';
import { parseAccount } from '../../core/account/account.ts';
import { DAY_SECONDS, dayOf } from '../../core/account/history.ts';
import { parsePlan } from '../../core/account/plan.ts';
import { pressingLimit } from '../../core/rules/quota.ts';
import { parseToken } from '../../core/token/document.ts';
import { newSecret } from '../../core/token/fingerprint.ts';
import { parseLimit } from '../../core/token/limit.ts';
import { windowEnd } from '../../core/token/window.ts';
import { Conflict } from '../../input/input-error.ts';
import {
  ALL_ACCOUNTS,
  ALL_HISTORY,
  ALL_PLANS,
  accountKey,
  historyBeside,
  indexKey,
  ownerOf,
  tokenKey,
} from '../../store/records/layout.ts';
import { tokensIn } from '../../store/records/locate.ts';
import type { Stores } from '../../store/stores.ts';

export const SAMPLES_APP = 'tollgate-samples';
const app = SAMPLES_APP;
const DAYS = 45;

const PLANS = {
  'sample-free': { requests_limit: ['5/s', '10K/month'], restricted_fields: ['**.cost'] },
  'sample-pro': { requests_limit: ['50/s', '250K/month'], restricted_fields: ['**.cost'] },
  'sample-scale': { requests_limit: ['500/s', '5M/month'] },
};

type PlanId = keyof typeof PLANS;

const samplePlan = (id: PlanId, endpoints: readonly string[] | undefined) =>
  parsePlan({ app, id, endpoints, ...PLANS[id] });

/** `share` is how much of its month's limit each has used. */
const ACCOUNTS = [
  { id: 'northwind', name: 'Northwind', plan: 'sample-scale', share: 0.31, keys: ['live', 'staging'] },
  { id: 'altura', name: 'Altura Maps', plan: 'sample-scale', share: 0.14, keys: ['live'] },
  { id: 'fjell', name: 'Fjell Outdoor', plan: 'sample-pro', share: 0.96, keys: ['shop', 'app'] },
  { id: 'kobo', name: 'Kobo Ceramics', plan: 'sample-pro', share: 0.52, keys: ['shop'] },
  { id: 'lumen', name: 'Lumen Labs', plan: 'sample-free', share: 0.93, keys: ['trial'] },
  { id: 'tern', name: 'Tern Travel', plan: 'sample-free', share: 0.2, keys: ['trial'], suspended: true },
] as const;

const LABEL = ' (sample)';

/** Returns false, and adds nothing, if the store holds anything of the user's. */
export async function addSamples(stores: Stores, endpoints: readonly string[]): Promise<boolean> {
  const { hashes, plans, accounts, tokens: store, history, activity } = stores;
  for (const start of [tokenKey(''), ALL_PLANS, ALL_ACCOUNTS, ALL_HISTORY])
    for await (const keys of hashes.keys(start)) if (keys.length > 0) return false;

  const now = await store.now();
  const today = dayOf(now);
  const monthSoFar = new Date(now * 1000).getUTCDate();
  for (const id of Object.keys(PLANS) as PlanId[]) await plans.set(app, id, () => samplePlan(id, endpoints));
  for (const [n, { share, keys, ...account }] of ACCOUNTS.entries()) {
    const { id, name, plan } = account;
    const { max } = parseLimit(PLANS[plan].requests_limit[1] ?? '');
    // Quiet weekends, slow growth, and a wobble of its own.
    const shape = (day: number) =>
      ((day + 3) % 7 < 5 ? 1 : 0.55) * (1 + (day - today) / 120) * (1 + Math.sin(day * (n + 1.7)) / 8);
    const thisMonth = Array.from({ length: monthSoFar }, (_, ago) => shape(today - ago)).reduce(
      (sum, each) => sum + each,
    );
    const days = Array.from({ length: DAYS }, (_, ago) => {
      const requests = Math.round((shape(today - ago) * share * max) / thisMonth / keys.length);
      return { day: today - ago, requests, units: requests };
    });
    const used = keys.length * days.slice(0, monthSoFar).reduce((sum, { units }) => sum + units, 0);
    const counter = { unit: 'm', used, resetsAt: windowEnd('m', now) } as const;
    await accounts.change(app, id, () => parseAccount({ ...account, app, name: name + LABEL }), {
      counters: [counter],
    });
    await activity.noteNearLimit(app, `account ${id}`, pressingLimit([{ ...counter, max }], undefined));

    for (const key of keys) {
      const metadata = { name: `${name} ${key}${LABEL}`, seconds_valid: key === 'trial' ? n * 2 * DAY_SECONDS : null };
      const { document } = await store.put(parseToken({ uuid: newSecret(), app_uuid: app, account: id, metadata }));
      await history.restore({ ...ownerOf(document), token: document.uuid.id, name: metadata.name, days }, DAYS, now);
    }
  }
  return true;
}

/** Leaves whatever the user has added to them or changed, with the account or plan that it needs, but no made-up usage. */
export async function removeSamples({ hashes, plans, accounts, tokens: store, index }: Stores): Promise<void> {
  const clear = (key: string) => hashes.swap(key, { expect: {}, clears: true, isUrgent: true });
  for (const { id } of ACCOUNTS) {
    const key = accountKey(app, id);
    const tokens = tokensIn(await hashes.all(key));
    const ours = tokens.filter(({ metadata }) => metadata.name?.endsWith(LABEL));
    for (const token of ours) await store.revoke(token.uuid.id, app);
    for (const history of await hashes.sortedKeys(`${historyBeside(hashes.prefix, key)}}`))
      if ((await hashes.some(history, ['name'])).name?.endsWith(LABEL)) await clear(history);
    if (ours.length > 0) await hashes.swap(key, { expect: {}, set: { 'used:m': undefined }, isUrgent: true });
    const isOurs = (await accounts.get(app, id))?.membership.account.name?.endsWith(LABEL);
    if (isOurs && ours.length === tokens.length) await accounts.delete(app, id);
  }
  for (const id of Object.keys(PLANS) as PlanId[]) {
    const stored = (await plans.get(app, id))?.document;
    if (!stored || !isDeepStrictEqual(stored, samplePlan(id, stored.endpoints))) continue;
    await plans.delete(app, id).catch((error) => (error instanceof Conflict ? undefined : Promise.reject(error)));
  }

  if ((await plans.list(app)).length > 0 || (await store.listAll(app)).length > 0) return;
  await Promise.all((await hashes.sortedKeys(indexKey(app, ''))).map(clear));
  await index.apps.forget(app);
}
