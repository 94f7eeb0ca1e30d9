import { compiledLimitsOf } from '../core/account/account.ts';
import { dayOf } from '../core/account/history.ts';
import { billRows, periodsToBill } from '../core/billing/bill.ts';
import { meterOf } from '../core/billing/meter.ts';
import { tenuresOf } from '../core/billing/tenure.ts';
import { tenureOf } from '../store/records/account-store.ts';
import { endOfPeriod } from '../store/records/account-terms.ts';
import { gathered } from '../store/redis/hashes.ts';
import type { Stores } from '../store/stores.ts';

/** An allowance that is new in this period has counted nothing of the days before, while the bill takes them off it. */
export async function catchUpAllowances({ accounts, lists, tokens }: Stores, app: string, id: string): Promise<void> {
  const [stored, now] = await Promise.all([accounts.getWhole(app, id), tokens.now()]);
  const allowances = stored ? compiledLimitsOf(stored.membership).filter(({ isAllowance }) => isAllowance) : [];
  if (!stored || allowances.length === 0) return;

  const tenure = tenureOf(stored);
  const customer = { app, id, tenures: tenuresOf(await accounts.deleted.of(app, id), tenure) };
  const billed = periodsToBill(customer, 'current', dayOf(now)).find((each) => each.tenure === tenure);
  if (!billed) return;
  const histories = await gathered(lists.histories({ app, account: id, range: billed.period }));
  const rows = billRows(customer, billed, histories, now);
  const counts = allowances.map((allowance) => {
    const { included, used = 0, granted = 0 } = rows.findLast(({ meter }) => meter === meterOf(allowance)) ?? {};
    const taken = allowance.max - (included ?? allowance.max) + used - granted;
    return { ...allowance, used: taken, resetsAt: endOfPeriod(tenure, now) };
  });
  const least = counts.filter(({ used }) => used > 0);
  await accounts.raiseCounts(app, id, least);
}
