import { stringify } from 'csv-stringify/sync';
import { csvOf, inert } from './csv.ts';
import type { History } from './history.ts';
import { isoDay, USAGE_COLUMNS } from './history.ts';

export const usageCsv = (pages: AsyncIterable<History[]>) =>
  csvOf(USAGE_COLUMNS, pages, (page) => page.map(linesOf).join(''));

function linesOf({ app, account = '', token, name = '', days }: History): string {
  const labels = stringify([[app, account, token, name].map(inert)], { eof: false });
  return days.map(({ day, requests, units }) => `${isoDay(day)},${labels},${requests},${units}\n`).join('');
}
