import { isUtf8 } from 'node:buffer';
import { InputError } from '../../input/input-error.ts';
import { parseJson } from '../../input/json.ts';
import type { HttpRequest } from '../request/request.ts';
import { Unreadable } from './guard.ts';

/** A request's body as every server would read it, or nothing if it has none. */
export function plainBody({ headers, body }: HttpRequest): { type: string; text: string } | undefined {
  if (body.length === 0) return undefined;
  const header = headers.get('content-type')?.toLowerCase() ?? '';
  const [, type = ''] = /^\s*([\w.+/-]*)\s*(?:;\s*(?:charset="?(?:utf-?8|us-ascii)"?|boundary=[^;,]*)?\s*)?$/.exec(
    header,
  ) ?? [header];
  const isEncoded = (headers.get('content-encoding') ?? 'identity') !== 'identity';
  if ((type === '' && header !== '') || isEncoded || !isUtf8(body))
    throw new Unreadable('the body is not plain UTF-8 of one type');
  return { type, text: body.toString() };
}

/** Servers differ on which of a repeated key's values counts, so that is refused. */
export function strictJson(text: string, where: string): unknown {
  try {
    return parseJson(text, () => `${where}: `);
  } catch (error) {
    throw error instanceof InputError ? new Unreadable(error.message) : error;
  }
}
