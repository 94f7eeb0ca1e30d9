import { stringify } from 'csv-stringify/sync';
import { printable } from '../../input/quote.ts';

/** A spreadsheet runs a cell that starts like a formula. In some countries it starts a new cell at each semicolon. */
export const inert = (cell: string) => printable(cell).replace(/(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");

/** The file in pieces, one for each page. Its heading waits for the first page, so an early error leaves no file. */
export async function* csvOf<Item>(
  columns: readonly string[],
  pages: AsyncIterable<Item[]>,
  linesOf: (page: Item[]) => string,
): AsyncGenerator<string> {
  let heading = stringify([[...columns]]);
  for await (const page of pages) {
    yield heading + linesOf(page);
    heading = '';
  }
  yield heading;
}
