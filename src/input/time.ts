import { InputError } from './input-error.ts';
import { quote } from './quote.ts';

const DAY = 86_400;
const UNITS: [RegExp, number][] = [
  [/^(|s|secs?|seconds?)$/, 1],
  [/^(mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, DAY],
  [/^(w|wks?|weeks?)$/, 7 * DAY],
  [/^(y|yrs?|years?)$/, 365 * DAY],
];

/** Seconds in `90`, `15min`, `12h`, `30 days`, `2w` or `1y`. */
export function parseDuration(source: string): number {
  const [, count, unit = ''] = /^(\d{1,10})\s*([a-z]*)$/.exec(source.trim().toLowerCase()) ?? [];
  if (unit === 'm') {
    throw new InputError(`${quote(source)} could be minutes or months; write ${count}min or ${Number(count) * 30}d`);
  }
  if (/^(mos?|months?)$/.test(unit)) {
    throw new InputError(`${quote(source)} has no fixed length; write it in days, as in ${Number(count) * 30}d`);
  }
  const seconds = UNITS.find(([words]) => words.test(unit))?.[1];
  if (count === undefined || seconds === undefined) {
    throw new InputError(`${quote(source)} is not a duration; write a number and s, min, h, d, w or y, as in 30d`);
  }
  return Number(count) * seconds;
}

/** The two largest units of a span, as in `3d 4h`. */
export function formatDuration(seconds: number): string {
  const parts: [number, string][] = [
    [Math.floor(seconds / DAY), 'd'],
    [Math.floor(seconds / 3600) % 24, 'h'],
    [Math.floor(seconds / 60) % 60, 'min'],
    [Math.floor(seconds) % 60, 's'],
  ];
  const first = parts.findIndex(([count]) => count > 0);
  if (first < 0) return '0s';
  return parts
    .slice(first, first + 2)
    .filter(([count]) => count > 0)
    .map((part) => part.join(''))
    .join(' ');
}

/** Unix seconds as people read them, as in `2026-01-31T12:00:00Z`. */
export function isoTime(seconds: number): string {
  return new Date(seconds * 1000).toISOString().replace('.000', '');
}

/** The first second of a UTC day. Only the year-first form is read, since 01/02 is two different days. */
export function parseDate(source: string): number {
  const [, year, month = '', day = ''] = /^(\d{4})[-/](\d\d?)[-/](\d\d?)$/.exec(source.trim()) ?? [];
  const iso = `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
  const seconds = Date.parse(`${iso}T00:00:00Z`) / 1000;
  if (seconds >= 0 && isoTime(seconds).startsWith(iso)) return seconds;
  throw new InputError(`${quote(source)} is not a date; write the year first, as in 2027-01-31`);
}

/** The last second of something: all of a date counts, and a time is in UTC unless it says otherwise. */
export function parseEnd(source: string): number {
  const [, date = source, time, zone = 'Z'] =
    /^(\S+)[T ](\d\d?:\d\d(?::\d\d)?)(?:\.\d+)? ?(?:Z|UTC|([+-]\d\d:?\d\d))?$/i.exec(source.trim()) ?? [];
  const start = parseDate(date);
  const end = time ? start + Date.parse(`1970-01-01T${time.replace(/^\d:/, '0$&')}${zone}`) / 1000 : start + DAY - 1;
  if (end > 0 && end < 1e11) return end;
  throw new InputError(`${quote(source)} is not a time; write it as in 2027-01-31T18:00:00Z`);
}

/** The start of a span that reaches to `now`: a duration such as `7d`, the start of a date, or a time. */
export function parseSince(source: string, now: number): number {
  if (/^\d{9,10}$/.test(source)) return Number(source);
  if (/^\d+\s*[a-z]+$/i.test(source.trim())) return now - parseDuration(source);
  return /\d[T ]\d/i.test(source) ? parseEnd(source) : parseDate(source);
}
