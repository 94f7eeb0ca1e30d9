import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';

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
}

const LARGEST = 1e15;
const MULTIPLIERS: Record<string, number> = { '': 1, k: 1e3, K: 1e3, M: 1e6, MM: 1e9 };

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

/** Reads `<n>[K|M|MM][/<window>]`. It never guesses, since `m`, `M` and `min` are three different things. */
function readLimit(rule: string): Limit & { amount: string; window: string | undefined } {
  const refuse = (advice: string) => new InputError(`${quote(rule)} is not a limit: ${advice}`);
  const compact = rule
    .replace(/(req(uest)?s?|calls?)\b/i, '')
    .replace(/\sper\s/i, '/')
    .replace(/\s/g, '');
  const [, digits, letters = '', window] = /^(\d+)([a-z]*)(?:\/([a-z]+))?$/i.exec(compact) ?? [];
  if (digits === undefined)
    throw refuse(
      'write a whole number, then K, M or MM if needed, then /second, /minute, /hour, /day, /week, /month or /year',
    );

  const multiplier = Object.hasOwn(MULTIPLIERS, letters) ? MULTIPLIERS[letters] : undefined;
  if (multiplier === undefined) throw refuse(adviseOnMultiplier(digits, letters, window));
  const max = Number(digits) * multiplier;
  if (max > LARGEST) throw refuse('the largest is 1000000MM');

  const amount = digits + letters;
  const unit = window === undefined ? 'life' : WINDOW_WORDS.find(([words]) => words.test(window))?.[1];
  if (unit === undefined) throw refuse(`write ${windowSpellings(amount, window ?? '')}`);
  return { unit, max, amount, window };
}

export function parseLimit(rule: string): Limit {
  const { unit, max } = readLimit(rule);
  return { unit, max };
}

/** A rule with Apisearch's letter in place of a word, since that is all that the plugin and older replicas read. */
export function storedLimit(rule: string): string {
  const { unit, amount, window = '' } = readLimit(rule);
  if (window.length <= 1 && !/per|req|call/i.test(rule)) return rule;
  return unit === 'life' ? amount : `${amount}/${unit}`;
}

/** A rule with a word in place of a letter, as in `5K/day`. */
export function spelledLimit(rule: string): string {
  const { unit, amount } = readLimit(rule);
  return unit === 'life' ? amount : `${amount}/${UNIT_NAMES[unit]}`;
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

/** One limit a unit, shortest window first. Of two rules for one unit the lower holds. */
export function compileLimits(rules: readonly string[], per?: Limit['per']): Limit[] {
  const limits = rules.map(parseLimit);
  return UNITS.flatMap((unit) => {
    const maxima = limits.filter((limit) => limit.unit === unit).map(({ max }) => max);
    return maxima.length > 0 ? [{ unit, max: Math.min(...maxima), ...(per && { per }) }] : [];
  });
}

export function describeLimit({ unit, max }: Limit): string {
  return `${max} ${unit === 'life' ? 'in all' : `per ${UNIT_NAMES[unit]}`}`;
}
