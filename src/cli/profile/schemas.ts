// Finds where an item's schema lies in the schema of a reply.
import { InputError } from '../../input/input-error.ts';
import { isRecord } from '../../input/lenient.ts';
import { quote } from '../../input/quote.ts';
import { likelyMeant } from '../../input/spelling.ts';
import type { Node } from './openapi-file.ts';
import { arrayOf, type OpenApiFile, objectOf } from './openapi-file.ts';

const MOST_STEPS = 20_000;
const MOST_STEPS_IN_ALL = 2_000_000;
const DEEPEST = 64;

/** The schema does not tell. The message ends a comment. */
export class Undecided extends Error {}

export interface Places {
  items: string[];
  embeds: string[];
}

export class Schemas {
  readonly #file: OpenApiFile;
  readonly #items: Set<Node>;
  readonly #mayHoldItem = new Map<Node, boolean>();
  #stepsLeft = MOST_STEPS_IN_ALL;
  /** Other schemas that are taken for an item, by name. */
  readonly variants: string[];

  constructor(file: OpenApiFile, itemNames: readonly string[]) {
    this.#file = file;
    const all = objectOf(file.components.schemas);
    const named = itemNames.map((name) => {
      const schema = Object.hasOwn(all, name) ? file.resolve(all[name]) : undefined;
      if (schema) return schema;
      const meant = likelyMeant(name, Object.keys(all));
      throw new InputError(
        `--item: the file has no schema ${quote(name)}; ${meant ? `did you mean ${quote(meant)}?` : `it has ${Object.keys(all).slice(0, 20).map(quote).join(', ') || 'none'}`}`,
      );
    });
    this.#items = new Set(named);
    this.variants = Object.keys(all).filter(
      (name) => !named.includes(objectOf(all[name])) && this.#isItem(objectOf(all[name])),
    );
  }

