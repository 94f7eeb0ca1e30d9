import { type DayRange, dayOf, type History, isoDay } from '../core/account/history.ts';
import { type BillRow, billRows, periodsToBill } from '../core/billing/bill.ts';
import type { WantedPeriod } from '../core/billing/period.ts';
import { tenuresOf } from '../core/billing/tenure.ts';
import { InputError } from '../input/input-error.ts';
import { noSuchAccount, tenureOf } from '../store/records/account-store.ts';
import { customersIn } from '../store/records/customers.ts';
import { gathered, readInPages } from '../store/redis/hashes.ts';
import type { Context } from './context.ts';
import { checkStaff } from './rights.ts';

export interface BillFilter {
  period: WantedPeriod;
  app: string | undefined;
  /** Of that app. */
  account?: string | undefined;
}

type ReadHistories = (range: DayRange) => Promise<History[]>;

/** A page at a time, by app and account. */
export async function* readBill(context: Context, { period, app, account }: BillFilter): AsyncGenerator<BillRow[]> {
  const { stores, settings, actor } = context;
  checkStaff(actor, app);
  if (settings.historyDays === 0)
    throw new InputError('A bill is made from the history, and TOLLGATE_HISTORY_DAYS is 0, so that none is kept.');
  const now = await stores.tokens.now();
  if (typeof period === 'object' && period.from > dayOf(now))
    throw new InputError(`period: ${isoDay(period.from).slice(0, 7)} has not begun`);

  async function rowsOf(app: string, id: string, readHistories: ReadHistories) {
    // In this order, since a deletion is noted before it is made.
    const stored = await stores.accounts.getWhole(app, id);
    const tenures = tenuresOf(await stores.accounts.deleted.of(app, id), stored && tenureOf(stored));
    const customer = { app, id, tenures };
    const billed = periodsToBill(customer, period, dayOf(now));
    if (billed.length === 0) return { rows: [], isKnown: true };
    const days = billed.flatMap((each) => [each.period.from, each.period.to]);
    const histories = await readHistories({ from: Math.min(...days), to: Math.max(...days) });
    const rows = billed.flatMap((each) => billRows(customer, each, histories, now));
    checkKept(rows, dayOf(now) - settings.historyDays + 1);
    return { rows, isKnown: tenures.length + histories.length > 0 };
  }

  if (app !== undefined && account !== undefined) {
    const { rows, isKnown } = await rowsOf(app, account, (range) =>
      gathered(stores.lists.histories({ app, account, range })),
    );
    // A slip in the id must not pass for a customer who owes nothing.
    if (!isKnown) throw noSuchAccount(account);
    return yield rows;
  }
  const pages = readInPages(await customersIn(stores.hashes, app), ({ app, id, histories }) =>
    rowsOf(app, id, (range) => gathered(stores.history.readAmong(histories, { range }))),
  );
  for await (const page of pages) yield page.flatMap(({ rows }) => rows);
}

function checkKept(rows: readonly BillRow[], firstKept: number): void {
  const early = rows.find(({ from }) => from < isoDay(firstKept));
  if (early)
    throw new InputError(
      `The period of ${early.account} starts on ${early.from}, and the history goes back only to ${isoDay(firstKept)}. See TOLLGATE_HISTORY_DAYS.`,
    );
}
