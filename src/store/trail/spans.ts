// What is kept as long as the history lies in a key for each span of 30 days, which expires as a whole.

import { DAY_SECONDS, dayOf } from '../../core/account/history.ts';

const SPAN_DAYS = 30;

export const spanOf = (seconds: number) => Math.floor(dayOf(seconds) / SPAN_DAYS);

/** Newest first. */
export const keptSpans = (now: number, keptDays: number) =>
  Array.from({ length: Math.ceil(keptDays / SPAN_DAYS) + 1 }, (_, i) => spanOf(now) - i);

export const secondsLeft = (span: number, keptDays: number, now: number) =>
  Math.max(1, ((span + 1) * SPAN_DAYS + keptDays) * DAY_SECONDS - now);
