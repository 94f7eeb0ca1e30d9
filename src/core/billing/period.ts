// An account's billing periods. They are the windows of its monthly limits, in whole days.

import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import { DAY_SECONDS, type DayRange, dayOf, parseDay } from '../account/history.ts';
import { windowEnd } from '../token/window.ts';
import type { Past } from './past.ts';

const SHORTEST = 28;

export interface Calendar {
  billingDay: number;
  past: Past;
}

/** The first day after `day` on which a period starts. */
const turnAfter = (day: number, billingDay: number) => dayOf(windowEnd('m', day * DAY_SECONDS, billingDay));

function turnUpTo(day: number, billingDay: number): number {
  const turn = turnAfter(day - 32, billingDay);
  const next = turnAfter(turn, billingDay);
  return next <= day ? next : turn;
}

/** The first period under a new billing day is never a short one, or the change would give extra quota. */
export function periodAround(day: number, { billingDay: present, past }: Calendar): DayRange {
  const former = past.filter(({ billing_day }) => billing_day !== undefined);
  const [ended, holding] = [former.findLast(({ until }) => until <= day), former.find(({ until }) => until > day)];
  const billingDay = holding?.billing_day ?? present;
  const firstEnd = ended && turnAfter(ended.until + SHORTEST - 1, billingDay);
  const [from, end] =
    ended && firstEnd && day < firstEnd
      ? [ended.until, firstEnd]
      : [turnUpTo(day, billingDay), turnAfter(day, billingDay)];
  return { from, to: Math.min(end, holding?.until ?? end) - 1 };
}

/** A month stands for the periods that start in it. */
export type WantedPeriod = 'current' | 'last' | DayRange;

export function parsePeriod(source: string): WantedPeriod {
  const word = source.toLowerCase();
  if (word === 'current' || word === 'last') return word;
  if (!/^(19[7-9]|[2-9]\d\d)\d-(0?[1-9]|1[0-2])$/.test(word))
    throw new InputError(`${quote(source)} is not a period; write current, last, or a month such as 2026-11`);
  const from = parseDay(`${word}-01`);
  return { from, to: turnAfter(from, 1) - 1 };
}

/** Around a change of the billing day, a month may start two periods or none. */
export function periodsOf(wanted: WantedPeriod, calendar: Calendar, today: number): DayRange[] {
  if (wanted === 'current') return [periodAround(today, calendar)];
  if (wanted === 'last') return [periodAround(periodAround(today, calendar).from - 1, calendar)];
  const periods: DayRange[] = [];
  for (let day = wanted.from; day <= Math.min(wanted.to, today); ) {
    const period = periodAround(day, calendar);
    if (period.from >= wanted.from) periods.push(period);
    day = period.to + 1;
  }
  return periods;
}