  /** The names of a schema's properties, through arrays and alternatives but not into other properties. */
  propertiesOf(schema: unknown): Map<string, unknown> {
    const found = new Map<string, unknown>();
    const parts = new Set([objectOf(schema)]);
    for (const part of parts) {
      for (const [name, property] of Object.entries(objectOf(part.properties))) found.set(name, property);
      for (const [key, child] of this.#childrenOf(part)) if (key === undefined && child) parts.add(child);
    }
    return found;
  }

  get itemProperties(): string[] {
    return [...this.#items].flatMap((item) => [...this.propertiesOf(item).keys()]);
  }

  placesIn(replies: readonly unknown[]): Places {
    const found = new Set<string>();
    const embeds = new Set<string>();
    let steps = 0;

    /** `within` is how many of `keys` lead to the nearest item. */
    const visit = (schema: Node | undefined, keys: string[], way: Node[], within: number | undefined): void => {
      const where = keys.length > 0 ? quote(keys.join('.')) : 'it';
      if (++steps > MOST_STEPS || way.length > DEEPEST) throw new Undecided('its schema is too large to search');
      if (schema === undefined) throw new Undecided(`${where} refers to a schema that is not in this file`);
      if (within === undefined && isFreeForm(schema))
        throw new Undecided(`${where} has no schema, and could hold anything`);
      if (!this.#canHoldItem(schema, within === undefined)) return;

      const isItem = this.#isItem(schema) && within !== keys.length;
      if (isItem) {
        if (keys.some((key) => key !== '*' && !/^[^.*,;![\]\s/]+$/.test(key)))
          throw new Undecided(`no path can spell ${where}`);
        (within === undefined ? found : embeds).add(keys.slice(within).join('.'));
      }
      if (way.includes(schema)) {
        if (this.#isItem(schema)) return;
        // A schema that leads back to itself through an item is covered by that item's embeds.
        if (within === undefined || way.slice(way.lastIndexOf(schema)).every((each) => !this.#isItem(each)))
          throw new Undecided(`${where} holds items at no fixed depth`);
      }
      for (const [key, child] of this.#childrenOf(schema))
        visit(child, key === undefined ? keys : [...keys, key], [...way, schema], isItem ? keys.length : within);
    };
    for (const reply of replies) visit(objectOf(reply), [], [], undefined);

    // Where one alternative is an item and another wraps some, the filter meets the outer one first.
    const outerOf = (path: string) =>
      [...found].find((other) => other !== path && (other === '' || path.startsWith(`${other}.`)));
    for (const path of found) {
      const outer = outerOf(path);
      if (outer !== undefined) embeds.add(path.slice(outer.length).replace(/^\./, ''));
    }
    return { items: [...found].filter((path) => outerOf(path) === undefined), embeds: [...embeds] };
  }

  /** Frameworks write one model several times, for input and output or for lists, under other names or under none. */
  #isItem(schema: Node): boolean {
    if (this.#items.has(schema)) return true;
    const own = Object.keys(objectOf(schema.properties));
    return (
      own.length > 0 &&
      [...this.#items].some((item) => {
        const theirs = this.propertiesOf(item);
        const shared = own.filter(
          (name) => theirs.has(name) && !/^(id|name|type|url|created_?at|updated_?at)$/i.test(name),
        );
        return (
          shared.length >= Math.max(2, theirs.size / 2) || (shared.length > 0 && own.every((name) => theirs.has(name)))
        );
      })
    );
  }

  /** Whether the search below it could find anything, which most schemas of a large file cannot. */
  #canHoldItem(schema: Node, mindsFreeForm: boolean): boolean {
    const known = mindsFreeForm ? undefined : this.#mayHoldItem.get(schema);
    if (known !== undefined) return known;
    const reached = new Set<Node | undefined>([schema]);
    let result = false;
    for (const each of reached) {
      result = each === undefined || this.#isItem(each) || (mindsFreeForm && isFreeForm(each));
      if (result || each === undefined) break;
      for (const [, child] of this.#childrenOf(each)) reached.add(child);
    }
    if (!mindsFreeForm) this.#mayHoldItem.set(schema, result);
    return result;
  }

  /** Each schema directly inside this one, after the key that leads to it. Arrays and alternatives take no key. */
  #childrenOf(schema: Node): [key: string | undefined, child: Node | undefined][] {
    const same = [
      schema.items,
      schema.then,
      schema.else,
      ...['allOf', 'oneOf', 'anyOf', 'prefixItems'].flatMap((key) => arrayOf(schema[key])),
    ];
    const anyKey = [schema.additionalProperties, ...Object.values(objectOf(schema.patternProperties))];
    const references = [
      schema.$ref,
      schema.$dynamicRef,
      ...Object.values(objectOf(objectOf(schema.discriminator).mapping)),
    ];
    const children: [string | undefined, Node | undefined][] = [
      ...references
        .filter((each) => typeof each === 'string')
        .map((each): [undefined, Node | undefined] => [
          undefined,
          this.#file.at(/[#/.]/.test(each) ? each : `#/components/schemas/${each}`),
        ]),
      ...same.filter(isRecord).map((child): [undefined, Node] => [undefined, child]),
      ...anyKey.filter(isRecord).map((child): [string, Node] => ['*', child]),
      ...Object.entries(objectOf(schema.properties)).map(([key, child]): [string, Node] => [key, objectOf(child)]),
    ];
    this.#stepsLeft -= children.length + 1;
    if (this.#stepsLeft < 0)
      throw new InputError('Searching the schemas takes over 2,000,000 steps. Leave out --item, or some of the paths.');
    return children;
  }
}

function isFreeForm(schema: Node): boolean {
  const types = [schema.type ?? []].flat();
  const tells = [
    '$ref',
    '$dynamicRef',
    'properties',
    'allOf',
    'oneOf',
    'anyOf',
    'enum',
    'const',
    'patternProperties',
    'prefixItems',
  ];
  if (tells.some((key) => key in schema) || isRecord(schema.items) || isRecord(schema.additionalProperties))
    return false;
  return (
    schema.additionalProperties !== false && (types.length === 0 || types.includes('object') || types.includes('array'))
  );
}
