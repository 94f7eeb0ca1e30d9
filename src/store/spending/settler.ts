// Corrects a charge after the fact. Every refund and price goes through here, and through `settle.lua`.

import { SETTLED_WITHIN_SECONDS } from '../../core/billing/bill.ts';
import { type Amounts, amountIn, PLAIN_METER, spelledAmounts, sumsOf } from '../../core/billing/meter.ts';
import type { GrantPart } from '../../core/rules/payment.ts';
import type { Unit } from '../../core/token/limit.ts';
import { historyKey, homeOf, settledKey, visitorsKey } from '../records/layout.ts';
import { meansMigration, type RedisClient } from '../redis/ioredis.ts';
import { script } from '../redis/script.ts';
import type { Charge, Payer, Receipt } from './receipt.ts';

const settleScript = script('spending/settle');

export const TRIED_FOR_SECONDS = 90;

/** A failure is free but for the short windows. A price has the amount of each meter that it sets. */
export type Correction = { kind: 'refund' } | { kind: 'price'; amounts: Amounts };

export type Outcome = 'settled' | 'unchanged' | 'repeated' | 'late';

/** Some of it may have been done, so it must not be tried again. */
export class PartlySettled extends Error {}

export interface SettlerOptions {
  prefix: string;
  historyDays: number;
  /** Hears of each account that may have a new crossing. */
  onCrossing?: ((home: string) => void) | undefined;
}

type Step = [role: 'settled' | 'home' | 'history' | number, key: string];
type Reply = [outcome: Outcome, granted: string, hasCrossed: 0 | 1];

export class Settler {
  readonly #redis: RedisClient;
  readonly #options: SettlerOptions;

  constructor(redis: RedisClient, options: SettlerOptions) {
    this.#redis = redis;
    this.#options = options;
  }

  /** It takes effect once, however often it is tried. `firstTry` is the second of that, on Redis's clock. */
  async settle(receipt: Receipt, correction: Correction, firstTry: number): Promise<Outcome> {
    const changes = changesOf(receipt, correction.kind === 'price' ? correction.amounts : { [PLAIN_METER]: 0 });
    if (Object.keys(changes).length === 0) return 'unchanged';
    const once: Step = ['settled', settledKey(this.#options.prefix, homeOf(receipt.owner), receipt.at)];
    return this.#run(receipt, [once], {
      id: receipt.id,
      deadline: Math.min(receipt.at + SETTLED_WITHIN_SECONDS, firstTry + TRIED_FOR_SECONDS),
      changes,
      requests: 0,
      is_refund: correction.kind === 'refund',
    });
  }

  /** Takes back all that was charged for requests which were then never admitted. If this is lost, they stay charged. */
  undo(charged: Payer & Charge, requests: number, isInHistory = true): void {
    const order = { changes: changesOf(charged, { [PLAIN_METER]: 0 }), requests: -requests };
    this.#run(charged, [], order, isInHistory).catch(() => {});
  }

  async #run(
    charged: Payer & Charge,
    first: Step[],
    given: { changes: Amounts } & Record<string, unknown>,
    isInHistory = true,
  ) {
    const { owner, entry, createdAt, at, ends, terms, visitor } = charged;
    const returned = returnedParts(charged.parts, given.changes);
    const order = { ...given, at, entry, created_at: createdAt, visitor, terms, ends, returned };
    const steps = [...first, ...this.#stepsFor(charged, isInHistory)];

    let granted = spelledAmounts(sumsOf(returned.map(({ meter, units }) => [meter, -units])));
    const run = async (some: Step[]) => {
      const keys = some.map(([, key]) => this.#options.prefix + key);
      const json = JSON.stringify({ ...order, granted, roles: some.map(([role]) => role) });
      const [outcome, sums, hasCrossed] = (await settleScript(this.#redis, keys, [json])) as Reply;
      granted = sums;
      if (hasCrossed) this.#options.onCrossing?.(homeOf(owner));
      return outcome;
    };
    try {
      return await run(steps);
    } catch (error) {
      if (meansMigration(error)) return oneByOne(steps, run);
      if (owner.account) this.#options.onCrossing?.(homeOf(owner));
      throw error;
    }
  }

  #stepsFor({ owner, entry, terms }: Payer, isInHistory: boolean): Step[] {
    const { prefix, historyDays } = this.#options;
    const home = homeOf(owner);
    const history: Step[] = isInHistory && historyDays > 0 ? [['history', historyKey(prefix, owner)]] : [];
    const visitors = [...terms.matchAll(/ visitor:(\w+)/g)].map(
      ([, unit], i): Step => [i + 1, visitorsKey(prefix, { home, entry }, unit as Unit)],
    );
    return [['home', home], ...history, ...visitors];
  }
}

/** While a slot migrates, Redis runs no script whose keys lie on two nodes, or of which one does not exist yet. */
async function oneByOne([first, ...rest]: Step[], run: (steps: Step[]) => Promise<Outcome>): Promise<Outcome> {
  const outcome = await run([first as Step]);
  if (outcome !== 'settled') return outcome;
  const failures: unknown[] = [];
  for (const step of rest) await run([step]).catch((error) => failures.push(error));
  if (failures.length > 0) throw new PartlySettled('only a part of it reached Redis', { cause: failures[0] });
  return outcome;
}

/** A price for the plain meter is that of the route's meters too, unless it names them. */
function changesOf({ cost, meters }: Charge, price: Amounts): Amounts {
  const plain = Object.hasOwn(price, PLAIN_METER) ? amountIn(price, PLAIN_METER) : cost;
  const charged = [PLAIN_METER, ...meters];
  const due = Object.entries({ ...Object.fromEntries(charged.map((meter) => [meter, plain])), ...price });
  const changes = due.map(([meter, units]) => [meter, units - (charged.includes(meter) ? cost : 0)] as const);
  return Object.fromEntries(changes.filter(([, units]) => units !== 0));
}

/** What was paid last is given back first. */
function returnedParts(parts: readonly GrantPart[], changes: Amounts): GrantPart[] {
  const due = new Map(Object.entries(changes).map(([meter, units]) => [meter, -units]));
  return parts.toReversed().flatMap((part) => {
    const units = Math.min(part.units, due.get(part.meter) ?? 0);
    if (units <= 0) return [];
    due.set(part.meter, (due.get(part.meter) ?? 0) - units);
    return { ...part, units };
  });
}
