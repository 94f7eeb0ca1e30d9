import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import { compileGlob, type Glob, matchesGlob } from './glob.ts';

const LONGEST_PATH = 512;

// Spellings from other tools. Each would match no key, and a restriction that matches nothing hides nothing.
const FOREIGN_SPELLINGS: [RegExp, string][] = [
  [/\[[\d*]*\]/, 'arrays are transparent, so leave the brackets out'],
  [/^\$\.|^\//, 'start at the item and separate keys with dots, as in metadata.cost'],
  [/[,;]/, 'give each path as an entry of its own'],
  [/^$|^\.|\.$|\.\./, 'it has an empty key'],
  [/^\s|\s\.|\.\s|[\p{Cc}\p{Cf}]/u, 'it has a stray space or an invisible character'],
  [/^["'“‘].*["'”’]$/, 'leave the quotes out'],
  [/^!/, 'one "!" is enough'],
];

/** Checks a path as a token lists it, with or without a leading `!`. */
export function checkFieldPath(entry: string): string {
  const path = entry.replace(/^!/, '');
  const problem =
    path.length > LONGEST_PATH
      ? `it is longer than ${LONGEST_PATH} characters`
      : FOREIGN_SPELLINGS.find(([spelling]) => spelling.test(path))?.[1];
  if (problem) throw new InputError(`${quote(entry)} is not a field path: ${problem}`);
  return entry;
}

/** A field path, which stands for itself and all that lies below it. */
export class FieldPath {
  readonly #itself: Glob;
  readonly #below: Glob;
  readonly #head: string;

  constructor(pattern: string) {
    this.#itself = compileGlob(pattern);
    this.#below = compileGlob(`${pattern}.*`);
    this.#head = this.#itself[0] ?? '';
  }

  covers(path: string): boolean {
    return matchesGlob(this.#itself, path) || matchesGlob(this.#below, path);
  }

  /** Whether it covers every path that starts with `prefix`. */
  coversAllStarting(prefix: string): boolean {
    return matchesGlob(this.#below, prefix) || (this.#itself.at(-1) === '' && matchesGlob(this.#itself, prefix));
  }

  /** Whether it could cover some path that starts with `prefix`. */
  reaches(prefix: string): boolean {
    return this.spells(prefix) || prefix.startsWith(this.#itself.length > 1 ? this.#head : `${this.#head}.`);
  }

  /** Whether it starts with `prefix` letter for letter, without the help of a star. */
  spells(prefix: string): boolean {
    return this.#head.startsWith(prefix);
  }
}
