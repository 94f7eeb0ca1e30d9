// The keywords by which one JSON Schema holds others.

import { isRecord } from '../../input/lenient.ts';
import { orUndecided, Undecided } from './documents.ts';
import { type Node, type OpenApiFile, objectOf } from './openapi-file.ts';

/** A schema, or why it could not be read. */
export type Child = Node | Undecided;
/** After the key that leads to it. Arrays and alternatives take no key. */
type Keyed = [key: string | undefined, child: Child];

const IN_PLACE = ['items', 'additionalItems', 'unevaluatedItems', 'contains', 'then', 'else'];
const LISTS = ['allOf', 'oneOf', 'anyOf', 'prefixItems'];
const UNDER_ANY_KEY = ['additionalProperties', 'unevaluatedProperties'];
const TELLING = ['$ref', '$dynamicRef', 'properties', 'enum', 'const', 'patternProperties', ...LISTS];
const SCALARS = ['string', 'number', 'integer', 'boolean', 'null'];
const NOTHING = { type: 'null' };

/** `true` allows any value, and `false` none. */
function asSchema(value: unknown): Child {
  if (isRecord(value)) return value;
  if (value === false) return NOTHING;
  return value === true || value === null ? {} : new Undecided('something else stands where a schema belongs');
}

/** Whether its value could hold fields of which it says nothing. */
export function isFreeForm(schema: Node): boolean {
  // No filter looks at JSON inside a string.
  if ('contentSchema' in schema) return true;
  if (TELLING.some((key) => key in schema) || ['items', ...UNDER_ANY_KEY].some((key) => isRecord(schema[key])))
    return false;
  const types = [schema.type ?? []].flat();
  const isScalar = types.length > 0 && types.every((type) => type === null || SCALARS.includes(String(type)));
  return schema.additionalProperties !== false && !isScalar;
}

export class Subschemas {
  readonly #file: OpenApiFile;
  readonly #known = new Map<Node, Keyed[]>();

  constructor(file: OpenApiFile) {
    this.#file = file;
  }

  /** Its own, without those that cannot be read. `childrenOf` tells of them. */
  propertiesOf(schema: Node): [string, unknown][] {
    const properties = orUndecided(() => this.#membersOf(schema.properties));
    return properties instanceof Undecided ? [] : properties;
  }

  childrenOf(schema: Node): Keyed[] {
    const read = this.#known.get(schema) ?? orUndecided(() => this.#read(schema));
    const children: Keyed[] = read instanceof Undecided ? [[undefined, read]] : read;
    this.#known.set(schema, children);
    return children;
  }

  /** A property may itself be called `$ref`, and is then a schema and not text. */
  #membersOf(map: unknown): [string, unknown][] {
    return Object.entries(isRecord(map) && typeof map.$ref !== 'string' ? map : this.#file.object(map));
  }

  #read(schema: Node): Keyed[] {
    const file = this.#file;
    const targetOf = (reference: unknown): Child =>
      typeof reference === 'string'
        ? orUndecided(() => asSchema(file.target(reference, schema)))
        : new Undecided('a $ref is not text');
    const inPlace = [
      ...['$ref', '$dynamicRef'].filter((key) => key in schema).map((key) => targetOf(schema[key])),
      ...this.#kindsOf(schema),
      ...IN_PLACE.flatMap((key) => schema[key]).filter(isRecord),
      ...LISTS.flatMap((key) => file.list(schema[key])).map(asSchema),
      ...this.#membersOf(schema.dependentSchemas).map(([, child]) => asSchema(child)),
    ];
    const underAnyKey = [
      ...UNDER_ANY_KEY.map((key) => schema[key]).filter(isRecord),
      ...this.#membersOf(schema.patternProperties).map(([, child]) => asSchema(child)),
    ];
    return [
      ...inPlace.map((child): Keyed => [undefined, child]),
      ...underAnyKey.map((child): Keyed => ['*', child]),
      ...this.#membersOf(schema.properties).map(([key, child]): Keyed => [key, asSchema(child)]),
    ];
  }

  /** With a discriminator it stands for those that it maps to, and for each named schema that extends it. */
  #kindsOf(schema: Node): Child[] {
    if (schema.discriminator === undefined) return [];
    const file = this.#file;
    const named = file.schemas;
    const { mapping, defaultMapping } = objectOf(schema.discriminator);
    const mapped = [...Object.values(file.object(mapping)), defaultMapping]
      .filter((each) => typeof each === 'string')
      .map((each) => orUndecided(() => asSchema(Object.hasOwn(named, each) ? named[each] : file.target(each, schema))));
    const extendsIt = (each: unknown) =>
      file.list(file.object(each).allOf).some((base) => file.follow(base) === schema);
    return [
      ...mapped,
      ...Object.values(named)
        .filter((each) => orUndecided(() => extendsIt(each)) === true)
        .map(asSchema),
    ];
  }
}
