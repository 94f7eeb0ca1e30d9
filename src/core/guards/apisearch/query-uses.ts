import type { Uses } from '../guard.ts';
import { Unreadable } from '../guard.ts';

const ITEM_PART =
  /^(uuid|metadata|indexed_metadata|searchable_metadata|exact_matching_metadata|suggest|coordinate)($|\.)|^_|\*/;

/** The item paths behind the names that Apisearch and Elasticsearch give a meaning of their own. */
const SPECIAL_NAMES = new Map([
  ['id', ['uuid.id']],
  ['type', ['uuid.type']],
  ['_id', ['uuid']],
  ['_score', ['score']],
  ['indexed_metadata.uuid', ['uuid']],
  ['indexed_metadata.exact_matching_tokenized', ['exact_matching_metadata']],
  ['coordinate', ['coordinate.lat', 'coordinate.lon']],
]);

/** What the queries touch, their subqueries included. */
export function usesOf(queries: readonly unknown[]): Uses {
  const uses: Uses = { fields: [], indices: [] };

  function field(name: string | undefined, verb: string): void {
    if (!name) return;
    // Any other name that starts with `_` is one of Elasticsearch's own, and may span every field.
    const paths = SPECIAL_NAMES.get(name) ?? [
      name[0] === '_' ? '*' : ITEM_PART.test(name) ? name : `indexed_metadata.${name}`,
    ];
    for (const path of paths) uses.fields.push({ kind: 'path', path, verb });
  }

  /** To find a field of objects, Apisearch cuts off as many bytes as `indexed_metadata.` has, whatever they are. */
  function facet(node: unknown, verb: string): void {
    const name = textAt(node, 'field') ?? '';
    field(name.split('|')[0], verb);
    const rest = /^(indexed_metadata\.|searchable_metadata|exact_matching_metadata)/.test(name)
      ? ''
      : Buffer.from(name).toString('utf8', 17);
    if (rest) field(`indexed_metadata.${rest}`, verb);
  }

  function filter(node: unknown): void {
    facet(node, 'filter on');
    field(textAt(at(node, 'filter_terms'), '0'), 'filter on');
  }

  function sort(node: unknown): void {
    const type = textAt(node, 'type');
    if (type === 'function' || at(node, 'function') !== undefined) uses.unbounded = 'run scripts';
    // The clients give a sort by score or at random a `field` that is not one.
    if (type !== 'score' && type !== 'random')
      field(type === 'distance' ? 'coordinate' : textAt(node, 'field'), 'sort by');
    filter(at(node, 'filter'));
  }

  function score(node: unknown): void {
    const configuration = at(node, 'configuration');
    if (textAt(node, 'type') === 'custom_function' || at(configuration, 'function') !== undefined)
      uses.unbounded = 'run scripts';
    const name = textAt(configuration, 'field');
    field(name, 'score by');
    // Here alone the server, too, puts `indexed_metadata.` before a name.
    if (name && !/^(indexed_metadata\.|_|(id|type|uuid)$)/.test(name)) field(`indexed_metadata.${name}`, 'score by');
    for (const each of [at(node, 'filter'), ...entries(node, 'filters')]) filter(each);
  }

  function query(node: unknown): void {
    const index = at(node, 'index_uuid');
    if (index !== undefined) uses.indices.push(textAt(index, 'id') ?? '');
    for (const each of [...entries(node, 'filters'), ...entries(node, 'universe_filters')]) filter(each);
    for (const each of entries(node, 'aggregations')) facet(each, 'aggregate');
    for (const each of entries(node, 'sort')) sort(each);
    for (const each of entries(at(node, 'score_strategies'), 'score_strategies')) score(each);
    for (const each of entries(node, 'searchable_fields'))
      field(asText(each, 'searchable_fields')?.split('^')[0], 'search');
    for (const each of entries(node, 'subqueries')) query(each);
  }

  for (const each of queries) query(each);
  return uses;
}

/** PHP makes no difference between a list and a map, nor between `null` and nothing. */
function at(node: unknown, key: string): unknown {
  if (node === undefined || node === null) return undefined;
  if (typeof node !== 'object') throw new Unreadable(`"${key}" should be in an object`);
  return (Object.hasOwn(node, key) ? (node as Record<string, unknown>)[key] : undefined) ?? undefined;
}

function entries(node: unknown, key: string): unknown[] {
  const collection = at(node, key) ?? [];
  if (typeof collection !== 'object') throw new Unreadable(`"${key}" should be a list or an object`);
  return Object.values(collection as object);
}

function textAt(node: unknown, key: string): string | undefined {
  return asText(at(node, key), key);
}

/** PHP compares loosely, so that `true` or `0` could pass for any word. Elasticsearch may trim a name. */
function asText(value: unknown, key: string): string | undefined {
  if (value === undefined) return undefined;
  if (typeof value !== 'string' || value !== value.trim())
    throw new Unreadable(`"${key}" should be text without spaces around it`);
  return value;
}
