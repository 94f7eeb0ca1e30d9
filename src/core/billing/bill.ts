// Works out the bill of one account id, from its tokens' histories and the terms that held on each day.

import { includedFor } from '../account/account.ts';
import { DAY_SECONDS, type DayRange, type DayTally, type History, isoDay } from '../account/history.ts';
import { compileLimits } from '../token/limit.ts';
import { amountIn, byMeter, meterOf, PLAIN_METER } from './meter.ts';
import { type AccountTerms, formerOn } from './past.ts';
import { periodsOf, type WantedPeriod } from './period.ts';
import { calendarOf, firstDayOf, lastDayOf, payerOn, type Tenure } from './tenure.ts';

/** No charge that is older is corrected. */
export const SETTLED_WITHIN_SECONDS = 3600;

export interface BillRow {
  app: string;
  account: string;
  name: string | null;
  /** Null for an account of which only the history is left. */
  plan: string | null;
  from: string;
  to: string;
  meter: string;
  used: number;
  included: number | null;
  granted: number;
  over: number;
  /** It tells an account from an earlier one with the same id. */
  account_created_at: number | null;
  metadata: Record<string, string>;
  plan_metadata: Record<string, string>;
  /** Whether its period can no longer change. */
  final: boolean;
}

export interface Customer {
  app: string;
  id: string;
  tenures: readonly Tenure[];
}

/** One period of one tenure. Without a tenure, it is for the days that none of them had. */
export interface Billed {
  tenure: Tenure | undefined;
  period: DayRange;
}

const CALENDAR_MONTHS = { billingDay: 1, past: [] };

export function periodsToBill({ tenures }: Customer, wanted: WantedPeriod, today: number): Billed[] {
  const isDeleted = tenures.every(({ deleted_at }) => deleted_at !== undefined);
  return [...tenures, ...(isDeleted ? [undefined] : [])].flatMap((tenure) =>
    periodsOf(wanted, tenure ? calendarOf(tenure) : CALENDAR_MONTHS, today)
      .filter(({ from }) => !tenure || from <= lastDayOf(tenure))
      .map((period) => ({ tenure, period })),
  );
}

const isIn = ({ from, to }: DayRange, day: number) => from <= day && day <= to;

export function billRows(customer: Customer, billed: Billed, histories: readonly History[], now: number): BillRow[] {
  const { tenure, period } = billed;
  const tallies = histories.flatMap(({ first, days }) =>
    days.filter(({ day }) => isIn(period, day) && payerOn(day, first, customer.tenures) === tenure),
  );
  const firstUse = tallies.reduce((first, { day }) => Math.min(first, day), Number.POSITIVE_INFINITY);
  const from = Math.max(period.from, Math.min(firstUse, tenure ? firstDayOf(tenure) : firstUse));
  const to = Math.min(period.to, tenure ? lastDayOf(tenure) : period.to);
  if (from > to) return [];

  const accountOn = (day: number): AccountTerms =>
    (tenure && (formerOn(tenure.past, 'account', day) ?? tenure.account)) ?? {};
  const { name = null, metadata = {} } = accountOn(to);
  const final = now > (period.to + 1) * DAY_SECONDS + SETTLED_WITHIN_SECONDS;
  // One allowance serves the whole period, so what an earlier plan has covered is taken off a later one's.
  const covered = new Map<string, number>();

  return partsOf({ from, to }, tenure).flatMap((part) => {
    const plan = planOn(tenure, part.to);
    const allowances = compileLimits(includedFor({ account: accountOn(part.to), plan: plan ?? {} }));
    const own = tallies.filter(({ day }) => isIn(part, day));
    const named = [...allowances.map(meterOf), ...own.flatMap(({ meters = {} }) => Object.keys(meters))];

    return [...new Set([PLAIN_METER, ...named])].sort(byMeter).map((meter) => {
      const { used, granted } = sumOf(own, meter);
      const whole = allowances.find((allowance) => meterOf(allowance) === meter)?.max;
      const included = whole === undefined ? null : Math.max(0, whole - (covered.get(meter) ?? 0));
      const over = included === null ? 0 : Math.max(0, used - granted - included);
      covered.set(meter, (covered.get(meter) ?? 0) + used - granted - over);
      return {
        ...{ app: customer.app, account: customer.id, name, plan: plan?.id ?? null },
        ...{ from: isoDay(part.from), to: isoDay(part.to), meter, used, included, granted, over },
        ...{
          account_created_at: tenure?.account.created_at ?? null,
          metadata,
          plan_metadata: plan?.metadata ?? {},
          final,
        },
      };
    });
  });
}

const planOn = (tenure: Tenure | undefined, day: number) =>
  tenure && (formerOn(tenure.past, 'plan', day) ?? tenure.plan);

/** The day of a change belongs to the new plan. */
function partsOf(days: DayRange, tenure: Tenure | undefined): DayRange[] {
  const isChange = (day: number) =>
    day > days.from && day <= days.to && planOn(tenure, day - 1)?.id !== planOn(tenure, day)?.id;
  const starts = [days.from, ...new Set(tenure?.past.map(({ until }) => until).filter(isChange))];
  return starts.map((from, i) => ({ from, to: (starts[i + 1] ?? days.to + 1) - 1 }));
}

function sumOf(tallies: readonly DayTally[], meter: string) {
  let [used, granted] = [0, 0];
  for (const tally of tallies) {
    used += meter === PLAIN_METER ? tally.units : amountIn(tally.meters, meter);
    granted += amountIn(tally.granted, meter);
  }
  return { used, granted };
}
