// A guard knows one query language. It only says what a request uses: `rules/guarded.ts` judges that for all of them.

import type { Selection } from '../fields/reply-shape.ts';
import type { HttpRequest } from '../request/request.ts';
import type { Target } from '../request/target.ts';
import type { Token } from '../token/token.ts';

/** Guards read a whole body of up to so many bytes. */
export const LARGEST_QUERY = 64 * 1024;

export interface Guard {
  readsBody: boolean;
  /** Whether requests name indices in a place that only this guard can see. */
  findsIndices: boolean;
  /** The kinds of request that it tells apart, which a token's `endpoints` may name. */
  operations: readonly string[];
  /** Throws `Unreadable` where the API might understand the request otherwise than we do. */
  read(call: GuardedCall, token: Token): Uses;
  /** A request that uses the field of this name, for `doctor` to try. */
  example(name: string): GuardExample | undefined;
}

export interface GuardExample {
  /** The rule that hides the field. */
  path: string;
  method?: string;
  search?: string;
  body?: object;
}

export interface GuardedCall {
  request: HttpRequest;
  target: Target;
  match: { app: string | undefined; index: string | undefined };
  /** The URL parameters that carry the secret, which the API never sees. */
  presented: { parameters: readonly string[] };
}

export interface Uses {
  fields: FieldUse[];
  indices: string[];
  /** Whether it may reach other indices than those, and than the one in its path. */
  spansIndices?: boolean;
  operations?: readonly string[];
  /** Something that it does which could read any field, as in "run scripts". */
  unbounded?: string | undefined;
  /** Whether it sends a hash in place of its query, which its client would send if asked. */
  isOnlyHash?: boolean;
  /** Where it chooses the keys of its reply, the fields behind them. */
  selection?: Selection;
}

/** `verb` is what the request does with the field, as in "sort by". */
export type FieldUse = {
  verb: string;
} /** An item's path, which may hold `*`. With `loose` the API may spell it otherwise, or reach it through other items. */ & (
  | { kind: 'path' | 'loose'; path: string }
  /** Text that the API might take for this path. It must not be a restricted field's. */
  | { kind: 'suspect'; path: string }
  /** A field for the reply. The filter then takes out any hidden part of it. */
  | { kind: 'leaf' | 'branch'; path: string }
  /** A key or a word that names no known place, after the keys on the way to it. It must not sound like a restricted field. */
  | { kind: 'name'; keys: readonly string[] }
  /** A field that is one of these. It matters only under an allow list. */
  | { kind: 'guess'; paths: readonly string[] }
);

/** The message ends a sentence that the caller reads. */
export class Unreadable extends Error {}

/** The request is past a stated limit. The message is a whole sentence. */
export class TooLarge extends Error {}
