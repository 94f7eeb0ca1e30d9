// The files of one OpenAPI description, and the references between them. Nothing is fetched from a network.

import { realpathSync, statSync } from 'node:fs';
import { relative } from 'node:path';
import { unescape as unescapeText } from 'node:querystring';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { InputError } from '../../input/input-error.ts';
import { parseJson } from '../../input/json.ts';
import { isRecord } from '../../input/lenient.ts';
import { quote } from '../../input/quote.ts';
import { readText } from '../../input/text.ts';
import { parseYaml } from '../../input/yaml.ts';

const MIB = 1024 * 1024;
const LARGEST_FILE = 8 * MIB;
const LARGEST_IN_ALL = 32 * MIB;
const MOST_FILES = 10_000;
export const LONGEST_CHAIN = 32;
/** Standard input has no folder, and a description that was downloaded must not pick files from the current one. */
const STANDARD_INPUT = 'stdin:///description';

/** The description does not tell. The message ends a comment. */
export class Undecided extends Error {}

/** The result of `read`, or the reason why there is none. */
export function orUndecided<Value>(read: () => Value): Value | Undecided {
  try {
    return read();
  } catch (error) {
    if (error instanceof Undecided) return error;
    throw error;
  }
}

interface Origin {
  file: string;
  /** What `$self` and `$id` make of `file`. */
  base: string;
}

