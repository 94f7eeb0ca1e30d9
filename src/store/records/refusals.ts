import { dayOf, isoDay } from '../../core/account/history.ts';
import { type Amounts, amountsIn, spelledAmounts } from '../../core/billing/meter.ts';
import type { Reason } from '../../core/rules/refusal.ts';
import type { Hashes } from '../redis/hashes.ts';
import { script } from '../redis/script.ts';

const refusalsScript = script('records/refusals');

export const KEPT_DAYS = 90;
export const MOST_LATEST = 20;

export interface Refused {
  /** In milliseconds. */
  time: number;
  reason: Reason;
  rule: string;
  api: string | undefined;
  method: string | undefined;
  route: string;
  request_id: string | undefined;
  /** The token's id, and its name then. */
  token: string;
  name: string | undefined;
}

export interface RefusalBatch {
  /** By day, and then by reason. */
  days: Map<number, Amounts>;
  latest: Refused[];
}

/** Why a token or an account has been refused. Nobody bills from this, so what is lost stays lost. */
export class Refusals {
  readonly #hashes: Hashes;

  constructor(hashes: Hashes) {
    this.#hashes = hashes;
  }

  async add(key: string, { days, latest }: RefusalBatch): Promise<void> {
    const lines = latest.map((refused) => `${JSON.stringify(refused)}\n`).join('');
    const counts = [...days].flatMap(([day, reasons]) => [String(day), spelledAmounts(reasons)]);
    await this.#hashes.run(refusalsScript, key, [String(KEPT_DAYS), String(MOST_LATEST), lines, ...counts]);
  }

  /** Newest first. What came before `since` was an earlier one's with the same id. */
  async read(key: string, since: number, now: number) {
    const { latest = '', ...days } = await this.#hashes.all(key);
    const isKept = (day: number) => day >= dayOf(since) && day > dayOf(now) - KEPT_DAYS;
    const byDay = Object.entries(days).filter(([day]) => isKept(Number(day)));
    const refused = (latest.match(/[^\n]+/g) ?? []).map((line) => {
      const { time, ...rest }: Refused = JSON.parse(line);
      return { at: Math.floor(time / 1000), ...rest };
    });
    return {
      days: byDay.reverse().flatMap(([day, reasons]) =>
        Object.entries(amountsIn(reasons) ?? {})
          .sort(([, a], [, b]) => b - a)
          .map(([reason, count]) => ({ day: isoDay(Number(day)), reason, count })),
      ),
      latest: refused.filter(({ at }) => at >= since && isKept(dayOf(at))).reverse(),
    };
  }
}

export type RefusalReport = Awaited<ReturnType<Refusals['read']>>;
