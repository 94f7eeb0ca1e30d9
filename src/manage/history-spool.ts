import type { DayTally, History } from '../core/account/history.ts';
import { type Sequence, Spool } from './spool.ts';

/** A spool of histories, whose days are kept as bare numbers: their names would be most of the JSON. */
export class HistorySpool implements Sequence<History> {
  readonly #packed = new Spool<[Omit<History, 'days'>, number[], DayTally[]]>();

  get length(): number {
    return this.#packed.length;
  }

  push({ days, ...labels }: History): void {
    const numbers: number[] = [];
    let last = 0;
    for (const { day, requests, units } of days) {
      numbers.push(day - last, requests, units);
      last = day;
    }
    this.#packed.push([labels, numbers, days.filter(({ meters, granted }) => meters || granted)]);
  }

  *[Symbol.iterator](): Generator<History> {
    for (const [{ app, account, first, token, name }, numbers, metered] of this.#packed) {
      const whole = new Map(metered.map((tally) => [tally.day, tally]));
      const days: DayTally[] = [];
      for (let at = 0, day = 0; at < numbers.length; at += 3) {
        day += numbers[at] ?? 0;
        days.push(whole.get(day) ?? { day, requests: numbers[at + 1] ?? 0, units: numbers[at + 2] ?? 0 });
      }
      yield { app, account, first, token, name, days };
    }
  }
}
