const FIRST_SIZE = 4096;
const MOST_KEPT = 4 << 20;

/** Writes one protobuf message at a time into a buffer that it keeps, so that a message leaves no garbage but itself. */
export class WireWriter {
  #bytes = Buffer.allocUnsafeSlow(FIRST_SIZE);
  #at = 0;

  integer(field: number, value: number): void {
    this.#reserve(0);
    this.#bytes[this.#at++] = field << 3;
    this.#at = this.#varintAt(this.#at, value);
  }

  text(field: number, value: string, encoding: 'utf8' | 'latin1' = 'utf8'): void {
    const start = this.open(field);
    this.#reserve(value.length * 3);
    const bytes = this.#bytes;
    // For short ASCII, which nearly all of ours is, a loop is quicker than a call into Node.
    let length = 0;
    for (const short = value.length > 128 ? 0 : value.length; length < short; length++) {
      const code = value.charCodeAt(length);
      if (code >= 0x80) break;
      bytes[start + length] = code;
    }
    this.#at += length === value.length ? length : bytes.write(value, start, encoding);
    this.close(start);
  }

  bytes(field: number, value: Buffer): void {
    this.#reserve(value.length);
    this.#bytes[this.#at++] = (field << 3) | 2;
    this.#at = this.#varintAt(this.#at, value.length);
    this.#at += value.copy(this.#bytes, this.#at);
  }

  nested(field: number, write: () => void): void {
    const start = this.open(field);
    write();
    this.close(start);
  }

  /** Starts a length-delimited field. Pass the result to `close` when its content has been written. */
  open(field: number): number {
    this.#reserve(0);
    this.#bytes[this.#at] = (field << 3) | 2;
    this.#at += 2;
    return this.#at;
  }

  close(start: number): void {
    const length = this.#at - start;
    // `open` left one byte for the length, which holds 7 bits.
    if (length >= 0x80) {
      const extra = Math.floor((31 - Math.clz32(length)) / 7);
      this.#reserve(0);
      this.#bytes.copyWithin(start + extra, start, this.#at);
      this.#at += extra;
    }
    this.#varintAt(start - 1, length);
  }

  /** Runs `write`, and returns a copy of what it wrote. */
  message(write: () => void): Buffer {
    this.#at = 0;
    write();
    const message = Buffer.allocUnsafe(this.#at);
    this.#bytes.copy(message, 0, 0, this.#at);
    if (this.#bytes.length > MOST_KEPT) this.#bytes = Buffer.allocUnsafeSlow(FIRST_SIZE);
    return message;
  }

  /** Makes room for `size` bytes, and for a tag and a number besides. */
  #reserve(size: number): void {
    if (this.#at + size + 16 > this.#bytes.length)
      this.#bytes = Buffer.concat([this.#bytes], 2 * (this.#at + size + 16));
  }

  #varintAt(position: number, value: number): number {
    let at = position;
    let rest = value;
    for (; rest >= 0x80; rest >>>= 7) this.#bytes[at++] = (rest & 0x7f) | 0x80;
    this.#bytes[at] = rest;
    return at + 1;
  }
}
