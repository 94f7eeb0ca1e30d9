import { stringify } from 'csv-stringify/sync';
import { printable } from '../../input/quote.ts';
import type { History } from './history.ts';
import { isoDay, USAGE_COLUMNS } from './history.ts';

/** A spreadsheet runs a cell that starts like a formula. In some countries it starts a new cell at each semicolon. */
const inert = (cell: string) => printable(cell).replace(/(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");

/** The file in pieces, one for each page. Its heading waits for the first page, so an early error leaves no file. */
export async function* usageCsv(pages: AsyncIterable<History[]>): AsyncGenerator<string> {
  let heading = stringify([[...USAGE_COLUMNS]]);
  for await (const page of pages) {
    yield heading + page.map(linesOf).join('');
    heading = '';
  }
  yield heading;
}

function linesOf({ app, account = '', token, name = '', days }: History): string {
  const labels = stringify([[app, account, token, name].map(inert)], { eof: false });
  return days.map(({ day, requests, units }) => `${isoDay(day)},${labels},${requests},${units}\n`).join('');
}
