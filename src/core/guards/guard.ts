// A guard knows one query language. It only says what a request uses: `rules/guarded.ts` judges that for all of them.
import type { HttpRequest } from '../request/request.ts';
import type { Target } from '../request/target.ts';
import type { Token } from '../token/token.ts';

/** Guards read a whole body of up to so many bytes. */
export const LARGEST_QUERY = 64 * 1024;

export interface Guard {
  /** Throws `Unreadable` where the API might understand the request otherwise than we do. */
  read(call: GuardedCall, token: Token): Uses;
}

export interface GuardedCall {
  request: HttpRequest;
  target: Target;
  match: { app: string | undefined; index: string | undefined };
}

export interface Uses {
  /** Item paths, and what the request does with each, as in "sort by". A path may hold `*`. */
  fields: { path: string; verb: string }[];
  indices: string[];
  /** Something that it does which could read any field, as in "run scripts". */
  unbounded?: string;
}

/** The message ends a sentence that the caller reads. */
export class Unreadable extends Error {}
