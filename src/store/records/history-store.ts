import type { DayRange, DayTally, History } from '../../core/account/history.ts';
import { DAY_SECONDS, dayOf } from '../../core/account/history.ts';
import type { Activity } from '../index/activity.ts';
import { historyEntries } from '../index/entries.ts';
import type { IndexWriter } from '../index/writer.ts';
import type { Fields } from '../redis/hashes.ts';
import { AGAIN, type Hashes, pagesOf, untilSettled } from '../redis/hashes.ts';
import { ALL_HISTORY, accountKey, digestOf, historyBeside, historyKey, ownerOfHistory } from './layout.ts';

export interface HistoryFilter {
  app?: string | undefined;
  account?: string | undefined;
  /** Any fingerprint that the token has had, or its start. */
  tokens?: readonly string[] | undefined;
  /** Or its name, as `ACCOUNT/NAME` too. */
  name?: string | undefined;
  range?: DayRange | undefined;
  /** The `cursor` of the last history that has been seen. */
  after?: string | undefined;
}

export type PagedHistory = History & { cursor: string };

/** Past this many days it is cheaper to read them all than to name them. */
const MOST_NAMED_DAYS = 62;

/** Reads and restores what `spend.lua` records. */
export class HistoryStore {
  readonly #hashes: Hashes;
  readonly #index: IndexWriter;
  readonly #activity: Activity;

  constructor(hashes: Hashes, index: IndexWriter, activity: Activity) {
    this.#hashes = hashes;
    this.#index = index;
    this.#activity = activity;
  }

  /** A page at a time, with an account's tokens together. It scans. Only the keys' names are ever held all at once. */
  async *read(filter: HistoryFilter): AsyncGenerator<PagedHistory[]> {
    const { app, account } = filter;
    const start = app && account ? `${historyBeside(this.#hashes.prefix, accountKey(app, account))}}` : ALL_HISTORY;
    yield* this.readAmong(await this.#hashes.sortedKeys(start), filter);
  }

  /** The same, of these keys alone. */
  async *readAmong(keys: readonly string[], filter: HistoryFilter): AsyncGenerator<PagedHistory[]> {
    const last = historyBeside(this.#hashes.prefix, filter.after ?? '');
    for (const page of pagesOf(keys.filter((key) => key > last)))
      yield (await Promise.all(page.map((key) => this.at(key, filter)))).filter((each) => each !== undefined);
  }

  /** Nothing unless it fits the filter, and has a request in its range. */
  async at(key: string, { app, account, tokens, name, range }: HistoryFilter): Promise<PagedHistory | undefined> {
    const owner = ownerOfHistory(this.#hashes.prefix, key);
    if (!owner || (app && owner.app !== app) || (account && owner.account !== account)) return undefined;
    const cursor = key.slice(historyBeside(this.#hashes.prefix, '').length);
    const history = { ...owner, ...(await this.#read(key, owner.first, range)), cursor };
    const isNamed =
      tokens === undefined ||
      tokens.some((each) => history.first.startsWith(each) || history.token.startsWith(each)) ||
      (history.name !== undefined && [history.name, `${history.account}/${history.name}`].includes(name ?? ''));
    return history.days.length > 0 && isNamed ? history : undefined;
  }

  /** One token's days under its present account, without a scan. */
  async of(owner: Pick<History, 'app' | 'account' | 'first'>, range: DayRange): Promise<History> {
    return { ...owner, ...(await this.#read(historyKey(this.#hashes.prefix, owner), owner.first, range)) };
  }

  /** What the store lacks of this history: for each day, by how much it is higher. Days past `keptDays` are left out. */
  async missingOf(history: History, keptDays: number, now: number): Promise<History> {
    const fields = await this.#hashes.all(historyKey(this.#hashes.prefix, history));
    const days = history.days.map(({ day, requests, units }) => {
      const stored = tallyOf(day, fields[day]);
      const beyond = (amount: number, had = 0) => Math.max(0, amount - had);
      return { day, requests: beyond(requests, stored?.requests), units: beyond(units, stored?.units) };
    });
    const isWanted = ({ day, requests, units }: DayTally) => day > dayOf(now) - keptDays && requests + units > 0;
    return { ...history, days: days.filter(isWanted) };
  }

  /** Adds these days to what is there, so that requests which were recorded meanwhile stay. */
  async add(history: History, keptDays: number, now: number): Promise<void> {
    if (history.days.length === 0) return;
    const key = historyKey(this.#hashes.prefix, history);
    const labels = { name: history.name, token: history.token === history.first ? undefined : digestOf(history.token) };
    await untilSettled(async () => {
      const [fields, today] = [await this.#hashes.all(key), dayOf(now)];
      const numbers = [...history.days, ...talliesIn(fields)].map(({ day }) => day);
      // The labels are those of the last request, and the file has requests that the store lacks.
      const isLatest = history.days.at(-1)?.day === Math.max(...numbers);
      const change = {
        // A day's first request sets the key's expiry, which an earlier one must not replace.
        expect: { first: fields.first, ...(fields[today] === undefined && { [today]: undefined }) },
        set: { ...(isLatest && labels), first: String(Math.min(...numbers)) },
        tallies: history.days,
        dropAfter: (Math.max(...numbers) + keptDays) * DAY_SECONDS - now,
      };
      const entries = { app: history.app, before: [], after: historyEntries(history, [history.token]) };
      return (await this.#index.during({ ...entries, need: 'new' }, () => this.#hashes.swap(key, change)))
        ? undefined
        : AGAIN;
    });
    const added = new Map(history.days.map(({ day, requests }) => [day, requests]));
    // The history is in, and the overview's sums must not make that look failed.
    await this.#activity.addHistory(history, added, now).catch(() => {});
  }

  /** For each day the higher count wins, so restoring twice adds nothing. */
  async restore(history: History, keptDays: number, now: number): Promise<void> {
    await this.add(await this.missingOf(history, keptDays, now), keptDays, now);
  }

  async #read(
    key: string,
    first: string,
    range: DayRange | undefined,
  ): Promise<Pick<History, 'token' | 'name' | 'days'>> {
    const { from = 0, to = Number.POSITIVE_INFINITY } = range ?? {};
    const fields = await (to - from < MOST_NAMED_DAYS
      ? this.#hashes.some(key, ['name', 'token', ...Array.from({ length: to - from + 1 }, (_, i) => String(from + i))])
      : this.#hashes.all(key));
    const days = talliesIn(fields).filter(({ day }) => day >= from && day <= to);
    return { token: fields.token ? `sha256:${fields.token}` : first, name: fields.name || undefined, days };
  }
}

function tallyOf(day: number, value: string | undefined): DayTally | undefined {
  const [requests = 0, units = requests] = value?.split(' ').map(Number) ?? [];
  return Number.isInteger(day) && requests > 0 ? { day, requests, units } : undefined;
}

/** In order, as an object keeps keys that are numbers. */
function talliesIn(fields: Fields): DayTally[] {
  return Object.entries(fields).flatMap(([day, value]) => tallyOf(Number(day), value) ?? []);
}
