import { pipeline } from 'node:stream/promises';
import { type Command, Option } from 'commander';
import type { BillRow } from '../../core/billing/bill.ts';
import { billCsv, checkMetadataColumn, metadataIn } from '../../core/billing/bill-csv.ts';
import { parsePeriod } from '../../core/billing/period.ts';
import { checkId } from '../../core/token/rule-lists.ts';
import { check, parsed } from '../../input/lenient.ts';
import { gathered } from '../../store/redis/hashes.ts';
import { prepareForBulk } from '../bulk.ts';
import { idArgument } from '../id-argument.ts';
import { appOf, type Session, withSession } from '../session.ts';
import { clipped, collect, examples, jsonArray, printTable, tell } from '../terminal.ts';

interface Flags {
  period: string;
  app?: string;
  account?: string;
  meta?: string[];
  csv?: boolean;
  json?: boolean;
}

const HEADING = ['ACCOUNT', 'APP', 'NAME', 'PLAN', 'FROM', 'TO', 'METER', 'USED', 'INCLUDED', 'GRANTED', 'OVER'];

export function addBill(program: Command): void {
  program
    .command('bill')
    .description('show what each account has used in its own billing period, against its allowances and grants')
    .option(
      '--period <period>',
      '"current", "last", or a month such as 2026-11 for the period that starts in it',
      'current',
    )
    .option('--app <id>', 'only this app', idArgument)
    .option('--account <id>', 'only this account, even a deleted one', idArgument)
    .addOption(
      new Option('--meta <key>', "add a column with this key of the account's or the plan's metadata (repeatable)")
        .argParser(collect)
        .conflicts('json'),
    )
    .addOption(new Option('--csv', 'print a row for each account, plan and meter').conflicts('json'))
    .option('--json', 'print the same rows as a JSON array, with all metadata')
    .addHelpText(
      'after',
      examples('tollgate bill --account acme', 'tollgate bill --period last --csv --meta stripe > bill.csv'),
    )
    .action((flags: Flags) => withSession((session) => showBill(flags, session)));
}

async function showBill(flags: Flags, session: Session): Promise<void> {
  const { app, account, csv, json } = flags;
  const period = check(parsed(parsePeriod), flags.period, () => '--period: ');
  const keys = [...new Set(flags.meta)].map(checkMetadataColumn);
  if (account === undefined) prepareForBulk();
  const filter = account === undefined ? { app } : { app: appOf(flags, session), account: checkId(account) };

  let [hasRows, isOpen] = [false, false];
  async function* pages() {
    for await (const page of session.manage.bill({ period, ...filter })) {
      hasRows ||= page.length > 0;
      isOpen ||= page.some(({ final }) => !final);
      yield page;
    }
  }
  if (csv || json) await pipeline(csv ? billCsv(pages(), keys) : jsonArray(pages()), process.stdout, { end: false });
  else printRows(await gathered(pages()), keys);

  if (!hasRows) tell(`There is nothing to bill for this period.${period === 'last' ? ' Try --period current.' : ''}`);
  if (isOpen && period !== 'current')
    tell('Some of these periods may still change: they have not ended, or did so less than an hour ago.');
}

function printRows(rows: readonly BillRow[], keys: readonly string[]): void {
  const cellsOf = (row: BillRow) => [
    ...[row.account, row.app, clipped(row.name ?? ''), row.plan ?? '-', row.from, row.to, row.meter],
    ...[row.used, row.included, row.granted, row.over].map((amount) => amount?.toLocaleString('en') ?? '-'),
    ...keys.map((key) => clipped(metadataIn(row, key))),
  ];
  if (rows.length > 0) printTable(rows.map(cellsOf), [...HEADING, ...keys.map((key) => key.toUpperCase())]);
}
