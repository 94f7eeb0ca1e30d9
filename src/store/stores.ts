import { AccountStore } from './account-store.ts';
import type { RedisClient } from './connection.ts';
import { Hashes } from './hashes.ts';
import { HistoryStore } from './history-store.ts';
import { PlanStore } from './plan-store.ts';
import { TokenStore } from './token-store.ts';

/** All that is managed in Redis, as the CLI and the admin API reach it. */
export interface Stores {
  store: TokenStore;
  plans: PlanStore;
  accounts: AccountStore;
  history: HistoryStore;
}

export function openStores(redis: RedisClient, prefix: string, timeoutMs = 10_000): Stores {
  const hashes = new Hashes(redis, prefix, timeoutMs);
  return {
    store: new TokenStore(redis, prefix, timeoutMs),
    plans: new PlanStore(hashes),
    accounts: new AccountStore(hashes),
    history: new HistoryStore(hashes),
  };
}
