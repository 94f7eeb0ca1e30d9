// Schemas for values as people write them. Each accepts the spellings that can mean only one thing.
import { z } from 'zod';
import { InputError } from './input-error.ts';
import { printable } from './quote.ts';
import { spellingHint } from './spelling.ts';

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

const expecting = (what: string) => ({
  error: (issue: { input?: unknown }) => (issue.input === undefined ? 'is required' : `must be ${what}`),
});

export const text = z.preprocess(
  (value) => (Number.isSafeInteger(value) ? String(value) : value),
  z.string(expecting('text')).trim().min(1, 'must not be empty'),
);

export function wholeNumber(min: number, max: number) {
  const what = `a whole number from ${min} to ${max}`;
  return z.preprocess(
    (value) => (typeof value === 'string' && /^\s*\d+\s*$/.test(value) ? Number(value) : value),
    z.number(expecting(what)).refine((n) => Number.isInteger(n) && n >= min && n <= max, `must be ${what}`),
  );
}

export const flag = z.preprocess(
  (value) => {
    const word = String(value).trim().toLowerCase();
    if (['true', '1', 'yes', 'on'].includes(word)) return true;
    return ['false', '0', 'no', 'off'].includes(word) ? false : value;
  },
  z.boolean(expecting('true or false')),
);

export function oneOf<const Word extends string>(...words: [Word, ...Word[]]) {
  return z.preprocess(
    (value) => (typeof value === 'string' ? value.trim().toLowerCase() : value),
    z.enum(words, expecting(`one of ${words.join(', ')}`)),
  );
}

/** One value stands for a list of one. */
export function listOf<Item extends z.ZodType>(item: Item, most: number) {
  return z.preprocess(
    (value) => (Array.isArray(value) ? value : [value]),
    z.array(item).max(most, `must have at most ${most} entries`),
  );
}

/** Text read by one of our parsers, whose `InputError` becomes the issue. */
export function parsed<Value>(parse: (source: string) => Value) {
  return text.transform((source, context) => {
    try {
      return parse(source);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue(error.message);
      return z.NEVER;
    }
  });
}

/** Text that one of our parsers accepts, kept as it was written. */
export function checkedBy(parse: (source: string) => unknown) {
  return parsed((source) => {
    parse(source);
    return source;
  });
}

/** `null` is absent, and PHP writes an empty object as `[]`. */
export function withoutNulls(value: unknown, isOurs: (key: string) => boolean = () => true): unknown {
  if (Array.isArray(value) && value.length === 0) return {};
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).filter(([key, entry]) => entry !== null || !isOurs(key)));
}

/** An object with these keys and no other. */
export function closedObject<Shape extends z.ZodRawShape>(
  shape: Shape,
  explainKey = (key: string) => `is not a known key; ${spellingHint(key, Object.keys(shape))}`,
) {
  return z.preprocess(
    (value, context) => {
      const object = withoutNulls(value);
      for (const key of isRecord(object) ? Object.keys(object) : []) {
        if (!Object.hasOwn(shape, key)) context.addIssue({ code: 'custom', path: [key], message: explainKey(key) });
      }
      return object;
    },
    z.object(shape, expecting('an object')),
  );
}

/** Says where an entry stands in its file, as the start of a message. */
export type Locate = (path: readonly PropertyKey[]) => string;

/** Checks `value`, or throws an `InputError` that names each bad entry. `locate` may add where it stands. */
export function check<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  locate: Locate = () => '',
): z.output<Schema> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw new InputError(
    result.error.issues.map(({ path, message }) => {
      const name = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`)).join('');
      return `${locate(path)}${name ? `${printable(name.slice(1, 200))}: ` : ''}${message}`;
    }),
  );
}
