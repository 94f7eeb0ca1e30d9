// Reads the history lines of an export.

import type { DayTally, History } from '../../../core/account/history.ts';
import type { Locate } from '../../../input/lenient.ts';
import { check, isRecord } from '../../../input/lenient.ts';
import { type FileContents, readEach } from '../../../manage/importing/contents.ts';
import { historySchema } from './export-format.ts';

export interface HistoryLine {
  value: unknown;
  locate: Locate;
}

/** An import adds up what it is given, so two lines for one token become one, with each day's higher count. */
export function addHistories(contents: FileContents, lines: readonly HistoryLine[]): void {
  const byOwner = new Map<string, History>();
  const mend = mender(contents);
  readEach(lines, ({ value, locate }) => {
    const mended = mend(value);
    if (mended === undefined) {
      contents.leftOut.push(`${locate([])}this history is left out, since version 0.2 did not write whose it is.`);
      return;
    }
    const history = check(historySchema, mended, locate);
    const owner = [history.app, history.account, history.first].join(' ');
    const earlier = byOwner.get(owner);
    byOwner.set(owner, earlier ? { ...history, days: highest([...earlier.days, ...history.days]) } : history);
  });
  contents.histories = [...byOwner.values()];
}

function highest(tallies: readonly DayTally[]): DayTally[] {
  const rising = tallies.toSorted((a, b) => a.day - b.day || a.requests - b.requests);
  return [...new Map(rising.map((tally) => [tally.day, tally])).values()];
}

/** For an account such as `x:token:sha256:a`, version 0.2 wrote the token's digest as `app`, and `sha256:a` as `first`. */
function mender({ accounts }: FileContents): (value: unknown) => unknown {
  const misread = accounts.filter(({ id }) => id.includes(':token:sha256:'));
  return (value) => {
    if (!isRecord(value) || value.account !== undefined || !/^[\da-f]{64}$/.test(String(value.app))) return value;
    const [owner, ...others] = misread.filter(({ id }) => id.endsWith(`:token:${value.first}`));
    if (!owner || others.length > 0) return /^sha256:[\da-f]{64}$/.test(String(value.first)) ? value : undefined;
    const first = `sha256:${value.app}`;
    const token = value.token === value.first ? first : value.token;
    return { ...value, app: owner.app, account: owner.id, first, token };
  };
}
