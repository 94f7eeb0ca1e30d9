// A file to import is read in pieces, and kept compressed.

import { truncateSync } from 'node:fs';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { readTokenFile } from '../../src/cli/tokens/files/token-file.ts';
import { parseJson } from '../../src/input/json.ts';
import { decodeText } from '../../src/input/text.ts';
import { textPieces } from '../../src/input/text-pieces.ts';
import { Spool } from '../../src/manage/spool.ts';
import { scratchFile } from '../support/resources.ts';
import { SEED } from '../support/versions.ts';

const read = (path) => readTokenFile(path, { app: () => 'shop', endpoints: [] });
const tokenLine = (n, name = 'live') => JSON.stringify({ uuid: `secret-${n}`, app_uuid: 'shop', metadata: { name } });
/** Enough for several pieces, and for several pages of a spool. */
const LINES = Array.from({ length: 9000 }, (_, n) => tokenLine(n));

function outcomeOf(work) {
  try {
    return work();
  } catch ({ message }) {
    return message.replace(/^Cannot read \S+: /, '');
  }
}

it('reading in pieces gives the text, or the error, of reading all at once', () => {
  const filler = Buffer.from(`${'x'.repeat(99)}\n`.repeat(2621));
  const odd = ['é', '\u{1f511}', '\ufeff', '\r\n', '\r', '\n', '\0'].map((text) => Buffer.from(text));
  const part = fc.constantFrom(filler, filler, filler, Buffer.from('y'.repeat(43)), Buffer.from([0xe9]), ...odd);
  const asUtf16 = (bytes) => iconv.encode(`a${bytes}`, 'utf16le', { addBOM: true });
  fc.assert(
    fc.property(fc.array(part, { maxLength: 7 }), fc.nat(9), (parts, dice) => {
      const bytes = dice === 0 ? asUtf16(Buffer.concat(parts)) : Buffer.concat([Buffer.from('ab'), ...parts]);
      const whole = outcomeOf(() => decodeText(bytes));
      const pieces = outcomeOf(() => [...textPieces(scratchFile('text', bytes), () => {})].join(''));
      // Of two faults, either may be named.
      if (bytes.includes(0) && bytes.includes(0xe9) && dice > 0) expect(pieces).toMatch(/NUL bytes|is not UTF-8/);
      else expect(pieces === whole, `${pieces.slice(0, 80)} / ${whole.slice(0, 80)}`).toBe(true);
    }),
    { seed: SEED, numRuns: 200 },
  );
});

it('a spool gives back what it was given, as often as it is asked', () => {
  const items = fc.sample(fc.jsonValue(), { seed: SEED, numRuns: 2000 }).map((value) => ({ value, half: '\ud83d' }));
  const spool = new Spool();
  for (const item of items) spool.push(item);
  for (const pass of [[...spool], [...spool]]) expect(JSON.stringify(pass)).toBe(JSON.stringify(items));
});

it('a bad line and a repeated token are found anywhere in a long file', () => {
  const path = scratchFile('tokens', [...LINES, '', tokenLine(7), '{"uuid":1,"uuid":2}'].join('\r\n'));
  expect(() => read(path)).toThrow(`${path}:9003: the key "uuid" appears twice`);
  const { tokens } = read(scratchFile('tokens', [...LINES, tokenLine(7)].join('\n')));
  expect([tokens.length, [...tokens].map(({ secret }) => secret)]).toEqual([9000, LINES.map((_, n) => `secret-${n}`)]);
  expect(() => read(scratchFile('tokens', [...LINES, tokenLine(7, 'other')].join('\n')))).toThrow(
    /:9001: it has the secret of \S+:8, but differs/,
  );
});

it('JSON as a program writes it is held to the same depth', () => {
  const nested = (depth) => parseJson('['.repeat(depth) + ']'.repeat(depth), () => '');
  expect([outcomeOf(() => nested(128)).length, outcomeOf(() => nested(129))]).toEqual([1, 'nested deeper than 128']);
});

it.each([
  ['JSON Lines', LINES.join('\n'), 4 * 2 ** 30 + 1, 'at most 4 GiB and 10,000,000 lines. Export each app'],
  ['CSV', 'key,name\nk3f9a1c77,live\n'.repeat(50_000), 256 * 2 ** 20 + 1, 'at most 256 MiB, unless it is JSON Lines'],
])('%s past its size is refused by that alone', (_, start, size, words) => {
  const path = scratchFile('large', start);
  // The rest is NUL bytes, which take no room and which reading would refuse in other words.
  truncateSync(path, size);
  expect(() => read(path)).toThrow(words);
});

it('too many lines are refused before any is judged', () => {
  expect(() => read(scratchFile('keys', 'x\n'.repeat(1_000_001)))).toThrow('at most 1,000,000 lines');
  expect(() => read(scratchFile('keys', `${LINES[0]}\n${LINES[1]}${'\n'.repeat(10_000_001)}`))).toThrow(
    '10,000,000 lines',
  );
});
