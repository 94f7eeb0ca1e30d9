// What the routes of the admin API have in common.

import { z } from 'zod';
import { parseDay } from '../../../core/account/history.ts';
import type { Apis } from '../../../core/api/apis.ts';
import { checkId } from '../../../core/token/rule-lists.ts';
import { InputError } from '../../../input/input-error.ts';
import { isRecord, oneOf, parsed, wholeNumber, withoutNulls } from '../../../input/lenient.ts';
import type { Idempotency } from '../../../manage/issue-secret.ts';
import type { ApiCall } from '../v1.ts';

export interface AdminCall extends ApiCall {
  apis: Apis;
  /** Whether the caller may grant only some endpoints. */
  isCapped: boolean;
  /** Resolves when this process's own sums and refusals are in Redis. */
  flushSums(): Promise<unknown>;
  query: Record<string, string>;
  /** Of what lies under the object that `id` names. */
  innerId: string;
  idempotency: Omit<Idempotency, 'request'> | undefined;
}

/** `pages` become the `data` of one reply, however many there are. */
export type AdminReply =
  | { status?: number; json: object; version?: string }
  | { csv: AsyncGenerator<string> }
  | { pages: AsyncIterable<object[]> };

export interface AdminRoute {
  /** A method and a path below `/v2/{app}`. */
  at: string;
  handle(call: AdminCall): Promise<AdminReply>;
}

export const idFilter = parsed(checkId).optional();

const day = parsed(parseDay).optional();
export const PERIOD = { from: day, to: day };

export const PAGING = { limit: wholeNumber(1, 1000).default(100), after: z.string().default('') };

/** It costs several more reads for each token or account, so it must be asked for. */
export const WITH_ACTIVITY = { with: oneOf('activity').optional() };

export const SEARCHING = { ...PAGING, q: z.string().max(256, 'must be at most 256 characters long') };

/** The first `limit` items, and the value for `after` that goes on from there. */
export async function pageOf<Item>(
  pages: AsyncIterable<Item[]> | Iterable<Item[]>,
  limit: number,
  cursorOf: (item: Item) => string,
): Promise<{ items: Item[]; next: string | null }> {
  const items: Item[] = [];
  for await (const page of pages) {
    items.push(...page);
    if (items.length > limit) return { items: items.slice(0, limit), next: cursorOf(items[limit - 1] as Item) };
  }
  return { items, next: null };
}

/** The keys in `fromPath` may be repeated in the body, as they are in what a GET returns, but not contradicted. */
export async function objectIn(
  { readBody }: AdminCall,
  fromPath: Record<string, string> = {},
): Promise<Record<string, unknown>> {
  const body = withoutNulls(await readBody(), () => false);
  if (!isRecord(body)) throw new InputError('The body must be a JSON object.');
  const other = Object.keys(fromPath).find((key) => (body[key] ?? fromPath[key]) !== fromPath[key]);
  if (other) throw new InputError(`${other}: differs from the one in the path`);
  return { ...body, ...fromPath };
}
