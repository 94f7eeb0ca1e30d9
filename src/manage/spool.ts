import { deflateRawSync, inflateRawSync } from 'node:zlib';

/** What can be gone through more than once, such as an array. */
export interface Sequence<Item> extends Iterable<Item> {
  readonly length: number;
}

const CHARACTERS_A_PAGE = 64 * 1024;

/**
 * A long list of plain data, kept as compressed JSON. A whole store then takes a small part of the memory that its
 * objects would, and no secret is written to a disk. Each pass gives fresh copies, without their `undefined` keys.
 */
export class Spool<Item> implements Sequence<Item> {
  length = 0;
  readonly #pages: string[] = [];
  #open = '';

  push(item: Item): void {
    this.pushJson(JSON.stringify(item));
  }

  pushJson(json: string): void {
    this.#open += `${this.#open && ','}${json}`;
    this.length++;
    if (this.#open.length < CHARACTERS_A_PAGE) return;
    // As text, since a small buffer would keep all of zlib's larger one alive.
    this.#pages.push(deflateRawSync(this.#open, { level: 1 }).toString('latin1'));
    this.#open = '';
  }

  *[Symbol.iterator](): Generator<Item> {
    for (const page of this.#pages) yield* JSON.parse(`[${inflateRawSync(Buffer.from(page, 'latin1'))}]`);
    yield* JSON.parse(`[${this.#open}]`);
  }
}
