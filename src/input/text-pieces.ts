// Reads a file that may be too large to hold, by the same rules as `readText`.

import { isAscii } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { InputError, messageOf } from './input-error.ts';
import { decodeAs, type Encoding, eightBitEncodingOf, notOneEncoding, utf16Of } from './text.ts';

const BYTES_AT_ONCE = 256 * 1024;
const LINE_END = 0x0a;

/** The text in pieces that end with a line. `checkSize` hears how many bytes have been read, and how many of them are held. */
export function* textPieces(path: string, checkSize: (read: number, held: number) => void): Generator<string> {
  let [lines, isFirst] = [0, true];
  let known: { encoding: Encoding; line: number } | undefined;
  try {
    for (const bytes of bytePieces(path, checkSize)) {
      const encoding = (isFirst && utf16Of(bytes)) || eightBitEncodingOf(bytes, lines);
      if (!isAscii(bytes)) {
        const stray = encoding === 'windows1252' ? bytes.findIndex((byte) => byte > 0x7f) : 0;
        const line = lines + bytes.toString('latin1', 0, stray).split('\n').length;
        known ??= { encoding, line };
        if (known.encoding !== encoding) throw notOneEncoding(encoding === 'utf8' ? known.line : line);
      }
      const text = decodeAs(bytes, encoding, isFirst);
      for (let at = bytes.indexOf(LINE_END); at >= 0; at = bytes.indexOf(LINE_END, at + 1)) lines++;
      isFirst = false;
      yield text;
    }
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${messageOf(error)}`);
  }
}

/** UTF-16 comes in one piece, since any of its characters may hold the byte of a line's end. */
function* bytePieces(path: string, checkSize: (read: number, held: number) => void): Generator<Buffer> {
  const file = path === '-' ? 0 : openSync(path, 'r');
  try {
    let [held, read, given]: [Buffer[], number, number] = [[], 0, 0];
    const chunk = Buffer.allocUnsafe(BYTES_AT_ONCE);
    for (let length = readSync(file, chunk); length > 0; length = readSync(file, chunk)) {
      const bytes = Buffer.from(chunk.subarray(0, length));
      read += length;
      checkSize(read, read - given);
      const isWhole = given === 0 && (read < 2 || utf16Of(Buffer.concat([...held.slice(0, 2), bytes], 2)));
      const end = isWhole ? 0 : bytes.lastIndexOf(LINE_END) + 1;
      if (end > 0) {
        yield Buffer.concat([...held, bytes.subarray(0, end)]);
        [held, given] = [[], read - (length - end)];
      }
      held.push(bytes.subarray(end));
    }
    yield Buffer.concat(held);
  } finally {
    if (file !== 0) closeSync(file);
  }
}
