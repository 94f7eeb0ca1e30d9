import { dirname, resolve } from 'node:path';
import { InputError } from '../../input/input-error.ts';
import { printable } from '../../input/quote.ts';
import { isReadOnce } from '../../input/text.ts';
import type { YamlFile } from '../../input/yaml.ts';

/** An entry of the config file, for messages that give its line. */
export class Place {
  readonly #file: string;
  readonly #yaml: YamlFile;
  readonly #path: readonly (string | number)[];

  constructor(file: string, yaml: YamlFile, path: readonly (string | number)[] = []) {
    this.#file = file;
    this.#yaml = yaml;
    this.#path = path;
  }

  at(...steps: (string | number)[]): Place {
    return new Place(this.#file, this.#yaml, [...this.#path, ...steps]);
  }

  toString(): string {
    const name = this.#path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`)).join('');
    return `${this.#file}:${this.#yaml.lineOf(this.#path)}: ${printable(name.slice(1))}`;
  }

  error(message: string): InputError {
    return new InputError(`${this}: ${message}`);
  }

  /** Runs `read`, and puts this place before each problem that it finds. */
  reading<Value>(read: () => Value): Value {
    try {
      return read();
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(error.problems.map((problem) => `${this}: ${problem}`))
        : error;
    }
  }

  /** Paths start from the file's own folder, so that they mean the same wherever a command runs. */
  pathOf(path: string): string {
    return resolve(isReadOnce(this.#file) ? '.' : dirname(this.#file), path);
  }
}
