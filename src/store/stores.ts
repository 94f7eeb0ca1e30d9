import { AccountStore } from './account-store.ts';
import { Activity } from './activity.ts';
import type { RedisClient } from './connection.ts';
import { Directory } from './directory.ts';
import { Hashes } from './hashes.ts';
import { HistoryStore } from './history-store.ts';
import { Passes } from './passes.ts';
import { PlanStore } from './plan-store.ts';
import { TokenStore } from './token-store.ts';

/** All that is managed in Redis, as the CLI and the admin API reach it. */
export interface Stores {
  store: TokenStore;
  plans: PlanStore;
  accounts: AccountStore;
  history: HistoryStore;
  directory: Directory;
  activity: Activity;
  passes: Passes;
  /** For what works on the keys themselves. */
  hashes: Hashes;
}

export function openStores(redis: RedisClient, prefix: string, timeoutMs = 10_000): Stores {
  const hashes = new Hashes(redis, prefix, timeoutMs);
  return {
    store: new TokenStore(redis, prefix, timeoutMs),
    plans: new PlanStore(hashes),
    accounts: new AccountStore(hashes),
    history: new HistoryStore(hashes),
    directory: new Directory(hashes),
    activity: new Activity(hashes),
    passes: new Passes(hashes),
    hashes,
  };
}
