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
const KEPT_SECONDS = 93 * DAY_SECONDS;
const NEVER = 1e11;

const monthOf = (day: number) => isoDay(day).slice(0, 7);

export class Activity {
  readonly #hashes: Hashes;

  constructor(hashes: Hashes) {
    this.#hashes = hashes;
  }

  /** `days` are all of one month. */
  async add(app: string, days: ReadonlyMap<number, number>, byAccount: ReadonlyMap<string, number>): Promise<void> {
    const month = monthOf([...days.keys()][0] ?? 0);
    const amounts = [...days].map(([day, requests]): [string, number] => [String(day), requests]);
    await Promise.all([
      addTo(this.#hashes, indexKey(app, `days-${month}`), amounts, KEPT_SECONDS),
      new ShardedHash(this.#hashes, app, `busy-${month}`).add(byAccount, KEPT_SECONDS),
    ]);
  }

  /** For history that was brought in, and so passed no Check here. */
  async addHistory({ app, account }: History, added: ReadonlyMap<number, number>, now: number): Promise<void> {
    const recent = [...added].filter(([day]) => day * DAY_SECONDS > now - KEPT_SECONDS);
    for (const month of new Set(recent.map(([day]) => monthOf(day)))) {
      const days = recent.filter(([day]) => monthOf(day) === month);
      const requests = days.reduce((sum, [, each]) => sum + each, 0);
      await this.add(app, new Map(days), new Map(account ? [[account, requests]] : []));
    }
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
    const months = [...new Set(days.map(monthOf))].map((month) => this.#hashes.all(indexKey(app, `days-${month}`)));
    const sums: Fields = Object.assign({}, ...(await Promise.all(months)));
    return days.map((day) => ({ day: isoDay(day), requests: Number(sums[day] ?? 0) }));
  }
}
