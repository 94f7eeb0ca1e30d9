import { z } from 'zod';
import { InputError } from '../../input/input-error.ts';
import {
  check,
  checkedBy,
  closedObject,
  isRecord,
  listOf,
  parsed,
  text,
  wholeNumber,
  withoutNulls,
} from '../../input/lenient.ts';
import { codePointOf, quote, UNSEEN } from '../../input/quote.ts';
import { likelyMeant, spellingHint } from '../../input/spelling.ts';
import { withAnyDepthAsStored, withAnyDepthSpelledOut } from '../fields/any-depth.ts';
import { checkFieldPath } from '../fields/field-path.ts';
import { parseEndpoint } from './endpoint.ts';
import { isFingerprint, secretProblem, toFingerprint } from './fingerprint.ts';
import { storedLimit } from './limit.ts';
import { parseReferrerPattern } from './referrer.ts';

export const LARGEST_DOCUMENT = 256 * 1024;
const MOST_ENTRIES = 1000;
const MOST_LIMITS = 32;
const DEEPEST_METADATA = 64;
/** The year 5138. A larger time is in milliseconds, and would make a token live for ever. */
const LATEST_TIME = 1e11;

/** Apisearch wraps ids as `{"id": ...}` in JSON and leaves them bare in YAML. */
const idOf = (read: (id: string) => string) =>
  z.preprocess((value) => (isRecord(value) ? value.id : value), parsed(read)).transform((id) => ({ id }));

function readSecret(secret: string): string {
  const problem = secretProblem(secret);
  if (problem) throw new InputError(problem);
  if (secret.startsWith('sha256:') && !isFingerprint(secret)) throw new InputError('a fingerprint has 64 hex digits');
  return toFingerprint(secret);
}

export function checkAppId(id: string): string {
  // The id travels upstream in a header.
  if (/^[\x21-\x7e]{1,256}$/.test(id) && !/[*,/;\\]/.test(id)) return id;
  throw new InputError(`${quote(id)} must be at most 256 printable ASCII characters, without spaces or * , / ; \\`);
}

function checkIndexId(id: string): string {
  if (id.split(',').every((part) => /^[^*\p{Cc}]+$/u.test(part.trim()))) return id;
  throw new InputError(`${quote(id)} must name indices in full; an empty list means all of them`);
}

function checkQueryableField(path: string): void {
  if (checkFieldPath(path).startsWith('!'))
    throw new InputError(`${quote(path)} cannot exclude here; leave the path out`);
}

const fieldPaths = listOf(checkedBy(checkFieldPath), MOST_ENTRIES).optional();
const ourMetadata = {
  name: text.pipe(z.string().max(256, 'must be at most 256 characters long')).optional(),
  seconds_valid: wholeNumber(0, LATEST_TIME).optional(),
  http_referrers: listOf(checkedBy(parseReferrerPattern), MOST_ENTRIES).optional(),
  requests_limit: listOf(parsed(storedLimit), MOST_LIMITS).optional(),
  restricted_fields: fieldPaths,
  allowed_fields: fieldPaths,
  queryable_fields: listOf(checkedBy(checkQueryableField), MOST_ENTRIES).optional(),
};
export const METADATA_KEYS = Object.keys(ourMetadata);

/** Rules in `metadata` that only Apisearch can apply. */
export const UPSTREAM_QUERIES = ['base_query', 'merge_query', 'force_query'];

