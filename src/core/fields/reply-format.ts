import type { Headers } from '../../core/request/request.ts';

export type Coding = 'gzip' | 'deflate' | 'br';

export interface ReplyFormat {
  syntax: 'json' | 'lines';
  coding: Coding | undefined;
}

const JSON_TYPE = /^(application\/json|text\/json|[\w.-]+\/[\w.+-]+\+json)$/;
const LINES_TYPE = /^application\/(x-)?(ndjson|jsonl|jsonlines|json-lines)$/;
const CODINGS = new Map<string, Coding | undefined>([
  ['', undefined],
  ['identity', undefined],
  ['gzip', 'gzip'],
  ['x-gzip', 'gzip'],
  ['deflate', 'deflate'],
  ['br', 'br'],
]);

/** How to read a reply's body, going by its headers, or why it cannot be read. */
export function formatOf(headers: Headers): ReplyFormat | string {
  if (headers.get(':status') === '206') return 'it is only a part of a document';

  const [type = '', ...parameters] = (headers.get('content-type') ?? '')
    .toLowerCase()
    .split(';')
    .map((part) => part.trim());
  const syntax = JSON_TYPE.test(type) ? 'json' : LINES_TYPE.test(type) ? 'lines' : undefined;
  if (syntax === undefined) return 'its content type is not JSON';
  if (
    parameters.some((parameter) => /^charset\b/.test(parameter) && !/^charset="?(utf-?8|us-ascii)"?$/.test(parameter))
  ) {
    return 'its charset is not UTF-8';
  }

  const coding = (headers.get('content-encoding') ?? '').trim().toLowerCase();
  if (!CODINGS.has(coding)) return 'its content coding is not one of gzip, deflate and br';
  return { syntax, coding: CODINGS.get(coding) };
}
