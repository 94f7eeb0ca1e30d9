// What people bill from: a token's admitted requests by UTC day.

import { LRUCache } from 'lru-cache';
import { InputError } from '../../input/input-error.ts';
import { isoTime, parseDate } from '../../input/time.ts';
import { type Amounts, amountIn, PLAIN_METER } from '../billing/meter.ts';

export const DAY_SECONDS = 86_400;
export const MOST_HISTORY_DAYS = 3660;

export interface DayTally {
  /** Days since 1970. */
  day: number;
  requests: number;
  units: number;
  /** The units of each named meter. */
  meters?: Amounts | undefined;
  /** The part of each meter that grants paid for. */
  granted?: Amounts | undefined;
}

/** One token under one account, or under none. */
export interface History {
  app: string;
  account: string | undefined;
  /** Its first fingerprint, which a rotation does not change. */
  first: string;
  /** Its fingerprint and its name, as of its last request. */
  token: string;
  name: string | undefined;
  days: DayTally[];
}

/** Both ends are included. */
export interface DayRange {
  from: number;
  to: number;
}

export const dayOf = (seconds: number) => Math.floor(seconds / DAY_SECONDS);

/** A bill spells the same few days for every token, and a `Date` is slow. */
const spelledDays = new LRUCache<number, string>({ max: MOST_HISTORY_DAYS });

export function isoDay(day: number): string {
  const spelled = spelledDays.get(day) ?? isoTime(day * DAY_SECONDS).slice(0, 10);
  spelledDays.set(day, spelled);
  return spelled;
}

export const parseDay = (date: string) => dayOf(parseDate(date));

/** Without an end it runs until today, and without a start from the first of its last month. */
export function dayRange(from: number | undefined, to: number | undefined, now: number): DayRange {
  const last = to ?? Math.max(dayOf(now), from ?? 0);
  const first = from ?? parseDay(`${isoDay(last).slice(0, 8)}01`);
  if (first > last) throw new InputError(`The period starts on ${isoDay(first)}, after its end on ${isoDay(last)}.`);
  if (last - first >= MOST_HISTORY_DAYS)
    throw new InputError(`A period may be at most ${MOST_HISTORY_DAYS} days long.`);
  return { from: first, to: last };
}

export const USAGE_COLUMNS = ['day', 'app', 'account', 'token', 'name', 'requests', 'units'] as const;

export function usageRows({ app, account, token, name, days }: History) {
  return days.map(({ day, requests, units, meters }) => ({
    day: isoDay(day),
    app,
    account: account ?? null,
    token,
    name: name ?? null,
    requests,
    units,
    ...(meters && { meters }),
  }));
}

/** The days on which one meter was used, with its amount as their units. */
export function onMeter<Whole extends History>(history: Whole, meter: string): Whole {
  if (meter === PLAIN_METER) return history;
  const days = history.days.map(({ day, requests, meters }) => ({ day, requests, units: amountIn(meters, meter) }));
  return { ...history, days: days.filter(({ units }) => units > 0) };
}
