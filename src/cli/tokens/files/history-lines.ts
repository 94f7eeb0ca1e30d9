// Reads the history lines of an export.

import type { DayTally, History } from '../../../core/account/history.ts';
import type { Locate } from '../../../input/lenient.ts';
import { check, isRecord } from '../../../input/lenient.ts';
import { HistorySpool } from '../../../manage/history-spool.ts';
import { type FileRecord, readEach } from '../../../manage/importing/contents.ts';
import { Repeats } from '../../../manage/importing/repeats.ts';
import type { Sequence } from '../../../manage/spool.ts';
import { historySchema } from './export-format.ts';

const ownerOf = ({ app, account, first }: History) => [app, account, first].join(' ');

export class HistoryLines {
  readonly #histories = new HistorySpool();
  readonly #repeats = new Repeats();
  readonly #garbled: { value: Record<string, unknown>; locate: Locate }[] = [];

  read(value: unknown, locate: Locate): void {
    const mayBeGarbled = isRecord(value) && value.account === undefined && /^[\da-f]{64}$/.test(String(value.app));
    if (mayBeGarbled) this.#garbled.push({ value, locate });
    else this.#add(value, locate);
  }

  /** An import adds up what it is given, so two lines for one token become one, with each day's higher count. */
  finish(accounts: Iterable<FileRecord>, leftOut: string[]): Sequence<History> {
    const misread: FileRecord[] = [];
    for (const account of this.#garbled.length > 0 ? accounts : [])
      if (account.id.includes(':token:sha256:')) misread.push(account);
    readEach(this.#garbled, ({ value, locate }) => {
      const whole = mended(value, misread);
      if (whole) this.#add(whole, locate);
      else leftOut.push(`${locate([])}this history is left out, since version 0.2 did not write whose it is.`);
    });
    return this.#repeats.merged(this.#histories, ownerOf, (earlier, later) => ({
      ...later,
      days: highest([...earlier.days, ...later.days]),
    }));
  }

  #add(value: unknown, locate: Locate): void {
    const history = check(historySchema, value, locate);
    this.#repeats.note(ownerOf(history));
    this.#histories.push(history);
  }
}

function highest(tallies: readonly DayTally[]): DayTally[] {
  const rising = tallies.toSorted((a, b) => a.day - b.day || a.requests - b.requests);
  return [...new Map(rising.map((tally) => [tally.day, tally])).values()];
}

/** For an account such as `x:token:sha256:a`, version 0.2 wrote the token's digest as `app`, and `sha256:a` as `first`. */
function mended(value: Record<string, unknown>, misread: readonly FileRecord[]): object | undefined {
  const [owner, ...others] = misread.filter(({ id }) => id.endsWith(`:token:${value.first}`));
  if (!owner || others.length > 0) return /^sha256:[\da-f]{64}$/.test(String(value.first)) ? value : undefined;
  const first = `sha256:${value.app}`;
  const token = value.token === value.first ? first : value.token;
  return { ...value, app: owner.app, account: owner.id, first, token };
}
