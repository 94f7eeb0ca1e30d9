const VARINT = 0;
const LENGTH_DELIMITED = 2;
/** By wire type, what is left to skip. */
const SIZES = [0, 8, undefined, undefined, undefined, 4];
/** Enough for the headers, which are then cut from one string. */
const READ_AT_ONCE = 8192;

/** Walks the length-delimited fields of a protobuf message, and passes over all others. */
export class WireReader {
  /** The bounds of the field that the reader is in. At first that is the whole message. */
  #at = 0;
  #end: number;
  readonly #bytes: Buffer;
  #startAsText: string | undefined;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
    this.#end = bytes.length;
  }

  /** Moves into the next length-delimited field before `limit`, and returns its number, or 0 if there is none. */
  #next(limit: number): number {
    while (this.#at < limit) {
      const tag = this.#varint();
      const type = tag & 7;
      if (type === VARINT) this.#varint();
      const size = type === LENGTH_DELIMITED ? this.#varint() : SIZES[type];
      if (size === undefined || this.#at + size > limit) throw new Error('The message is not valid protobuf.');
      this.#end = this.#at + size;
      if (type === LENGTH_DELIMITED) return tag >>> 3;
      this.#at = this.#end;
    }
    return 0;
  }

  /** Calls `read` inside each field of the message that the reader has just entered. */
  each(read: (field: number) => void): void {
    const limit = this.#end;
    for (let field = this.#next(limit); field !== 0; field = this.#next(limit)) {
      const end = this.#end;
      read(field);
      this.#at = end;
    }
  }

  text(): string {
    for (let at = this.#at; at < this.#end; at++)
      if ((this.#bytes[at] as number) >= 0x80) return this.#bytes.toString('utf8', this.#at, this.#end);
    return this.latin1();
  }

  latin1(): string {
    if (this.#end > READ_AT_ONCE) return this.#bytes.toString('latin1', this.#at, this.#end);
    this.#startAsText ??= this.#bytes.toString('latin1', 0, READ_AT_ONCE);
    return this.#startAsText.slice(this.#at, this.#end);
  }

  /** A number of the message that the reader has just entered, or 0. The reader stays where it is. */
  integer(field: number): number {
    const start = this.#at;
    let found = 0;
    while (this.#at < this.#end) {
      const tag = this.#varint();
      const type = tag & 7;
      const value = type === VARINT || type === LENGTH_DELIMITED ? this.#varint() : 0;
      if (tag === field << 3) found = value;
      this.#at += type === LENGTH_DELIMITED ? value : (SIZES[type] ?? 0);
    }
    this.#at = start;
    return found;
  }

  bytes(): Buffer {
    return this.#bytes.subarray(this.#at, this.#end);
  }

  #varint(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.#bytes[this.#at++] ?? 0;
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
  }
}
