// The text of a file to import, within the stated limits. Only JSON Lines can be read without holding all of it.

import { statSync } from 'node:fs';
import { InputError } from '../../../input/input-error.ts';
import { textPieces } from '../../../input/text-pieces.ts';

export const LARGEST_JSON_LINES = 4 * 2 ** 30;
export const MOST_JSON_LINES = 10_000_000;
const LARGEST_OTHER = 256 * 2 ** 20;
/** For CSV, a list and YAML, whose every line costs far more memory than JSON's. */
const MOST_OTHER_LINES = 1_000_000;

export const IN_PARTS = 'Export each app by itself with --app, or split the file.';
const TOO_LARGE = `an import takes at most 4 GiB and 10,000,000 lines. ${IN_PARTS}`;
const TOO_LARGE_TO_HOLD =
  'an import takes at most 256 MiB, unless it is JSON Lines in UTF-8, where that is the longest line.';

/** It can be read once, either as `lines` or as `whole`. */
export class FileSource {
  readonly name: string;
  /** From its start, up to the second line that is not empty, or further. */
  readonly opening: string;
  readonly #rest: Generator<string>;
  readonly #size: number;
  #isHeld = false;

  constructor(path: string) {
    this.name = path === '-' ? 'stdin' : path;
    this.#size = sizeOf(path);
    if (this.#size > LARGEST_JSON_LINES) throw new InputError(`${this.name}: ${TOO_LARGE}`);
    // A pipe has no size to ask for.
    this.#rest = textPieces(path, (read, held) => {
      if (read > LARGEST_JSON_LINES) throw new InputError(TOO_LARGE);
      if ((this.#isHeld ? read : held) > LARGEST_OTHER) throw new InputError(TOO_LARGE_TO_HOLD);
    });
    this.#isHeld = true;
    let opening = '';
    for (let next = this.#rest.next(); !next.done; next = this.#rest.next()) {
      opening += next.value;
      if (/\n\s*\S/.test(opening.trimStart())) break;
    }
    this.opening = opening;
  }

  whole(): string {
    if (this.#size > LARGEST_OTHER) throw new InputError(`${this.name}: ${TOO_LARGE_TO_HOLD}`);
    const text = [this.opening, ...this.#rest].join('');
    if (!/^\s*[[{]/.test(text) && text.split('\n', MOST_OTHER_LINES + 2).length > MOST_OTHER_LINES + 1)
      throw new InputError(`${this.name}: an import takes at most 1,000,000 lines, unless it is JSON. Split the file.`);
    return text;
  }

  /** Those that are not empty, each with its number. */
  *lines(): Generator<[text: string, number: number]> {
    this.#isHeld = false;
    let number = 0;
    for (const pieces of [[this.opening], this.#rest]) {
      for (const piece of pieces) {
        for (const line of piece.replace(/\n$/, '').split('\n')) {
          if (++number > MOST_JSON_LINES + 1) throw new InputError(`${this.name}: ${TOO_LARGE}`);
          if (line.trim() !== '') yield [line, number];
        }
      }
    }
  }
}

/** What cannot be asked is found out by reading. */
function sizeOf(path: string): number {
  try {
    return path === '-' ? 0 : statSync(path).size;
  } catch {
    return 0;
  }
}
