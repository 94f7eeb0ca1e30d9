import type { Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from 'node:zlib';
import { Unfilterable } from '../../core/fields/json-tokens.ts';
import type { Coding } from '../../core/fields/reply-format.ts';

const OPTIONS = { chunkSize: 64 * 1024 };
/** Past this size a reply may be only so many times its compressed size. JSON rarely shrinks by more than 30. */
const ANY_RATIO_UP_TO = 64 * 1024 * 1024;
const HIGHEST_RATIO = 200;

/** Decompresses only as fast as its output is taken. */
export class Decompressor {
  readonly #coding: Coding;
  #stream: Transform | undefined;
  #wake = () => {};
  #taken = 0;
  #given = 0;

  constructor(coding: Coding) {
    this.#coding = coding;
  }

  /** All that `chunk` expands to. With `isLast`, it also checks that the compressed data is complete. */
  async *write(chunk: Buffer, isLast: boolean): AsyncGenerator<Buffer> {
    if (this.#stream === undefined && chunk.length === 0) return;
    const stream = this.#stream ?? this.#open(chunk);
    this.#taken += chunk.length;

    let isConsumed = false;
    if (isLast) stream.end(chunk);
    else {
      stream.write(chunk, () => {
        isConsumed = true;
        this.#wake();
      });
    }
    for (;;) {
      const piece: Buffer | null = stream.read();
      if (stream.errored) throw new Unfilterable(`it is not valid ${this.#coding}`);
      if (piece !== null) yield this.#counted(piece);
      else if (isConsumed || stream.destroyed) return;
      else await new Promise<void>((resolve) => (this.#wake = resolve));
    }
  }

  close(): void {
    this.#stream?.destroy();
  }

  #counted(piece: Buffer): Buffer {
    this.#given += piece.length;
    if (this.#given > ANY_RATIO_UP_TO && this.#given > this.#taken * HIGHEST_RATIO) {
      throw new Unfilterable(`it expands past 64 MiB, to over ${HIGHEST_RATIO} times its compressed size`);
    }
    return piece;
  }

  #open(first: Buffer): Transform {
    // Servers send `deflate` both with and without the zlib header, whose first byte ends in 8.
    const inflate = ((first[0] ?? 0) & 0x0f) === 8 ? createInflate : createInflateRaw;
    const stream = { gzip: createGunzip, deflate: inflate, br: createBrotliDecompress }[this.#coding](OPTIONS);
    for (const event of ['readable', 'error', 'close']) stream.on(event, () => this.#wake());
    this.#stream = stream;
    return stream;
  }
}
