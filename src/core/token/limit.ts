import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import { byMeter, checkMeter, meterOf, PLAIN_METER } from '../billing/meter.ts';

/** Apisearch's letters: `i` is the minute and `m` the month. These also name the counters in Redis. */
export const UNITS = ['s', 'i', 'h', 'd', 'w', 'm', 'y', 'life'] as const;
export type Unit = (typeof UNITS)[number];

export const UNIT_NAMES: Record<Unit, string> = {
  s: 'second',
  i: 'minute',
  h: 'hour',
  d: 'day',
  w: 'week',
  m: 'month',
  y: 'year',
  life: 'lifetime',
};

export interface Limit {
  unit: Unit;
  max: number;
  /** Whom it counts, if not the token. */
  per?: 'account' | 'visitor' | undefined;
  /** What it counts, if not every request. */
  meter?: string | undefined;
  /** An allowance is counted like a limit, and never refuses. */
  isAllowance?: boolean | undefined;
  /** Once it is spent, a grant pays for requests, and those do not count against it. */
  yieldsToGrants?: boolean | undefined;
}

export const LARGEST_COUNT = 1e15;

/** The kind that the first releases knew, whose counter has fields of its own. */
export const isPlain = ({ meter, isAllowance }: Pick<Limit, 'meter' | 'isAllowance'>) => !meter && !isAllowance;

export const lastsADay = (unit: Unit) => UNITS.indexOf(unit) >= UNITS.indexOf('d');

const MULTIPLIERS: Record<string, number> = { '': 1, k: 1e3, K: 1e3, M: 1e6, MM: 1e9 };

export const multiplierOf = (letters: string) =>
  Object.hasOwn(MULTIPLIERS, letters) ? MULTIPLIERS[letters] : undefined;

/** `m` is the month, and `M` is nothing. */
const WINDOW_WORDS: [RegExp, Unit][] = [
  [/^(s|secs?|seconds?)$/i, 's'],
  [/^(i|mins?|minutes?)$/i, 'i'],
  [/^(h|hrs?|hours?)$/i, 'h'],
  [/^(d|days?)$/i, 'd'],
  [/^(w|wks?|weeks?)$/i, 'w'],
  [/^(mos?|mon|mth|months?)$/i, 'm'],
  [/^m$/, 'm'],
  [/^(y|yrs?|years?)$/i, 'y'],
  [/^life(time)?$/i, 'life'],
];

/** Reads `[<meter>:]<n>[K|M|MM][/<window>]`. It never guesses, since `m`, `M` and `min` are three different things. */
function readLimit(rule: string): Limit & { amount: string; window: string | undefined } {
  const refuse = (advice: string) => new InputError(`${quote(rule)} is not a limit: ${advice}`);
  const colon = rule.lastIndexOf(':');
  const named = colon < 0 ? PLAIN_METER : checkMeter(rule.slice(0, colon).trim());
  const compact = rule
    .slice(colon + 1)
    .replace(/(req(uest)?s?|calls?)\b/i, '')
    .replace(/\sper\s/i, '/')
    .replace(/\s/g, '');
  const [, digits, letters = '', window] = /^(\d+)([a-z]*)(?:\/([a-z]+))?$/i.exec(compact) ?? [];
  if (digits === undefined)
    throw refuse(
      'write a whole number, then K, M or MM if needed, then /second, /minute, /hour, /day, /week, /month or /year',
    );

  const multiplier = multiplierOf(letters);
  if (multiplier === undefined) throw refuse(adviseOnMultiplier(digits, letters, window));
  const max = Number(digits) * multiplier;
  if (max > LARGEST_COUNT) throw refuse('the largest is 1000000MM');

  const amount = digits + letters;
  const unit = window === undefined ? 'life' : WINDOW_WORDS.find(([words]) => words.test(window))?.[1];
  if (unit === undefined) throw refuse(`write ${windowSpellings(amount, window ?? '')}`);
  return { unit, max, amount, window, meter: named === PLAIN_METER ? undefined : named };
}

export function parseLimit(rule: string): Limit {
  const { unit, max, meter } = readLimit(rule);
  return { unit, max, ...(meter && { meter }) };
}

const withMeter = (meter: string | undefined, rule: string) => (meter ? `${meter}:${rule}` : rule);

/** A rule with Apisearch's letter in place of a word, since that is all that the plugin and older replicas read. */
export function storedLimit(rule: string): string {
  const { unit, amount, meter, window = '' } = readLimit(rule);
  if (window.length <= 1 && !/per|req|call|:/i.test(rule)) return rule;
  return withMeter(meter, unit === 'life' ? amount : `${amount}/${unit}`);
}

/** A rule with a word in place of a letter, as in `5K/day`. */
export function spelledLimit(rule: string): string {
  const { unit, amount, meter } = readLimit(rule);
  return withMeter(meter, unit === 'life' ? amount : `${amount}/${UNIT_NAMES[unit]}`);
}

function adviseOnMultiplier(digits: string, letters: string, window: string | undefined): string {
  const per = window === undefined ? '' : `/${window}`;
  if (/^mm$/i.test(letters)) return `write ${digits}MM${per} for billions or ${digits}M${per} for millions`;
  const millions = `${digits}M${per} for millions`;
  if (window !== undefined) return `write ${digits}K${per} for thousands or ${millions}`;
  return `write ${letters === 'm' ? `${millions}, ` : ''}${windowSpellings(digits, letters)}`;
}

function windowSpellings(count: string, typed: string): string {
  const word = typed.toLowerCase().replace(/(?<=.)s$/, '');
  const windows = UNITS.filter((unit) => unit !== 'life');
  const likely = windows.filter((unit) => UNIT_NAMES[unit].startsWith(word));
  return (likely.length > 0 ? likely : windows).map((unit) => `${count}/${UNIT_NAMES[unit]}`).join(' or ');
}

/** One limit for each meter and unit: the plain meter first, and its shortest window first. Of two rules the lower holds. */
export function compileLimits(rules: readonly string[], per?: Limit['per']): Limit[] {
  const limits = rules
    .map(parseLimit)
    .sort((a, b) => byMeter(meterOf(a), meterOf(b)) || UNITS.indexOf(a.unit) - UNITS.indexOf(b.unit) || a.max - b.max);
  return limits
    .filter(({ unit, meter }, i) => unit !== limits[i - 1]?.unit || meter !== limits[i - 1]?.meter)
    .map((limit) => ({ ...limit, ...(per && { per }) }));
}

export function describeLimit({ unit, max, meter }: Limit): string {
  return `${max} ${meter ? `${meter} ` : ''}${unit === 'life' ? 'in all' : `per ${UNIT_NAMES[unit]}`}`;
}
