// What an operation answers with.

import { formatOf } from '../../core/fields/reply-format.ts';
import { quote } from '../../input/quote.ts';
import { Undecided } from './documents.ts';
import { type Node, type OpenApiFile, objectOf, textOf } from './openapi-file.ts';

const ANYTHING = {};

const isJson = (type: string) =>
  typeof formatOf(new Map([['content-type', type]])) !== 'string' || /^(\*|application)\/\*(\+json)?$/.test(type);

/** Swagger has one schema for a reply, and lists its types with the operation. */
function mediaOf(file: OpenApiFile, operation: Node, { content, schema }: Node): [type: string, media: Node][] {
  if (content !== undefined || schema === undefined)
    return Object.entries(file.object(content)).map(([type, media]) => [type, file.object(media)]);
  const listed = file.list(operation.produces ?? file.top.produces).map(textOf);
  const types = listed.length > 0 ? listed : ['application/json'];
  const isFile = file.isSwagger && objectOf(schema).type === 'file';
  return (isFile ? ['application/octet-stream'] : types).map((type) => [type, { schema }]);
}

/** The filter reads a stream line by line, and of an event only its data. */
function schemasOf(file: OpenApiFile, type: string, { schema, itemSchema }: Node): unknown[] {
  if (itemSchema === undefined) return [schema ?? ANYTHING];
  if (!/^text\/event-stream/i.test(type)) return schema === undefined ? [itemSchema] : [itemSchema, schema];
  const event = file.object(itemSchema);
  const kinds = [...file.list(event.oneOf), ...file.list(event.anyOf)].map((kind) => file.object(kind));
  const dataOf = ({ properties }: Node) => file.object(file.object(properties).data).contentSchema;
  return kinds.length > 0
    ? kinds.map((kind) => dataOf(kind) ?? dataOf(event) ?? ANYTHING)
    : [dataOf(event) ?? ANYTHING];
}

/** The schemas of an operation's successes. It throws `Undecided` where they cannot be read, or cannot be filtered. */
export function repliesOf(file: OpenApiFile, operation: Node): unknown[] {
  const all = Object.entries(file.object(operation.responses));
  const having = (status: RegExp) => all.filter(([each]) => status.test(each));
  const successes = having(/^2/).length > 0 ? having(/^2/) : having(/^default$/);
  if (successes.length === 0) return having(/^3/).length > 0 ? [] : [ANYTHING];

  return successes.flatMap(([status, response]) => {
    const media = mediaOf(file, operation, file.object(response));
    // Generators describe no content where they could not work it out.
    if (media.length === 0) return status === '204' || status === '205' ? [] : [ANYTHING];
    const json = media.filter(([type]) => isJson(type));
    if (json.length > 0) return json.flatMap(([type, each]) => schemasOf(file, type, each));
    throw new Undecided(
      `the type ${quote(media[0]?.[0] ?? '')} cannot be filtered. If it holds no fields, write "no_fields: true"`,
    );
  });
}