/** Why JSON would not give this value back as it was written, if it would not. */
function lossIn(value: unknown, depth = 0): string | undefined {
  if (depth > DEEPEST_METADATA) return `is nested deeper than ${DEEPEST_METADATA}`;
  if (typeof value === 'number' && !(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) {
    return 'holds a number too large to keep exactly; put it in quotes';
  }
  if (typeof value !== 'object' || value === null) return undefined;
  return Object.values(value).reduce<string | undefined>(
    (found, entry) => found ?? lossIn(entry, depth + 1),
    undefined,
  );
}

const metadata = z.preprocess(
  (value, context) => {
    const object = withoutNulls(value, (key) => METADATA_KEYS.includes(key));
    for (const [key, entry] of isRecord(object) ? Object.entries(object) : []) {
      if (METADATA_KEYS.includes(key)) continue;
      // Other plugins' keys are kept, but a slip in one of ours would lift a restriction in silence.
      const meant = likelyMeant(key, [...METADATA_KEYS, ...UPSTREAM_QUERIES]);
      const message = meant && meant !== key ? `is not a known key; did you mean "${meant}"?` : lossIn(entry);
      if (message) context.addIssue({ code: 'custom', path: [key], message });
    }
    return object;
  },
  z.looseObject(ourMetadata, 'must be an object'),
);

const time = wholeNumber(0, Number.MAX_SAFE_INTEGER)
  .refine((seconds) => seconds <= LATEST_TIME, 'must be in seconds, not milliseconds')
  .optional();

const shape = {
  uuid: idOf(readSecret),
  app_uuid: idOf(checkAppId),
  created_at: time,
  updated_at: time,
  indices: listOf(idOf(checkIndexId), MOST_ENTRIES).default([]),
  endpoints: listOf(checkedBy(parseEndpoint), MOST_ENTRIES).default([]),
  plugins: listOf(text, MOST_ENTRIES).default([]),
  ttl: wholeNumber(0, LATEST_TIME).default(60),
  metadata: metadata.default({}),
};

const schema = closedObject(shape, (key) => {
  const meant = likelyMeant(key, METADATA_KEYS);
  return meant ? `belongs in metadata, as "${meant}"` : `is not a known key; ${spellingHint(key, Object.keys(shape))}`;
});

/** A checked token whose timestamps may still be missing. `uuid.id` is its fingerprint: the secret goes no further. */
export type TokenDraft = z.output<typeof schema>;

/** A token as it is stored and listed. */
export type TokenDocument = TokenDraft & { created_at: number; updated_at: number };

type Locate = (path: readonly PropertyKey[]) => string;

/** Looks at the ids as they were written, since reading them trims some such characters away. */
function checkNothingUnseen(input: unknown, locate: Locate): void {
  const problems = ['uuid', 'app_uuid', 'indices'].flatMap((key) => {
    const ids = [isRecord(input) ? input[key] : []].flat().map((value) => (isRecord(value) ? value.id : value));
    const [unseen] = UNSEEN.exec(ids.filter((id) => typeof id === 'string').join('')) ?? [];
    return unseen
      ? [`${locate([key, 'id'])}${key}: holds the invisible character ${codePointOf(unseen)}; type it again`]
      : [];
  });
  if (problems.length > 0) throw new InputError(problems);
}

export function parseToken(input: unknown, locate: Locate = () => ''): TokenDraft {
  checkNothingUnseen(input, locate);
  return checkSize(withFieldLists(check(schema, input, locate), withAnyDepthSpelledOut), locate);
}

/** For a token from a backup, which must open even if it would no longer be accepted as new. */
export function parseStoredToken(input: unknown, locate: Locate): TokenDraft {
  return checkSize(asStored(check(schema, input, locate)), locate);
}

/** Gives `**.` in a token of the first release a spelling that cannot widen it when it is saved again. */
export const asStored = <Draft extends TokenDraft>(draft: Draft) => withFieldLists(draft, withAnyDepthAsStored);

function withFieldLists<Draft extends TokenDraft>(draft: Draft, granting: (paths: string[]) => string[]): Draft {
  const { restricted_fields, allowed_fields, queryable_fields } = draft.metadata;
  const metadata = {
    ...draft.metadata,
    ...(restricted_fields && { restricted_fields: withAnyDepthSpelledOut(restricted_fields) }),
    ...(allowed_fields && { allowed_fields: granting(allowed_fields) }),
    ...(queryable_fields && { queryable_fields: granting(queryable_fields) }),
  };
  return { ...draft, metadata };
}

function checkSize(draft: TokenDraft, locate: Locate): TokenDraft {
  const { allowed_fields = [], restricted_fields = [] } = draft.metadata;
  if (allowed_fields.length + restricted_fields.length > MOST_ENTRIES) {
    throw new InputError(
      `${locate(['metadata'])}metadata: must have at most ${MOST_ENTRIES} allowed and restricted fields together, of which a ** counts twice`,
    );
  }
  if (Buffer.byteLength(JSON.stringify(draft)) > LARGEST_DOCUMENT) {
    throw new InputError(`${locate([])}a token must be at most 256 KiB of JSON`);
  }
  return draft;
}

/** Fills in the timestamps that the draft lacks. The keys always come in one order, so equal tokens are equal text. */
export function stamp(draft: TokenDraft, times: { created_at: number; updated_at: number }): TokenDocument {
  const { uuid, app_uuid, created_at = times.created_at, updated_at = times.updated_at, ...rest } = draft;
  return { uuid, app_uuid, created_at, updated_at, ...rest };
}

/** The last second in which the token works, if it has one. */
export function endOfLife({ updated_at, metadata }: TokenDocument): number | undefined {
  return metadata.seconds_valid ? updated_at + metadata.seconds_valid : undefined;
}

/** The names of the token's rules that only Apisearch can apply. */
export function upstreamRules({ plugins, metadata }: TokenDraft): string[] {
  const isSet = (value: unknown) => (typeof value === 'object' ? Object.keys(value ?? {}).length > 0 : Boolean(value));
  return [...(plugins.length > 0 ? ['plugins'] : []), ...UPSTREAM_QUERIES.filter((key) => isSet(metadata[key]))];
}
