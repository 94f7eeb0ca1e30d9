import { statSync } from 'node:fs';
import { unescape as unescapeText } from 'node:querystring';
import { InputError } from '../../input/input-error.ts';
import { parseJson } from '../../input/json.ts';
import { isRecord } from '../../input/lenient.ts';
import { readText } from '../../input/text.ts';
import { parseYaml } from '../../input/yaml.ts';

const LARGEST_FILE = 8 * 1024 * 1024;
const LONGEST_CHAIN = 32;

export type Node = Record<string, unknown>;

export const objectOf = (value: unknown): Node => (isRecord(value) ? value : {});
export const arrayOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
export const textOf = (value: unknown): string => (typeof value === 'string' ? value : '');

/** An OpenAPI description. It is read only as far as a profile needs, and nothing outside its file is ever opened. */
export class OpenApiFile {
  readonly root: Node;

  constructor(path: string) {
    const tooLarge = new InputError(`${path}: an OpenAPI file may be at most 8 MiB long`);
    if (path !== '-' && (statSync(path, { throwIfNoEntry: false })?.size ?? 0) > LARGEST_FILE) throw tooLarge;
    const source = readText(path);
    if (source.length > LARGEST_FILE) throw tooLarge;

    this.root = objectOf(
      /^\s*\{/.test(source) ? parseJson(source, (line) => `${path}:${line}: `) : parseYaml(source, path).value,
    );
    if (this.root.swagger !== undefined)
      throw new InputError(`${path}: this is Swagger 2; convert it to OpenAPI 3.0 or 3.1 first`);
    if (!/^3(\.[01](\.|$)|$)/.test(String(this.root.openapi)))
      throw new InputError(`${path}: expected OpenAPI 3.0 or 3.1, with an "openapi" key that says so`);
  }

  /** What a local `$ref` points to, or nothing if it points elsewhere or nowhere. */
  at(reference: string): Node | undefined {
    if (!reference.startsWith('#/')) return undefined;
    let node: unknown = this.root;
    for (const step of reference.slice(2).split('/')) {
      const key = unescapeText(step).replaceAll('~1', '/').replaceAll('~0', '~');
      node = typeof node === 'object' && node !== null && Object.hasOwn(node, key) ? (node as Node)[key] : undefined;
    }
    return isRecord(node) ? node : undefined;
  }

  /** The object itself, or the one that it refers to. */
  resolve(value: unknown): Node | undefined {
    let node = isRecord(value) ? value : undefined;
    for (let step = 0; node && typeof node.$ref === 'string'; step++)
      node = step < LONGEST_CHAIN ? this.at(node.$ref) : undefined;
    return node;
  }

  get components(): Node {
    return objectOf(this.root.components);
  }
}
