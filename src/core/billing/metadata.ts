// The operator's own notes on a plan or an account, such as its id in a billing system. No rule reads them.

import { z } from 'zod';
import { InputError } from '../../input/input-error.ts';
import { isRecord, text, withoutNulls } from '../../input/lenient.ts';
import { quote } from '../../input/quote.ts';

export const MOST_KEYS = 32;
const LONGEST_VALUE = 512;
const LARGEST = 4096;

export type Metadata = Record<string, string>;

const isKey = (key: string) => /^[a-z][\w.-]{0,63}$/i.test(key);
const NO_KEY = 'must be at most 64 ASCII letters, digits or _ . -, and start with a letter';

export function checkMetadataKey(key: string): string {
  if (isKey(key)) return key;
  throw new InputError(`the metadata key ${quote(key)} ${NO_KEY}`);
}

const value = text
  .refine((given) => given.length <= LONGEST_VALUE, `must be at most ${LONGEST_VALUE} characters long`)
  .refine((given) => !/\p{Cs}/u.test(given), 'must be valid Unicode');

/** The keys are sorted, so that equal metadata is equal text. With none, there is none. */
export const metadata = z
  .preprocess(
    (given, context) => {
      const object = withoutNulls(given);
      for (const key of isRecord(object) ? Object.keys(object) : [])
        if (!isKey(key)) context.addIssue({ code: 'custom', message: `the key ${quote(key)} ${NO_KEY}` });
      return object;
    },
    z.record(z.string(), value, 'must be an object'),
  )
  .refine((all) => Object.keys(all).length <= MOST_KEYS, `must have at most ${MOST_KEYS} keys`)
  .refine((all) => Buffer.byteLength(JSON.stringify(all)) <= LARGEST, 'must be at most 4 KiB of JSON')
  .transform((all): Metadata | undefined => {
    const entries = Object.entries(all).sort(([a], [b]) => (a < b ? -1 : 1));
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  })
  .optional();

/** A record with some keys replaced. Those of its metadata are replaced one by one, so that two systems can each keep theirs. */
export function withChanges(before: { metadata?: Metadata | undefined }, changes: object): Record<string, unknown> {
  const given = 'metadata' in changes ? changes.metadata : undefined;
  return { ...before, ...changes, ...(isRecord(given) && { metadata: { ...before.metadata, ...given } }) };
}