const resolved = (reference: string, base: string) =>
  URL.canParse(reference, base) ? new URL(reference, base).href.replace(/#.*/s, '') : undefined;

function readDocument(path: string): { value: unknown; size: number } {
  const tooLarge = new InputError(`${path}: an OpenAPI file may be at most 8 MiB long`);
  if (path !== '-' && (statSync(path, { throwIfNoEntry: false })?.size ?? 0) > LARGEST_FILE) throw tooLarge;
  const source = readText(path);
  if (source.length > LARGEST_FILE) throw tooLarge;
  const isJson = /^\s*\{\s*["}]/.test(source);
  const value = isJson ? parseJson(source, (line) => `${path}:${line}: `) : parseYaml(source, path).value;
  return { value, size: source.length };
}

/** Nothing where there is no ordinary file with some size, since reading a device or a pipe might never end. */
function realPathOf(url: string): string | undefined {
  try {
    const path = realpathSync(fileURLToPath(url));
    const stats = statSync(path);
    return stats.isFile() && stats.size > 0 ? path : undefined;
  } catch {
    return undefined;
  }
}

export class Documents {
  readonly root: unknown;
  /** Why each reference that was needed could not be followed. */
  readonly unfollowed = new Set<string>();
  readonly #rootOrigin: Origin;
  readonly #origins = new WeakMap<object, Origin>();
  /** Documents, and the schemas that have an `$id` or an anchor. */
  readonly #byUri = new Map<string, unknown>();
  /** Or the error that reading it gave. A link leads to the same document as its target. */
  readonly #byRealPath = new Map<string, unknown>();
  readonly #targets = new WeakMap<Origin, Map<string, unknown>>();
  /** The references that the pointer now being read leads through. */
  readonly #entered = new Set<object>();
  #size = 0;

  constructor(path: string) {
    const file = path === '-' ? STANDARD_INPUT : pathToFileURL(path).href;
    this.root = readDocument(path).value;
    this.#byRealPath.set(realPathOf(file) ?? file, this.root);
    this.#rootOrigin = { file, base: file };
    this.#index(this.root, file);
  }

  /** What `reference` points to, from the file that has `holder` in it. It throws `Undecided` if it cannot tell. */
  target(reference: string, holder: object): unknown {
    const origin = this.#origins.get(holder) ?? this.#rootOrigin;
    const known = this.#targets.get(origin) ?? new Map<string, unknown>();
    this.#targets.set(origin, known);
    const target = known.get(reference) ?? this.#find(reference, origin);
    known.set(reference, target);
    if (!(target instanceof Undecided)) return target;
    this.unfollowed.add(target.message);
    throw target;
  }

  #find(reference: string, { file, base }: Origin): unknown {
    const lost = (why: string) => new Undecided(`the reference ${quote(reference)} ${why}`);
    const [address = '', fragment = ''] = reference.split(/#(.*)/s);
    const [named, beside] = [base, file].map((each) => (address ? resolved(address, each) : each));
    const found = this.#within(named, fragment);
    if (found !== undefined) return found;

    if (beside === undefined) return lost('is no valid address');
    if (!this.#byUri.has(beside)) {
      if (/^\s*([a-z][a-z\d+.-]*:|[/\\])/i.test(address)) return lost('is not a relative path');
      if (file === STANDARD_INPUT) return lost('cannot be followed from standard input');
      const document = this.#load(beside);
      if (document === undefined) return lost('names no file, or an empty one');
      if (document instanceof InputError) return lost(`names a file that cannot be read (${document.problems[0]})`);
    }
    // Many descriptions give a schema an `$id`, and still mean their references from the file.
    return this.#within(named, fragment) ?? this.#within(beside, fragment) ?? lost('points to nothing');
  }

  #within(uri: string | undefined, fragment: string): unknown {
    const pointer = unescapeText(fragment);
    if (pointer !== '' && !pointer.startsWith('/')) return this.#byUri.get(`${uri}#${pointer}`);
    let node = this.#byUri.get(uri ?? '');
    for (const step of pointer === '/' ? [] : pointer.split('/').slice(1)) {
      const key = step.replaceAll('~1', '/').replaceAll('~0', '~');
      node = this.#memberOf(node, key);
    }
    return node ?? undefined;
  }

  /** A pointer may lead through a reference, as when `components` is a file of its own. */
  #memberOf(node: unknown, key: string): unknown {
    if (typeof node !== 'object' || node === null) return undefined;
    if (Object.hasOwn(node, key)) return Reflect.get(node, key);
    if (!isRecord(node) || typeof node.$ref !== 'string' || this.#entered.has(node)) return undefined;
    this.#entered.add(node);
    try {
      return this.#entered.size > LONGEST_CHAIN ? undefined : this.#memberOf(this.target(node.$ref, node), key);
    } finally {
      this.#entered.delete(node);
    }
  }

  #load(url: string): unknown {
    const path = realPathOf(url);
    if (path === undefined) return undefined;
    if (!this.#byRealPath.has(path)) {
      if (this.#byRealPath.size >= MOST_FILES || this.#size > LARGEST_IN_ALL)
        throw new InputError('The description refers to more than 10,000 files, or 32 MiB of them.');
      try {
        const { value, size } = readDocument(relative('.', path).replace(/^-$/, './-'));
        this.#size += size;
        this.#byRealPath.set(path, value);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        this.#byRealPath.set(path, error);
      }
    }
    const document = this.#byRealPath.get(path);
    if (!(document instanceof InputError)) this.#index(document, url);
    return document;
  }

  /** Notes where each object of a document comes from, and the names by which it can be referred to. */
  #index(document: unknown, file: string): void {
    const name = (uri: string, node: unknown) => this.#byUri.has(uri) || this.#byUri.set(uri, node);
    name(file, document);
    const pending: [unknown, Origin][] = [[document, { file, base: file }]];
    for (const [node, outer] of pending) {
      if (typeof node !== 'object' || node === null || this.#origins.has(node)) continue;
      const { $self, $id = $self, $anchor, $dynamicAnchor } = isRecord(node) ? node : ({} as Record<string, unknown>);
      const base = typeof $id === 'string' && !$id.startsWith('#') ? resolved($id, outer.base) : undefined;
      const origin = base ? { file, base } : outer;
      this.#origins.set(node, origin);
      if (base) name(base, node);
      for (const anchor of [$anchor, $dynamicAnchor])
        if (typeof anchor === 'string') for (const uri of [origin.base, file]) name(`${uri}#${anchor}`, node);
      for (const child of Object.values(node)) if (typeof child === 'object') pending.push([child, origin]);
    }
  }
}
