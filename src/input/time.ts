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
