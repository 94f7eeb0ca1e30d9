import type { Headers } from '../../core/request/request.ts';
import { quote } from '../../input/quote.ts';
import { split } from '../request/split.ts';

export type Coding = 'gzip' | 'deflate' | 'br';

export interface ReplyFormat {
  syntax: 'json' | 'lines' | 'events';
  coding: Coding | undefined;
}

/** What a profile says that its API sends JSON as, besides the usual types. */
export interface ContentTypes {
  json: readonly string[];
  json_lines: readonly string[];
}

const JSON_TYPE = /^(application\/json|text\/json|[\w.-]+\/[\w.+-]+\+json)$/;
const LINES_TYPE = /^application\/(x-)?(ndjson|jsonl|jsonlines|json-lines)$/;
const CODINGS = new Map<string, Coding | undefined>([
  ['', undefined],
  ['identity', undefined],
  // GraphQL Yoga says this of its streams, to keep proxies from compressing them.
  ['none', undefined],
  ['gzip', 'gzip'],
  ['x-gzip', 'gzip'],
  ['deflate', 'deflate'],
  ['br', 'br'],
]);

/** How to read a reply's body, going by its headers, or why it cannot be read. */
export function formatOf(headers: Headers, more?: ContentTypes): ReplyFormat | string {
  if (headers.get(':status') === '206') return 'it is only a part of a document';

  const parts = split((headers.get('content-type') ?? '').toLowerCase(), ';');
  const [type = '', ...parameters] = parts.map((part) => part.trim());
  const syntax = syntaxOf(type, more);
  if (syntax === undefined)
    return type ? `its content type is ${quote(type)}, which is not JSON` : 'it has no content type';
  if (
    parameters.some((parameter) => /^charset\b/.test(parameter) && !/^charset="?(utf-?8|us-ascii)"?$/.test(parameter))
  ) {
    return 'its charset is not UTF-8';
  }

  const coding = (headers.get('content-encoding') ?? '').trim().toLowerCase();
  if (!CODINGS.has(coding)) return 'its content coding is not one of gzip, deflate and br';
  return { syntax, coding: CODINGS.get(coding) };
}

function syntaxOf(type: string, more: ContentTypes | undefined): ReplyFormat['syntax'] | undefined {
  if (LINES_TYPE.test(type) || more?.json_lines.includes(type)) return 'lines';
  if (JSON_TYPE.test(type) || more?.json.includes(type)) return 'json';
  return type === 'text/event-stream' ? 'events' : undefined;
}
