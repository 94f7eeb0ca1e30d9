// Queries spell a field in their own ways: `unitCost` is `unit_cost__gt` in a URL, and `UNIT_COST_DESC` in an enum.
import { FieldPath } from './field-path.ts';
import type { Glob } from './glob.ts';
import { compileGlob, matchesGlob } from './glob.ts';

/** Keys that only wrap a list of items. */
const WRAPPERS = ['edges', 'node', 'nodes', 'items', 'results', 'data'];

const LONGEST_RUN = 8;

export function wordsOf(name: string): string[] {
  const words = name.match(/\p{Lu}+(?!\p{Ll})|\p{Lu}?[\p{Ll}\p{Lo}\p{M}]+|\p{N}+/gu) ?? [];
  return words.map((word) => word.toLowerCase());
}

/** A path or a pattern without what spellings differ in. */
export const bare = (path: string) => path.toLowerCase().replace(/[_\s-]/g, '');

/** Each run of a name's words, joined. */
function runsOf(name: string): string[] {
  const words = wordsOf(name);
  return words.flatMap((_, start) =>
    words.slice(start, start + LONGEST_RUN).map((_, i) => words.slice(start, start + i + 1).join('')),
  );
}

interface Name {
  glob: Glob;
  /** A key that must be on the way to it. `supplier.id` inside something does not make every `id` hidden. */
  parent: string | undefined;
}

function nameIn(pattern: string): Name | undefined {
  const keys = pattern
    .split('.')
    .filter((key) => !WRAPPERS.includes(key) || pattern.endsWith(`.${key}`) || pattern === key);
  while (keys.at(-1) === '*') keys.pop();
  const [name, parent] = keys.reverse().map(bare);
  if (name === undefined) return undefined;
  return { glob: compileGlob(name), parent: parent?.includes('*') ? undefined : parent };
}

/** A token's restricted fields, found under any spelling and wherever they lie. Its queryable fields are let off. */
export class RestrictedNames {
  readonly #names: Name[];
  readonly #paths: FieldPath[];
  readonly #queryable: Glob[];

  constructor(deny: readonly string[], queryable: readonly string[]) {
    this.#names = deny.flatMap((pattern) => nameIn(pattern) ?? []);
    this.#paths = deny.map((pattern) => new FieldPath(bare(pattern)));
    this.#queryable = queryable.map((pattern) => nameIn(pattern)?.glob ?? compileGlob(pattern));
  }

  /** Whether the last of these keys has the words of a restricted field in it. The others are the way to it. */
  areNamedBy(keys: readonly string[]): boolean {
    const runs = runsOf(keys.at(-1) ?? '');
    const excused = runs.filter((run) => this.#queryable.some((glob) => matchesGlob(glob, run)));
    const open = runs.filter((run) => !excused.some((longer) => longer.includes(run)));
    const way = bare(keys.join('.'));
    return this.#names.some(
      ({ glob, parent }) => way.includes(parent ?? '') && open.some((run) => matchesGlob(glob, run)),
    );
  }

  /** Whether the path leads to a restricted field, from its start or from any item that it passes through. */
  cover(path: string): boolean {
    const keys = bare(path).split('.');
    return keys.some((_, i) => this.#paths.some((rule) => rule.covers(keys.slice(i).join('.'))));
  }
}
