// gRPC puts five bytes before each message: whether it is compressed, and its length.

import { unzipSync } from 'node:zlib';

const PREFIX = 5;

export const CODINGS = ['identity', 'gzip', 'deflate'];

export class MessageTooLarge extends Error {}

export function framed(messages: readonly Buffer[]): Buffer {
  const bytes = Buffer.allocUnsafe(messages.reduce((sum, { length }) => sum + PREFIX + length, 0));
  let at = 0;
  for (const message of messages) {
    bytes[at] = 0;
    bytes.writeUInt32BE(message.length, at + 1);
    bytes.set(message, at + PREFIX);
    at += PREFIX + message.length;
  }
  return bytes;
}

/** Takes bytes as they come, and gives whole messages. */
export class Unframer {
  readonly #largest: number;
  #chunks: Buffer[] = [];
  #size = 0;
  #needed = PREFIX;

  constructor(largest: number) {
    this.#largest = largest;
  }

  get size(): number {
    return this.#size;
  }

  add(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#size += chunk.length;
  }

  /** Throws as soon as a message is known to be too large, or if it cannot be decompressed. */
  take(): Buffer | undefined {
    if (this.#size < this.#needed) return undefined;
    const bytes = this.#chunks.length === 1 ? (this.#chunks[0] as Buffer) : Buffer.concat(this.#chunks, this.#size);
    const length = bytes.readUInt32BE(1);
    if (length > this.#largest) throw new MessageTooLarge(`a message may have at most ${this.#largest} bytes`);

    const end = PREFIX + length;
    const isWhole = end <= bytes.length;
    this.#chunks = isWhole ? (end < bytes.length ? [bytes.subarray(end)] : []) : [bytes];
    this.#needed = isWhole ? PREFIX : end;
    if (!isWhole) return undefined;
    this.#size -= end;
    const message = bytes.subarray(PREFIX, end);
    return bytes[0] === 0 ? message : unzipSync(message, { maxOutputLength: this.#largest });
  }
}
