const NULL = Buffer.from('null');
/** A zero that stops every scanning loop, and room for a four-byte read that starts on it. */
const PADDING = 4;
const NOTHING = Buffer.alloc(0);
const NO_WORDS = new DataView(new ArrayBuffer(0));

/** A copy, so that a few held bytes do not keep a large chunk alive. */
const copyOf = (bytes: Buffer, start: number, end: number) =>
  start < end ? Buffer.from(bytes.subarray(start, end)) : NOTHING;

/**
 * The bytes being filtered, edited in place. Output is the input with spans cut out, so kept bytes are moved a run
 * at a time and only when something before them went.
 *
 * A *position* is an index into the input. A *mark* is the length that the output had at some position.
 */
export class Draft {
  bytes: Buffer = NOTHING;
  words: DataView = NO_WORDS;
  end = 0;
  /** The output so far is `bytes[0..#written)`, followed by the input from `#runStart` on. */
  #written = 0;
  #runStart = 0;
  #heldOutput: Buffer = NOTHING;
  #heldInput: Buffer = NOTHING;
  #nullsAt: number[] = [];

  get held(): number {
    return this.#heldOutput.length + this.#heldInput.length;
  }

  /** Takes the next chunk, and returns the position at which reading goes on. */
  load(chunk: Buffer): number {
    this.end = this.held + chunk.length;
    this.bytes = Buffer.concat([this.#heldOutput, this.#heldInput, chunk], this.end + PADDING);
    this.words = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
    this.#written = this.#runStart = this.#heldOutput.length;
    return this.#runStart;
  }

  markAt(position: number): number {
    return this.#written + position - this.#runStart;
  }

  /** Drops all output after `mark`, and all input before `position`. */
  cut(mark: number, position: number): void {
    if (mark > this.#written && this.#written !== this.#runStart) {
      this.bytes.copyWithin(this.#written, this.#runStart, this.#runStart + mark - this.#written);
    }
    this.#written = mark;
    this.#runStart = position;
  }

  /** Puts `null` at `mark`. It may be longer than what it replaces, so it cannot be written in place. */
  insertNull(mark: number): void {
    this.#nullsAt.push(mark);
  }

  /** Hands out the output up to `settled`, and holds back the rest of it and the input from `unread` on. */
  release(settled: number, unread: number): Buffer {
    this.cut(this.markAt(unread), unread);
    this.#heldOutput = copyOf(this.bytes, settled, this.#written);
    this.#heldInput = copyOf(this.bytes, unread, this.end);
    const output = this.bytes.subarray(0, settled);
    if (this.#nullsAt.length === 0) return output;

    const pieces = [0, ...this.#nullsAt].flatMap((start, i) => [NULL, output.subarray(start, this.#nullsAt[i])]);
    this.#nullsAt = [];
    return Buffer.concat(pieces.slice(1));
  }
}
