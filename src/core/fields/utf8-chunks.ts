import { isUtf8 } from 'node:buffer';
import { Unfilterable } from './json-tokens.ts';

const NOTHING = Buffer.alloc(0);

/** Cuts a stream again so that each chunk holds whole, valid characters, and drops a leading BOM. */
export class Utf8Chunks {
  #partial: Buffer = NOTHING;
  #started = false;

  next(chunk: Buffer): Buffer {
    const bytes = this.#partial.length > 0 ? Buffer.concat([this.#partial, chunk]) : chunk;
    const whole = bytes.subarray(0, bytes.length - partialLength(bytes));
    this.#partial = whole.length < bytes.length ? Buffer.from(bytes.subarray(whole.length)) : NOTHING;
    if (!isUtf8(whole)) throw new Unfilterable('it is not valid UTF-8');

    if (this.#started || whole.length === 0) return whole;
    this.#started = true;
    return whole[0] === 0xef && whole[1] === 0xbb && whole[2] === 0xbf ? whole.subarray(3) : whole;
  }

  end(): void {
    if (this.#partial.length > 0) throw new Unfilterable('it ends in the middle of a character');
  }
}

function partialLength(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back] as number;
    // The leading ones of a character's first byte count its bytes.
    if ((byte & 0xc0) !== 0x80) return Math.clz32(~(byte << 24)) > back ? back : 0;
  }
  return 0;
}
