import { unescape as unescapeText } from 'node:querystring';
import type { ContentTypes } from '../../core/fields/reply-format.ts';
import { formatOf } from '../../core/fields/reply-format.ts';
import { joinHeaders } from '../../core/request/request.ts';
import { printable, quote } from '../../input/quote.ts';
import type { Reply } from './probe.ts';
/** A value in a reply. Arrays are transparent, as they are in field paths. */
export interface Leaf {
  keys: string[];
  value: unknown;
}

/** The reply's JSON, one document a line, or why it has none. */
export function jsonLinesOf({ status, headers, body }: Reply, types: ContentTypes | undefined): Buffer | string {
  const pairs = headers.flatMap((name, i) => (i % 2 === 0 ? [[name, headers[i + 1] ?? ''] as const] : []));
  const format = formatOf(joinHeaders([...pairs, [':status', String(status)]]), types);
  if (typeof format === 'string') return format;
  try {
    const text = new TextDecoder().decode(body);
    const events = text.split(/\r?\n\r?\n/).map((event) => event.match(/(?<=^data:).*/gm)?.join('\n') ?? '');
    const pieces = { json: [text], lines: text.split('\n'), events }[format.syntax];
    const documents = pieces.filter((piece) => !/^\s*(\[DONE\])?\s*$/.test(piece));
    return Buffer.from(documents.map((piece) => JSON.stringify(JSON.parse(piece))).join('\n'));
  } catch {
    return 'it is not valid JSON';
  }
}

export function leavesOf(lines: Buffer): Leaf[] {
  const leaves: Leaf[] = [];
  function visit(value: unknown, keys: string[]): void {
    const members = typeof value === 'object' && value !== null ? Object.entries(value) : [];
    if (members.length === 0) leaves.push({ keys, value });
    for (const [key, member] of members) visit(member, Array.isArray(value) ? keys : [...keys, key]);
  }
  for (const line of lines.toString().split('\n').filter(Boolean)) visit(JSON.parse(line), []);
  return leaves;
}

/** A text, and what it says once percent-escapes and Base64 are undone, as in a link with a cursor. */
export function decodingsOf(text: string, rounds = 2): string[] {
  const plain = unescapeText(text);
  const runs = rounds > 0 ? (plain.match(/[\w+/-]{6,}/g) ?? []) : [];
  const pieces = [...new Set(runs.flatMap((run) => [run, run.slice(run.lastIndexOf('/') + 1)]))];
  const decoded = pieces.map((run) => Buffer.from(run, 'base64').toString()).filter((each) => /^[ -~]{4,}$/.test(each));
  return [...new Set([text, plain, ...decoded.flatMap((each) => decodingsOf(each, rounds - 1))])];
}

export const placeOf = ({ keys }: Leaf) => keys.join('.');
export const someOf = (paths: Iterable<string>) => [...new Set(paths)].slice(0, 5).map(quote).join(', ');
export const hideAnywhere = (names: string[]) =>
  [...new Set(names)]
    .slice(0, 5)
    .map((name) => `--restrict '**.${printable(name)}'`)
    .join(' ');
