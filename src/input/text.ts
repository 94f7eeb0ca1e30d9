import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import iconv from 'iconv-lite';
import { InputError, messageOf } from './input-error.ts';

const readOnce = new Map<string, string>();

/** Whether `path` is a descriptor that only this process has, such as the shell's `<(…)` gives. */
export const isDescriptor = (path: string) => /^\/(dev|proc\/self)\/fd\//.test(path);

export function isPipe(path: string): boolean {
  try {
    return statSync(path).isFIFO();
  } catch {
    return false;
  }
}

/** Whether a second reader of `path` would find nothing. */
export const isReadOnce = (path: string) => path === '-' || isDescriptor(path) || isPipe(path);

export type ReadText = (path: string) => string;

/** Reads a file that a person saved. `-` is standard input. A pipe gives the same text each time. */
export function readText(path: string): string {
  try {
    const text = readOnce.get(path) ?? decodeText(readFileSync(path === '-' ? 0 : path));
    if (isReadOnce(path)) readOnce.set(path, text);
    return text;
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${messageOf(error)}`);
  }
}

export type Encoding = 'utf8' | 'utf16le' | 'utf16be' | 'windows1252';

/** Text with `\n` line ends and no BOM, from UTF-8, UTF-16 or Windows-1252. */
export function decodeText(bytes: Buffer): string {
  return decodeAs(bytes, utf16Of(bytes) ?? eightBitEncodingOf(bytes, 0), true);
}

export function decodeAs(bytes: Buffer, encoding: Encoding, stripBOM: boolean): string {
  if (encoding.startsWith('utf16') && bytes.length % 2 === 1)
    throw new InputError('it is UTF-16 that ends in the middle of a character');
  const text = iconv.decode(bytes, encoding, { stripBOM });
  if (text.includes('\0')) throw new InputError('it holds NUL bytes; save it as UTF-8 text');
  return text.replace(/\r\n?/g, '\n');
}

/** Every format that we read starts with an ASCII character, so UTF-16 without a BOM shows a zero byte. */
export function utf16Of([first, second]: Buffer): Encoding | undefined {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf16le';
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf16be' : undefined;
}

export const notOneEncoding = (line: number) =>
  new InputError(`line ${line} is not UTF-8, and the file is not Windows-1252 either; save it as UTF-8`);

export function eightBitEncodingOf(bytes: Buffer, linesBefore: number): Encoding {
  if (isUtf8(bytes)) return 'utf8';
  // One stray byte must not turn the accented letters of a UTF-8 file into other letters.
  const lenient = bytes.toString('utf8');
  if (/[^\p{ASCII}\ufffd]/u.test(lenient))
    throw notOneEncoding(linesBefore + lenient.slice(0, lenient.indexOf('\ufffd')).split('\n').length);
  return 'windows1252';
}

/** Whether the file can be read, and still has this text. */
export function holds(path: string, text: string): boolean {
  try {
    return readText(path) === text;
  } catch {
    return false;
  }
}
