import { stringify } from 'csv-stringify/sync';
import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import { csvOf, inert } from '../account/csv.ts';
import type { BillRow } from './bill.ts';
import { checkMetadataKey } from './metadata.ts';

export const BILL_COLUMNS = [
  'app',
  'account',
  'name',
  'plan',
  'from',
  'to',
  'meter',
  'used',
  'included',
  'granted',
  'over',
] as const;

export function checkMetadataColumn(key: string): string {
  if (!BILL_COLUMNS.some((column) => column === key)) return checkMetadataKey(key);
  throw new InputError(`the metadata key ${quote(key)} has the name of one of the bill's own columns; use the JSON`);
}

/** The account's, or else its plan's. */
export function metadataIn({ metadata, plan_metadata }: BillRow, key: string): string {
  return [metadata, plan_metadata].find((each) => Object.hasOwn(each, key))?.[key] ?? '';
}

/** Each of `metadataKeys` adds a column. */
export function billCsv(pages: AsyncIterable<BillRow[]>, metadataKeys: readonly string[]): AsyncGenerator<string> {
  const cellsOf = (row: BillRow) =>
    [...BILL_COLUMNS.map((column) => row[column]), ...metadataKeys.map((key) => metadataIn(row, key))].map((cell) =>
      typeof cell === 'string' ? inert(cell) : cell,
    );
  return csvOf([...BILL_COLUMNS, ...metadataKeys], pages, (page) => stringify(page.map(cellsOf)));
}
