import calculateSlot from 'cluster-key-slot';
import { Cluster } from 'ioredis';
import { LRUCache } from 'lru-cache';
import type { Claim, Settlement, Settler } from '../core/gate/settler.ts';
import type { Limit } from '../core/token/limit.ts';
import { messageOf } from '../input/input-error.ts';
import { type RedisClient, StoreUnavailable, within } from './connection.ts';
import { documentOf, tokenKey } from './layout.ts';
import { script } from './script.ts';
import { ServerClock } from './server-clock.ts';

const spendScript = script('spend');
const refundScript = script('refund');

/** Redis serves nobody else while a script runs, so one call takes only so many tokens. */
const LARGEST_BATCH = 128;
/** The rest of the timeout is left for the answer's way back. */
const SHARE_FOR_REDIS = 0.8;

/** The claims on one revision of one token, in the order in which they came. */
interface Group {
  key: string;
  claim: Claim;
  waiting: Waiter[];
}

interface Waiter {
  spends: boolean;
  isAbandoned: (() => boolean) | undefined;
  resolve: (settlement: Settlement) => void;
}

/** See `spend.lua`. */
type Answer = [] | [revision: string, format: string, json: string] | [granted: number, ...counters: number[]];
type Reply = [now: number, ...answers: Answer[]];

export interface LedgerOptions {
  prefix: string;
  timeoutMs: number;
  onCall?: (seconds: number) => void;
}

/** Settles each request with Redis in one round trip, which the requests of one tick share. */
export class Ledger implements Settler {
  readonly #redis: RedisClient;
  readonly #options: LedgerOptions;
  readonly #clocks = new LRUCache<string, ServerClock>({ max: 1024 });
  #latestClock = new ServerClock();
  /** A script's keys must share a slot, and where there are slots each token has its own. */
  #hasSlots: boolean;
  #groups: Group[] = [];
  #groupOf = new Map<string, Group>();

  constructor(redis: RedisClient, options: LedgerOptions) {
    this.#redis = redis;
    this.#options = options;
    this.#hasSlots = redis instanceof Cluster;
  }

