import { Activity } from './index/activity.ts';
import { Lists, type Records } from './index/lists.ts';
import { Search } from './index/search.ts';
import { StoreIndex } from './index/store-index.ts';
import { AccountStore } from './records/account-store.ts';
import { GrantStore } from './records/grant-store.ts';
import { Hints } from './records/hints.ts';
import { HistoryStore } from './records/history-store.ts';
import { PlanStore } from './records/plan-store.ts';
import { Refusals } from './records/refusals.ts';
import { Sessions } from './records/sessions.ts';
import { TokenStore } from './records/token-store.ts';
import { Hashes } from './redis/hashes.ts';
import type { RedisClient } from './redis/ioredis.ts';
import { Trail } from './trail/trail.ts';
import type { Witness } from './trail/witness.ts';

/** All that is managed in Redis, as the operations in `manage/` reach it. `hashes` is for what works on the keys themselves. */
export interface Stores extends Records {
  index: StoreIndex;
  lists: Lists;
  search: Search;
  activity: Activity;
  sessions: Sessions;
  grants: GrantStore;
  trail: Trail;
  hints: Hints;
  refusals: Refusals;
}

export function openStores(redis: RedisClient, prefix: string, timeoutMs = 10_000): Stores {
  const hashes = new Hashes(redis, prefix, timeoutMs);
  const [index, activity] = [new StoreIndex(hashes), new Activity(hashes)];
  const records = {
    hashes,
    tokens: new TokenStore(hashes, index.write),
    plans: new PlanStore(hashes, index.write),
    accounts: new AccountStore(hashes, index.write),
    history: new HistoryStore(hashes, index.write, activity),
  };
  const lists = new Lists(index, records);
  const search = new Search(index, lists, records);
  return {
    ...{ ...records, index, lists, search, activity, sessions: new Sessions(hashes), grants: new GrantStore(hashes) },
    ...{ trail: new Trail(hashes), hints: new Hints(hashes), refusals: new Refusals(hashes) },
  };
}

/** The same stores, with each change passing this witness. */
export function witnessedBy(witness: Witness, stores: Stores): Stores {
  const { hashes, index } = stores;
  return {
    ...stores,
    tokens: new TokenStore(hashes, index.write, witness),
    plans: new PlanStore(hashes, index.write, witness),
    accounts: new AccountStore(hashes, index.write, witness),
    grants: new GrantStore(hashes, witness),
  };
}
