import { Activity } from './index/activity.ts';
import { SearchIndex } from './index/search-index.ts';
import { AccountStore } from './records/account-store.ts';
import { HistoryStore } from './records/history-store.ts';
import { PlanStore } from './records/plan-store.ts';
import { Sessions } from './records/sessions.ts';
import { TokenStore } from './records/token-store.ts';
import { Hashes } from './redis/hashes.ts';
import type { RedisClient } from './redis/ioredis.ts';

/** All that is managed in Redis, as the operations in `manage/` reach it. */
export interface Stores {
  tokens: TokenStore;
  plans: PlanStore;
  accounts: AccountStore;
  history: HistoryStore;
  index: SearchIndex;
  activity: Activity;
  sessions: Sessions;
  /** For what works on the keys themselves. */
  hashes: Hashes;
}

export function openStores(redis: RedisClient, prefix: string, timeoutMs = 10_000): Stores {
  const hashes = new Hashes(redis, prefix, timeoutMs);
  return {
    tokens: new TokenStore(redis, prefix, timeoutMs),
    plans: new PlanStore(hashes),
    accounts: new AccountStore(hashes),
    history: new HistoryStore(hashes),
    index: new SearchIndex(hashes),
    activity: new Activity(hashes),
    sessions: new Sessions(hashes),
    hashes,
  };
}