  now(): number {
    return Math.floor((this.#latestClock.at(performance.now()) ?? Date.now()) / 1000);
  }

  settle(claim: Claim, isAbandoned?: () => boolean): Promise<Settlement> {
    if (this.#groups.length === 0) setImmediate(() => this.#flush());
    const found = this.#groupOf.get(claim.fingerprint);
    const group = found?.claim.revision === claim.revision ? found : this.#openGroup(claim);
    return new Promise((resolve) => group.waiting.push({ spends: claim.spends, isAbandoned, resolve }));
  }

  #openGroup(claim: Claim): Group {
    const group = { key: tokenKey(this.#options.prefix, claim.fingerprint), claim, waiting: [] };
    this.#groups.push(group);
    this.#groupOf.set(claim.fingerprint, group);
    return group;
  }

  #flush(): void {
    const groups = this.#groups;
    this.#groups = [];
    this.#groupOf = new Map();
    for (const group of groups) dismissAbandoned(group);
    const size = this.#hasSlots ? 1 : LARGEST_BATCH;
    for (let start = 0; start < groups.length; start += size) void this.#settleBatch(groups.slice(start, start + size));
  }

  async #settleBatch(groups: Group[]): Promise<void> {
    const { timeoutMs, onCall } = this.#options;
    const started = performance.now();
    const call = this.#call(groups, started + timeoutMs * SHARE_FOR_REDIS);
    try {
      const [time, ...answers] = await within(timeoutMs, call).finally(() =>
        onCall?.((performance.now() - started) / 1000),
      );
      for (const [i, group] of groups.entries()) {
        const answer = answers[i] as Answer;
        this.#refund(group, answer, distribute(group, answer, Math.floor(time / 1000)));
      }
    } catch (error) {
      // A sharded Redis behind one endpoint. It has run nothing.
      if (groups.length > 1 && /CROSSSLOT|same (hash ?)?slot/i.test(messageOf(error))) {
        this.#hasSlots = true;
        for (const group of groups) void this.#settleBatch([group]);
        return;
      }
      const failure = { kind: 'failed', error: error as Error } as const;
      for (const { waiting } of groups) for (const { resolve } of waiting) resolve(failure);
      // An answer that comes after all tells what these refused requests have paid.
      const [, ...late] = await call.catch((): Reply => [0]);
      for (const [i, group] of groups.entries()) this.#refund(group, late[i] ?? [], 0);
    }
  }

  /** Gives back what Redis granted beyond the `taken` units that requests were admitted on. */
  #refund({ key, claim }: Group, [granted, ...counters]: Answer, taken: number): void {
    if (typeof granted !== 'number' || granted === taken || claim.limits.length === 0) return;
    const windows = claim.limits.flatMap(({ unit }, i) => [unit, String(counters[2 * i + 1])]);
    // If this is lost too, the unit stays spent: sending it again could give it back twice.
    refundScript(this.#redis, [key], [String(granted - taken), ...windows]).catch(() => {});
  }

  async #call(groups: Group[], deadline: number): Promise<Reply> {
    const keys = groups.map(({ key }) => key);
    const claims: string[] = [];
    for (const { claim, waiting } of groups) {
      const wanted = waiting.reduce((sum, { spends }) => sum + Number(spends), 0);
      claims.push(claim.revision, String(wanted), spell(claim.limits));
    }
    const clock = this.#clockOf(keys[0] ?? '');

    // A late call spends nothing and tells us the server's time. So it is safe to repeat, and is how we set a new clock.
    for (
      let attempt = 0, sent = performance.now();
      attempt < 3 && sent < deadline;
      attempt++, sent = performance.now()
    ) {
      const reply = (await spendScript(this.#redis, keys, [String(clock.at(deadline) ?? 0), ...claims])) as Reply;
      clock.observe(reply[0], sent, performance.now());
      this.#latestClock = clock;
      if (reply.length > 1) return reply;
    }
    throw new StoreUnavailable('the call reached Redis after its deadline');
  }

  #clockOf(key: string): ServerClock {
    if (!(this.#redis instanceof Cluster)) return this.#latestClock;
    const node = this.#redis.slots[calculateSlot(key)]?.[0] ?? '';
    const clock = this.#clocks.get(node) ?? new ServerClock();
    this.#clocks.set(node, clock);
    return clock;
  }
}

const spellings = new WeakMap<readonly Limit[], string>();

function spell(limits: readonly Limit[]): string {
  let spelling = spellings.get(limits);
  if (spelling === undefined) {
    spelling = limits.map(({ unit, max }) => `${unit}=${max}`).join(' ');
    spellings.set(limits, spelling);
  }
  return spelling;
}

function dismissAbandoned(group: Group): void {
  group.waiting = group.waiting.filter(({ isAbandoned, resolve }) => {
    const isGone = isAbandoned?.();
    if (isGone) resolve({ kind: 'abandoned' });
    return !isGone;
  });
}

/** Tells each request of a group its own outcome, and returns how many passed: those that came first. */
function distribute(group: Group, answer: Answer, now: number): number {
  dismissAbandoned(group);
  const { claim, waiting } = group;
  let spent = 0;
  for (const { spends, resolve } of waiting) {
    if (answer.length === 0) {
      resolve({ kind: 'unknown' });
    } else if (typeof answer[0] === 'string') {
      const [revision, format, json] = answer as [string, string, string];
      resolve({ kind: 'changed', revision, size: json.length, read: () => documentOf({ revision, format, json }) });
    } else {
      const counters = answer as number[];
      const granted = spends && spent < (counters[0] as number);
      if (granted) spent++;
      const usage = claim.limits.map(({ unit, max }, i) => ({
        unit,
        max,
        used: (counters[2 * i + 1] as number) + spent,
        resetsAt: counters[2 * i + 2] as number,
      }));
      resolve({ kind: 'confirmed', granted, usage, now });
    }
  }
  return spent;
}
