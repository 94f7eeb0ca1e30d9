// Reads Kong's plugins that count requests.

import { z } from 'zod';
import { InputError } from '../../../input/input-error.ts';
import type { Locate } from '../../../input/lenient.ts';
import { check, flag, listOf, text, wholeNumber } from '../../../input/lenient.ts';
import { quote } from '../../../input/quote.ts';
import { describeScope, filledIn, many, type Plugin } from './kong-file.ts';

const DAY = 86_400;
/** In seconds. */
export const WINDOWS = { second: 1, minute: 60, hour: 3600, day: DAY, week: 7 * DAY, month: 30 * DAY, year: 365 * DAY };
type Window = keyof typeof WINDOWS;

const COUNTED = ['consumer', 'credential', 'ip'] as const;
export type Counted = (typeof COUNTED)[number];

export interface Rule {
  by: Counted;
  window: Window;
  max: number;
}

export interface Limiter extends Plugin {
  /** Empty where Tollgate has nothing like it. */
  rules: Rule[];
  /** Its figures and scope, for a message. */
  description: string;
  /** Whether one of its windows has a length that Tollgate lacks. */
  isRescaled: boolean;
  /** Before Kong 3.4, the groups whose limits take the place of its own, first to last. */
  enforcedGroups: string[];
}

const amount = filledIn(wholeNumber(0, 1e15));
const maybeAmount = amount.nullish();
const maybeText = filledIn(text).nullish();
const basic = z.object({
  second: maybeAmount,
  minute: maybeAmount,
  hour: maybeAmount,
  day: maybeAmount,
  month: maybeAmount,
  year: maybeAmount,
  limit_by: maybeText,
});
const advanced = z.object({
  limit: listOf(amount, 32).nullish(),
  window_size: listOf(filledIn(wholeNumber(1, 1e10)), 32).nullish(),
  identifier: maybeText,
  compound_identifier: many(text),
  enforce_consumer_groups: filledIn(flag).nullish(),
  consumer_groups: many(text),
});

/** Also those that count something else, such as a model's tokens, so that their loss is told. */
export const isLimiter = ({ name }: Plugin) => /rate-?limit|quota|^service-protection$/.test(name);

/** A window that Tollgate lacks becomes the next longer one, at the same rate. */
function rescaled(max: number, seconds: number): { window: Window; max: number; isExact: boolean } {
  if (seconds >= 28 * DAY && seconds <= 31 * DAY) return { window: 'month', max, isExact: true };
  if (seconds >= 360 * DAY && seconds <= 366 * DAY) return { window: 'year', max, isExact: true };
  const window = (Object.keys(WINDOWS) as Window[]).find((each) => WINDOWS[each] >= seconds) ?? 'year';
  const scaled = Math.min(Math.ceil((max * WINDOWS[window]) / seconds), 1e15);
  return { window, max: scaled, isExact: WINDOWS[window] === seconds };
}

function settingsOf({ name, config, path }: Plugin, locate: Locate) {
  const at: Locate = (inner) => locate([...path, 'config', ...inner]);
  if (name === 'rate-limiting') {
    const { limit_by, ...amounts } = check(basic, config, at);
    const pairs = Object.entries(amounts).flatMap(([window, max]) =>
      typeof max === 'number' ? { max, seconds: WINDOWS[window as Window] } : [],
    );
    return { by: limit_by, pairs, enforcedGroups: [] };
  }
  if (name !== 'rate-limiting-advanced') return { by: undefined, pairs: [], enforcedGroups: [] };

  const given = check(advanced, config, at);
  const [limits, sizes] = [given.limit ?? [], given.window_size ?? []];
  if (limits.length !== sizes.length) throw new InputError(`${at([])}limit and window_size must be equally long`);
  return {
    by: given.compound_identifier.join(' and ') || given.identifier,
    pairs: limits.map((max, i) => ({ max, seconds: sizes[i] ?? 1 })),
    enforcedGroups: given.enforce_consumer_groups ? given.consumer_groups : [],
  };
}

/** `keyNames` are the headers that hold a key. A count for each value of one is a count for each key. */
export function readLimiter(plugin: Plugin, keyNames: readonly string[], locate: Locate): Limiter {
  const { by: given, pairs, enforcedGroups } = settingsOf(plugin, locate);
  const header = String(plugin.config.header_name).toLowerCase();
  const isByKey = given === 'header' && keyNames.some((name) => name.toLowerCase() === header);
  const by = isByKey ? 'credential' : COUNTED.find((each) => each === (given ?? 'consumer'));
  const limits = pairs.map(({ max, seconds }) => rescaled(max, seconds));
  const figures = pairs.map(({ max, seconds }, i) =>
    limits[i]?.isExact ? `${max}/${limits[i].window}` : `${max} in ${seconds} seconds`,
  );
  const what = figures.join(' and ') || `the plugin ${quote(plugin.name)}`;
  const how = `${given && given !== 'consumer' ? ` by ${quote(given)}` : ''}${plugin.isConditional ? ' under a condition' : ''}`;
  const rules = by && !plugin.isConditional ? limits.map(({ window, max }) => ({ by, window, max })) : [];
  return {
    ...plugin,
    rules,
    description: `${what}${how}${describeScope(plugin)}`,
    isRescaled: rules.length > 0 && limits.some(({ isExact }) => !isExact),
    enforcedGroups,
  };
}
