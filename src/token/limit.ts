import { InputError } from '../input/input-error.ts';
import { quote } from '../input/quote.ts';

/** Apisearch's letters: `i` is the minute and `m` the month. These also name the counters in Redis. */
export const UNITS = ['s', 'i', 'h', 'd', 'm', 'y', 'life'] as const;
export type Unit = (typeof UNITS)[number];

export const UNIT_NAMES: Record<Unit, string> = {
  s: 'second',
  i: 'minute',
  h: 'hour',
  d: 'day',
  m: 'month',
  y: 'year',
  life: 'lifetime',
};

export interface Limit {
  unit: Unit;
  max: number;
}

const LARGEST = 1e15;
const MULTIPLIERS: Record<string, number> = { '': 1, k: 1e3, K: 1e3, M: 1e6, MM: 1e9 };

/** Reads `<n>[K|M|MM][/<unit>]`. It never guesses, since `m`, `M` and `min` are three different things. */
export function parseLimit(rule: string): Limit {
  const refuse = (advice: string) => new InputError(`${quote(rule)} is not a limit: ${advice}`);
  const [, digits, letters = '', window] = /^(\d+)([a-z]*)(?:\/([a-z]+))?$/i.exec(rule.replace(/\s/g, '')) ?? [];
  if (digits === undefined)
    throw refuse('write a whole number, then K, M or MM if needed, then /s, /i, /h, /d, /m or /y');

  const multiplier = Object.hasOwn(MULTIPLIERS, letters) ? MULTIPLIERS[letters] : undefined;
  if (multiplier === undefined) throw refuse(adviseOnMultiplier(digits, letters, window));
  const max = Number(digits) * multiplier;
  if (max > LARGEST) throw refuse('the largest is 1000000MM');
  if (window === undefined) return { unit: 'life', max };

  const unit = window === 'M' ? undefined : UNITS.find((known) => known !== 'life' && known === window.toLowerCase());
  if (unit === undefined) throw refuse(`write ${windowSpellings(digits + letters, window)}`);
  return { unit, max };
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
  return (likely.length > 0 ? likely : windows)
    .map((unit) => `${count}/${unit} for each ${UNIT_NAMES[unit]}`)
    .join(' or ');
}

/** One limit a unit, shortest window first. Of two rules for one unit the lower holds. */
export function compileLimits(rules: readonly string[]): Limit[] {
  const limits = rules.map(parseLimit);
  return UNITS.flatMap((unit) => {
    const maxima = limits.filter((limit) => limit.unit === unit).map(({ max }) => max);
    return maxima.length > 0 ? [{ unit, max: Math.min(...maxima) }] : [];
  });
}

export function describeLimit({ unit, max }: Limit): string {
  return `${max} ${unit === 'life' ? 'in all' : `per ${UNIT_NAMES[unit]}`}`;
}
