import type { ContentTypes } from '../../core/fields/reply-format.ts';
import { formatOf } from '../../core/fields/reply-format.ts';
import type { Selection } from '../../core/fields/reply-shape.ts';
import { joinHeaders } from '../../core/request/request.ts';
import { quote } from '../../input/quote.ts';
import type { Reply } from './probe.ts';

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** `JSON.parse` would round an id of sixteen digits or more, which could then not be found elsewhere. */
const withLongNumbersQuoted = (json: string) =>
  json.replace(STRING_OR_NUMBER, (token) => (/^-?\d{16,}$/.test(token) ? `"${token}"` : token));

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
    const events = text
      .replace(/\r\n?/g, '\n')
      .split('\n\n')
      .map((event) => event.match(/(?<=^data:).*/gm)?.join('\n') ?? '');
    const pieces = { json: [text], lines: text.split('\n'), events }[format.syntax];
    const documents = pieces.filter((piece) => !/^\s*(\[DONE\])?\s*$/.test(piece));
    return Buffer.from(documents.map((piece) => JSON.stringify(JSON.parse(withLongNumbersQuoted(piece)))).join('\n'));
  } catch {
    return 'it is not valid JSON';
  }
}

/** With a `selection`, each key is the name of its field, whatever alias the query gave it. */
export function leavesOf(lines: Buffer, selection?: Selection): Leaf[] {
  const leaves: Leaf[] = [];
  function visit(value: unknown, keys: string[], chosen: Selection | undefined): void {
    const members = typeof value === 'object' && value !== null ? Object.entries(value) : [];
    if (members.length === 0) leaves.push({ keys, value });
    else if (Array.isArray(value)) for (const element of value) visit(element, keys, chosen);
    else {
      for (const [key, member] of members) {
        const [, paths, inner] = chosen?.find(([alias]) => alias === key) ?? [];
        visit(member, [...keys, paths?.[0]?.split('.').at(-1) ?? key], inner);
      }
    }
  }
  for (const line of lines.toString().split('\n').filter(Boolean)) visit(JSON.parse(line), [], selection);
  return leaves;
}

export const placeOf = ({ keys }: Pick<Leaf, 'keys'>) => keys.join('.');
export const someOf = (paths: Iterable<string>) => [...new Set(paths)].slice(0, 5).map(quote).join(', ');

/** Every key of the reply, by its place, with the keys on the way to it. */
export function placesOf(leaves: readonly Leaf[]): Map<string, string[]> {
  const ways = leaves.flatMap(({ keys }) => keys.map((_, i) => keys.slice(0, i + 1)));
  return new Map(ways.map((keys) => [placeOf({ keys }), keys]));
}

/** The leaves that went. `field` leads to the outermost key that went with one: the keys below that may be hidden values. */
export function removedLeaves(before: readonly Leaf[], after: readonly Leaf[]): (Leaf & { field: string[] })[] {
  const kept = placesOf(after);
  return before.flatMap((leaf) => {
    const depth = leaf.keys.findIndex((_, i) => !kept.has(leaf.keys.slice(0, i + 1).join('.')));
    return depth < 0 ? [] : { ...leaf, field: leaf.keys.slice(0, depth + 1) };
  });
}
