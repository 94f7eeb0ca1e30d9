// Sums for the overview, which the histories would take too long to give. A process that is killed loses its last few
// seconds of them, so nobody bills from these.

import type { DayRange, History } from '../../core/account/history.ts';
import { DAY_SECONDS, dayOf, isoDay } from '../../core/account/history.ts';
import { shareOf } from '../../core/rules/quota.ts';
import type { Usage } from '../../core/token/window.ts';
import { indexKey } from '../records/layout.ts';
import type { Fields, Hashes } from '../redis/hashes.ts';
import { addTo, ShardedHash } from './sharded-hash.ts';

/** How long the sums of a month are kept after their last change. */
export const KEPT_SECONDS = 93 * DAY_SECONDS;
const NEVER = 1e11;

const monthOf = (day: number) => isoDay(day).slice(0, 7);

/** The hash with the sums of this day's month. */
export const daysKey = (app: string, day: number) => indexKey(app, `days-${monthOf(day)}`);
/** Its field for the part of them that no older release has added. */
export const OWN_TOTAL = 'own';

export class Activity {
  readonly #hashes: Hashes;

  constructor(hashes: Hashes) {
    this.#hashes = hashes;
  }

  /** `days` are all of one month. */
  async add(app: string, days: ReadonlyMap<number, number>, byAccount: ReadonlyMap<string, number>): Promise<void> {
    const [someDay = 0] = days.keys();
    const amounts = [...days].map(([day, requests]): [string, number] => [String(day), requests]);
    amounts.push([OWN_TOTAL, amounts.reduce((sum, [, requests]) => sum + requests, 0)]);
    await Promise.all([
      addTo(this.#hashes, daysKey(app, someDay), amounts, KEPT_SECONDS),
      new ShardedHash(this.#hashes, app, `busy-${monthOf(someDay)}`).add(byAccount, KEPT_SECONDS),
    ]);
  }

  /** For history that was brought in, and so passed no Check here. That is in, so this never makes it look failed. */
  async addHistories(histories: readonly History[], now: number): Promise<void> {
    const months = new Map<string, { app: string; days: Map<number, number>; byAccount: Map<string, number> }>();
    const names = new Map<number, string>();
    for (const { app, account, days } of histories) {
      for (const { day, requests } of days.filter((each) => each.day * DAY_SECONDS > now - KEPT_SECONDS)) {
        if (!names.has(day)) names.set(day, monthOf(day));
        const key = `${names.get(day)} ${app}`;
        const sums = months.get(key) ?? { app, days: new Map(), byAccount: new Map() };
        months.set(key, sums);
        sums.days.set(day, (sums.days.get(day) ?? 0) + requests);
        if (account) sums.byAccount.set(account, (sums.byAccount.get(account) ?? 0) + requests);
      }
    }
    for (const { app, days, byAccount } of months.values()) await this.add(app, days, byAccount).catch(() => {});
  }

  /** `who` is an account's id or a token's fingerprint, after the word for its kind and a space. */
  noteNearLimit(app: string, who: string, limit: Usage | undefined): Promise<void> {
    const value = limit && `${Math.round(1000 * shareOf(limit))} ${limit.resetsAt || NEVER}`;
    return new ShardedHash(this.#hashes, app, 'near').put(who, value);
  }

  nearLimit(app: string, count: number, now: number) {
    return new ShardedHash(this.#hashes, app, 'near').top(count, now);
  }

  /** In the calendar month around `now`. */
  busiest(app: string, count: number, now: number) {
    return new ShardedHash(this.#hashes, app, `busy-${monthOf(dayOf(now))}`).top(count, now);
  }

  async byDay(app: string, { from, to }: DayRange): Promise<{ day: string; requests: number }[]> {
    const days = Array.from({ length: to - from + 1 }, (_, i) => from + i);
    const months = [...new Set(days.map((day) => daysKey(app, day)))].map((key) => this.#hashes.all(key));
    const sums: Fields = Object.assign({}, ...(await Promise.all(months)));
    return days.map((day) => ({ day: isoDay(day), requests: Number(sums[day] ?? 0) }));
  }
}
