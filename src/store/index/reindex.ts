// Enters in the index what it lacks: the first release's tokens, and whatever was saved just before a crash.

import { setTimeout as sleep } from 'node:timers/promises';
import { DAY_SECONDS } from '../../core/account/history.ts';
import { ALL_ACCOUNTS, ALL_PLANS, REINDEX_KEY, tokenKey } from '../records/layout.ts';
import { follow, readAccount } from '../records/locate.ts';
import { planIn } from '../records/plan-store.ts';
import type { Hashes } from '../redis/hashes.ts';
import { SearchIndex } from './search-index.ts';

/** A reindex that has not ended by then has died, and another may start. */
const LEASE_SECONDS = 1800;
/** Checks share this process, so it rests for most of the time. */
const REST_FOR_WORK = 2;
const AT_ONCE = 50;

/** Runs at most once a day over all replicas, and only when asked. Resolves when there is no more for this one to do. */
export async function reindexIfDue(hashes: Hashes): Promise<void> {
  if (
    !(await hashes.swap(REINDEX_KEY, {
      expect: { state: undefined },
      set: { state: 'running' },
      dropAfter: LEASE_SECONDS,
    }))
  )
    return;
  const index = new SearchIndex(hashes);
  const visits: Record<string, (key: string) => Promise<unknown>> = {
    async [tokenKey('sha256:')](key) {
      const fingerprint = key.slice(tokenKey('').length);
      const { token } = await follow(hashes, fingerprint);
      if (token?.document.uuid.id === fingerprint) await index.noteToken(undefined, token.document);
    },
    async [ALL_ACCOUNTS](key) {
      const account = (await readAccount(hashes, key))?.membership.account;
      if (account) await index.noteAccount(account.app, account.id, account);
    },
    async [ALL_PLANS](key) {
      const plan = planIn(await hashes.all(key))?.document;
      if (plan) await index.notePlan(plan.app, plan.id, true);
    },
  };
  try {
    for (const [start, visit] of Object.entries(visits)) {
      for await (const keys of hashes.keys(start)) {
        for (let first = 0; first < keys.length; first += AT_ONCE) {
          const started = performance.now();
          await Promise.all(keys.slice(first, first + AT_ONCE).map(visit));
          await sleep(REST_FOR_WORK * (performance.now() - started));
        }
      }
    }
  } catch (error) {
    await hashes.swap(REINDEX_KEY, { expect: {}, clears: true, isUrgent: true });
    throw error;
  }
  await hashes.swap(REINDEX_KEY, { expect: {}, set: { state: 'done' }, dropAfter: DAY_SECONDS });
}
