// Finds where an item's schema lies in the schema of a reply.
import { InputError } from '../../input/input-error.ts';
import { isRecord } from '../../input/lenient.ts';
import { quote } from '../../input/quote.ts';
import { likelyMeant } from '../../input/spelling.ts';
import { orUndecided, Undecided } from './documents.ts';
import type { Node } from './openapi-file.ts';
import { type OpenApiFile, objectOf } from './openapi-file.ts';
import { type Child, isFreeForm, Subschemas } from './subschemas.ts';

const MOST_STEPS = 20_000;
const MOST_STEPS_IN_ALL = 2_000_000;
const DEEPEST = 64;

export interface Places {
  items: string[];
  embeds: string[];
}

export class Schemas {
  readonly #subschemas: Subschemas;
  readonly #items: Set<Node>;
  readonly #propertiesOfItems: Map<string, unknown>[];
  readonly #mayHoldItem = new Map<Node, boolean>();
  #stepsLeft = MOST_STEPS_IN_ALL;
  /** Other schemas that are taken for an item, by name. */
  readonly variants: string[];

  constructor(file: OpenApiFile, itemNames: readonly string[]) {
    this.#subschemas = new Subschemas(file);
    const all = itemNames.length > 0 ? file.schemas : {};
    this.#items = new Set(itemNames.map((name) => itemCalled(name, all, file)));
    this.#propertiesOfItems = [...this.#items].map((item) => this.propertiesOf(item));
    this.variants = Object.keys(all).filter((name) => {
      const schema = orUndecided(() => objectOf(file.follow(all[name])));
      return !(schema instanceof Undecided) && !this.#items.has(schema) && this.#isItem(schema);
    });
  }

  /** The schema and those in its arrays and alternatives, but not those of its properties. */
  #reach(schema: unknown): Child[] {
    const parts = new Set<Child>([objectOf(schema)]);
    for (const part of parts)
      if (!(part instanceof Undecided))
        for (const [key, child] of this.#childrenOf(part)) if (key === undefined) parts.add(child);
    return [...parts];
  }

  /** The same, but it throws `Undecided` unless all of them can be read. */
  partsOf(schema: unknown): Node[] {
    return this.#reach(schema).map((part) => {
      if (part instanceof Undecided) throw part;
      return part;
    });
  }

  /** The properties of those parts that can be read. */
  propertiesOf(schema: unknown): Map<string, unknown> {
    return new Map(
      this.#reach(schema).flatMap((part) => (part instanceof Undecided ? [] : this.#subschemas.propertiesOf(part))),
    );
  }

  /** The properties of all its parts. It throws `Undecided` if there may be more. */
  allPropertiesOf(schema: unknown): Map<string, unknown> {
    return new Map(this.partsOf(schema).flatMap((part) => this.#subschemas.propertiesOf(part)));
  }

  get itemProperties(): string[] {
    return this.#propertiesOfItems.flatMap((properties) => [...properties.keys()]);
  }

  placesIn(replies: readonly unknown[]): Places {
    const found = new Set<string>();
    const embeds = new Set<string>();
    let steps = 0;

    /** `within` is how many of `keys` lead to the nearest item. `here` is the part of `way` since the last key. */
    const visit = (schema: Child, keys: string[], way: Node[], within: number | undefined, here: Node[] = []): void => {
      const where = keys.length > 0 ? quote(keys.join('.')) : 'it';
      if (++steps > MOST_STEPS || way.length > DEEPEST) throw new Undecided('its schema is too large to search');
      if (schema instanceof Undecided) throw schema;
      // A base lists its kinds, and each kind refers to the base again.
      if (here.includes(schema)) return;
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
      const inItem = isItem ? keys.length : within;
      for (const [key, child] of this.#childrenOf(schema)) {
        if (key === undefined) visit(child, keys, [...way, schema], inItem, [...here, schema]);
        else visit(child, [...keys, key], [...way, schema], inItem);
      }
    };
    // With no item to look for, a reply is filtered from its root whatever its schema says.
    for (const reply of this.#items.size > 0 ? replies : []) visit(objectOf(reply), [], [], undefined);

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
    const own = this.#subschemas.propertiesOf(schema).map(([name]) => name);
    return (
      own.length > 0 &&
      this.#propertiesOfItems.some((theirs) => {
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
    const reached = new Set<Child>([schema]);
    let result = false;
    for (const each of reached) {
      result = each instanceof Undecided || this.#isItem(each) || (mindsFreeForm && isFreeForm(each));
      if (result || each instanceof Undecided) break;
      for (const [, child] of this.#childrenOf(each)) reached.add(child);
    }
    if (!mindsFreeForm) this.#mayHoldItem.set(schema, result);
    return result;
  }

  #childrenOf(schema: Node): [key: string | undefined, child: Child][] {
    const children = this.#subschemas.childrenOf(schema);
    this.#stepsLeft -= children.length + 1;
    if (this.#stepsLeft < 0)
      throw new InputError('Searching the schemas takes over 2,000,000 steps. Leave out --item, or some of the paths.');
    return children;
  }
}

/** A description in many files need not name its schemas, so `name` may also be a reference from the main file. */
function itemCalled(name: string, all: Node, file: OpenApiFile): Node {
  const given = Object.hasOwn(all, name) ? all[name] : /#|\.(ya?ml|json)$/i.test(name) ? { $ref: name } : undefined;
  const schema = orUndecided(() => file.follow(given));
  if (schema instanceof Undecided) throw new InputError(`--item: ${schema.message}`);
  if (isRecord(schema)) return schema;
  const meant = likelyMeant(name, Object.keys(all));
  const names = Object.keys(all).slice(0, 20).map(quote).join(', ') || 'none';
  const advice = meant
    ? `did you mean ${quote(meant)}?`
    : `it has ${names}. Give one in another file by its path from this one, as in schemas/product.yaml`;
  throw new InputError(`--item: the file has no schema ${quote(name)}; ${advice}`);
}
