import { InputError } from '../../input/input-error.ts';
import { isRecord } from '../../input/lenient.ts';
import { Documents, LONGEST_CHAIN, Undecided } from './documents.ts';

export type Node = Record<string, unknown>;

export const objectOf = (value: unknown): Node => (isRecord(value) ? value : {});
export const arrayOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
export const textOf = (value: unknown): string => (typeof value === 'string' ? value : '');

/**
 * A description in Swagger 2.0 or OpenAPI 3.0 to 3.2, read only as far as a profile needs. Tools allow a `$ref` in more
 * places than the standard does, so each part is reached through `object` or `list`. They throw `Undecided` at what they
 * cannot read, which must never pass for a part that is absent.
 */
export class OpenApiFile extends Documents {
  readonly top: Node;
  readonly isSwagger: boolean;

  constructor(path: string) {
    super(path);
    this.top = objectOf(this.root);
    this.isSwagger = /^2(\.0)*$/.test(String(this.top.swagger));
    if (!this.isSwagger && !/^3(\.[012](\.|$)|$)/.test(String(this.top.openapi)))
      throw new InputError(
        `${path}: expected Swagger 2.0 or OpenAPI 3.0 to 3.2, with a "swagger" or "openapi" key that says so`,
      );
  }

  /** The value itself, and then each that it refers to in turn. */
  #chainOf(value: unknown): unknown[] {
    const chain = [value];
    for (let node = value; isRecord(node) && '$ref' in node; node = chain.at(-1)) {
      if (typeof node.$ref !== 'string') throw new Undecided('a $ref is not text');
      if (chain.length > LONGEST_CHAIN) throw new Undecided('its references lead in a circle');
      chain.push(this.target(node.$ref, node));
    }
    return chain;
  }

  /** The value itself, or the one that it refers to. */
  follow(value: unknown): unknown {
    return this.#chainOf(value).at(-1);
  }

  /** With the keys that stand beside a `$ref` laid over those that it points to. */
  object(value: unknown): Node {
    const chain = this.#chainOf(value ?? {});
    if (!isRecord(chain.at(-1))) throw new Undecided('something else stands where an object belongs');
    const entries = chain.reverse().flatMap((node) => Object.entries(objectOf(node)));
    return Object.fromEntries(entries.filter(([key]) => key !== '$ref'));
  }

  list(value: unknown): unknown[] {
    const list = this.follow(value ?? []);
    if (!Array.isArray(list)) throw new Undecided('something else stands where a list belongs');
    return list;
  }

  get schemas(): Node {
    return this.object(this.isSwagger ? this.top.definitions : this.object(this.top.components).schemas);
  }

  get securitySchemes(): Node {
    return this.object(
      this.isSwagger ? this.top.securityDefinitions : this.object(this.top.components).securitySchemes,
    );
  }
}
