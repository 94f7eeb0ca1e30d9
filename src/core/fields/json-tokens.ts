// Finds where JSON tokens end, checking them on the way. The bytes end with a zero at `end`, which no token may
// hold, so the loops need no other bounds check.

/** The bytes ran out before the token did. */
export const UNFINISHED = -1;

export const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const LITERALS = ['true', 'false', 'null'].map((word) => Buffer.from(word));

const byteSet = (characters: string) =>
  Uint8Array.from({ length: 256 }, (_, byte) => +characters.includes(String.fromCharCode(byte)));
const IS_SHORT_ESCAPE = byteSet('"\\/bfnrt');
const IS_HEX = byteSet('0123456789abcdefABCDEF');

export function brokenJson(): Unfilterable {
  return new Unfilterable('it is not valid JSON');
}

/**
 * Reads on through a string's text. Returns the position of its closing quote, or else the position from which
 * to go on when there are more bytes.
 */
export function stringStop(bytes: Buffer, words: DataView, from: number, end: number): number {
  let at = from;
  for (;;) {
    // Four bytes at a time: a byte's top bit comes out set if it is a quote, a backslash or a control character.
    const word = words.getInt32(at, true);
    const special = (((word ^ 0x02020202) - 0x21212121) | ((word ^ 0x5c5c5c5c) - 0x01010101)) & ~word & 0x80808080;
    if (special === 0) {
      at += 4;
      continue;
    }
    at += (31 - Math.clz32(special & -special)) >> 3;

    const byte = bytes[at];
    if (byte === QUOTE || at === end) return at;
    if (byte !== BACKSLASH) throw brokenJson();
    const next = escapeEnd(bytes, at, end);
    if (next === UNFINISHED) return at;
    at = next;
  }
}

/** Whether a string's text starts as `{"` or `[{"` would, or nothing if it is too early to tell. */
export function startsJsonText(bytes: Buffer, start: number, end: number): boolean | undefined {
  const brace = bytes[start] === 0x5b ? start + 1 : start;
  const deciding = bytes[brace] === 0x7b ? brace + 1 : brace;
  return deciding === end ? undefined : deciding > brace && bytes[deciding] === BACKSLASH;
}

function escapeEnd(bytes: Buffer, start: number, end: number): number {
  const kind = bytes[start + 1] as number;
  if (IS_SHORT_ESCAPE[kind] === 1) return start + 2;
  if (kind !== 0x75) return unfinishedAt(start + 1, end);
  for (let at = start + 2; at < start + 6; at++) {
    if (IS_HEX[bytes[at] as number] === 0) return unfinishedAt(at, end);
  }
  return start + 6;
}

/** The position after a number, `true`, `false` or `null`. A number that touches `end` may have more digits to come. */
export function scalarEnd(bytes: Buffer, start: number, end: number): number {
  const first = bytes[start] as number;
  if (first > 0x39) return literalEnd(bytes, start, end);

  let at = first === 0x2d ? start + 1 : start;
  let next = bytes[at] === 0x30 ? at + 1 : digitsEnd(bytes, at);
  if (next > at && bytes[next] === 0x2e) {
    at = next + 1;
    next = digitsEnd(bytes, at);
  }
  if (next > at && ((bytes[next] as number) | 0x20) === 0x65) {
    at = bytes[next + 1] === 0x2b || bytes[next + 1] === 0x2d ? next + 2 : next + 1;
    next = digitsEnd(bytes, at);
  }
  return next === at || next === end ? unfinishedAt(next, end) : next;
}

function digitsEnd(bytes: Buffer, from: number): number {
  let at = from;
  while (((bytes[at] as number) - 0x30) >>> 0 < 10) at++;
  return at;
}

function literalEnd(bytes: Buffer, start: number, end: number): number {
  const word = LITERALS[bytes[start] === 0x74 ? 0 : bytes[start] === 0x66 ? 1 : 2] as Buffer;
  for (let i = 0; i < word.length; i++) {
    if (bytes[start + i] !== word[i]) return unfinishedAt(start + i, end);
  }
  return start + word.length;
}

/** A byte that does not fit is an error, unless it is only the end of what has arrived. */
function unfinishedAt(at: number, end: number): number {
  if (at < end) throw brokenJson();
  return UNFINISHED;
}

/** A reply cannot be read with certainty, so none of it may pass. The message never quotes the reply. */
export class Unfilterable extends Error {}
