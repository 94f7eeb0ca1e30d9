// One token's part of a call to `spend.lua`: what is asked for its requests, and what the answer means to each.

import { dayOf } from '../../core/account/history.ts';
import type { Claim, ClaimResult } from '../../core/gate/spender.ts';
import type { Limit } from '../../core/token/limit.ts';
import type { Place } from '../records/layout.ts';
import { digestOf, fieldAt, historyKey, homeOf, ownPlace, visitorsKey } from '../records/layout.ts';

export type Changed = [revision?: string, format?: string, json?: string];
export type Answer = Changed | [number, ...number[]] | string;

interface Waiter {
  isAbandoned: (() => boolean) | undefined;
  resolve: (result: ClaimResult) => void;
}

/** Requests in a row that cost the same and come from one visitor. */
interface Demand extends Pick<Claim, 'cost' | 'visitor'> {
  waiting: Waiter[];
}

export interface Keeping {
  prefix: string;
  historyDays: number;
}

export interface ScriptCall {
  keys: string[];
  args: string[];
}

const NO_LIMITS: readonly Limit[] = [];
const spellings = new WeakMap<readonly Limit[], string>();

function spell(limits: readonly Limit[]): string {
  let spelling = spellings.get(limits);
  if (spelling === undefined) {
    spelling = limits.map(({ per = 'token', unit, max }) => `${per}:${unit}=${max}`).join(' ');
    spellings.set(limits, spelling);
  }
  return spelling;
}

/** The claims on one revision of one token, in the order in which they came. */
export class ClaimGroup {
  readonly claim: Claim;
  readonly place: Place;
  readonly #keeping: Keeping;
  readonly #limits: readonly Limit[];
  readonly #historyKey: string | undefined;
  readonly #demands: Demand[] = [];

  constructor(claim: Claim, keeping: Keeping) {
    const { token, fingerprint, revision } = claim;
    const owner = token && { app: token.app ?? '', account: token.account?.id, first: token.first };
    this.claim = claim;
    this.place = owner
      ? { home: homeOf(owner), entry: owner.account ? revision.slice(0, revision.indexOf('.')) : '' }
      : ownPlace(fingerprint);
    this.#keeping = keeping;
    this.#limits = token?.limits ?? NO_LIMITS;
    this.#historyKey =
      owner && keeping.historyDays > 0
        ? keeping.prefix + historyKey(keeping.prefix, owner, this.place.home)
        : undefined;
  }

  add({ cost, visitor }: Claim, waiter: Waiter): void {
    const last = this.#demands.at(-1);
    if (last && last.cost === cost && last.visitor === visitor) last.waiting.push(waiter);
    else this.#demands.push({ cost, visitor, waiting: [waiter] });
  }

  dismissAbandoned(): void {
    for (const demand of this.#demands) {
      demand.waiting = demand.waiting.filter(({ isAbandoned, resolve }) => {
        const isGone = isAbandoned?.();
        if (isGone) resolve({ kind: 'abandoned' });
        return !isGone;
      });
    }
  }

  get countsVisitors(): boolean {
    return this.#limits.at(-1)?.per === 'visitor';
  }

  writeTo({ keys, args }: ScriptCall, withHistory: boolean): void {
    const { token, revision } = this.claim;
    keys.push(this.#keeping.prefix + this.place.home);
    if (this.#historyKey && withHistory) keys.push(this.#historyKey);
    for (const limit of this.#limits) if (limit.per === 'visitor') keys.push(this.#keyOf(limit));
    let order = `${token?.account?.billingDay ?? 1} ${spell(this.#limits)}|`;
    for (const { cost, visitor, waiting } of this.#demands)
      order += `${cost === undefined ? 0 : waiting.length}x${cost ?? 0}@${visitor} `;
    args.push(revision, order, this.#labels());
  }

  #labels(): string {
    const { token } = this.claim;
    return `${token && token.newest !== token.first ? digestOf(token.newest) : ''} ${token?.name ?? ''}`;
  }

  /**
   * For an answer that was given without the history, and so without visitors: the call to `record.lua` that is still
   * to be made, and the refund that is due if that fails.
   */
  unrecorded(answer: readonly number[], now: number): { record: ScriptCall; refund: ScriptCall[] } | undefined {
    const granted = answer.slice(2 * this.#limits.length);
    const requests = granted.reduce((sum, each) => sum + each, 0);
    const units = granted.reduce((sum, each, i) => sum + each * (this.#demands[i]?.cost ?? 0), 0);
    if (this.#historyKey === undefined || requests === 0) return undefined;
    const args = [now, this.#keeping.historyDays, this.#labels(), requests, units].map(String);
    return { record: { keys: [this.#historyKey], args }, refund: this.#refundLimits('', [requests, units], answer) };
  }

  /** Gives all of its requests one outcome. None of them is admitted. */
  resolve(result: ClaimResult): void {
    for (const demand of this.#demands) for (const { resolve } of demand.waiting.splice(0)) resolve(result);
  }

  /** Tells each request its own outcome. Returns the refunds for what was granted to requests that wait no longer. */
  distribute(answer: readonly number[], now: number): ScriptCall[] {
    this.dismissAbandoned();
    const limits = this.#limits;
    const visitorsAt = limits.findLastIndex(({ per }) => per !== 'visitor') + 1;
    const refunds: ScriptCall[] = [];
    let at = 2 * limits.length;
    let spentEarlier = 0;
    for (const demand of this.#demands) {
      const { cost = 0, waiting } = demand;
      const granted = answer[at] as number;
      const before = (i: number) =>
        i < visitorsAt ? (answer[2 * i] as number) + spentEarlier : (answer[at + 1 + i - visitorsAt] as number);
      for (const [n, { resolve }] of waiting.entries()) {
        const spent = Math.min(n + 1, granted) * cost;
        const usage = limits.map(({ unit, max, per }, i) => ({
          unit,
          max,
          per,
          used: before(i) + spent,
          resetsAt: answer[2 * i + 1] as number,
        }));
        resolve({ kind: 'confirmed', granted: n < granted, usage, now });
      }
      if (granted > waiting.length) refunds.push(...this.#refund(demand, granted - waiting.length, answer, now));
      spentEarlier += granted * cost;
      at += 1 + limits.length - visitorsAt;
    }
    return refunds;
  }

  /** See `refund.lua`. */
  #refund({ cost = 0, visitor }: Demand, requests: number, answer: readonly number[], now: number): ScriptCall[] {
    const amounts = [requests, requests * cost];
    const history = this.#historyKey ? [{ keys: [this.#historyKey], args: [...amounts, dayOf(now)].map(String) }] : [];
    return [...this.#refundLimits(visitor, amounts, answer), ...history];
  }

  /** One call for each key. */
  #refundLimits(visitor: string, amounts: readonly number[], answer: readonly number[]): ScriptCall[] {
    const byKey = new Map<string, unknown[]>();
    for (const [i, limit] of this.#limits.entries()) {
      const { unit, per } = limit;
      const fields = [`used:${unit}`, `resets:${unit}`].map((field) => (per ? field : fieldAt(this.place, field)));
      const key = this.#keyOf(limit);
      const counter = [...(per === 'visitor' ? [visitor, 'resets'] : fields), answer[2 * i + 1]];
      byKey.set(key, [...(byKey.get(key) ?? amounts), ...counter]);
    }
    return [...byKey].map(([key, args]) => ({ keys: [key], args: args.map(String) }));
  }

  #keyOf({ per, unit }: Limit): string {
    const { prefix } = this.#keeping;
    return prefix + (per === 'visitor' ? visitorsKey(prefix, this.place, unit) : this.place.home);
  }
}
