// What a string of a reply may hold. The filter reads none of it, since to JSON it is one value.

import { unescape as unescapeText } from 'node:querystring';

const JSON_ESCAPE = /\\+(?:u([\da-f]{4})|(["/]))/gi;
/** A key of JSON or of a Python dict, wherever in the text it stands. */
const QUOTED_KEY = /(?<=[{,]\s{0,256})(["'])([^"'\n]{1,256})\1\s*:/g;
/** A key of YAML, of JavaScript, or of a list in Markdown. */
const BARE_KEY = /(?:^[ \t*-]{0,64}|[{,] {0,64})([\p{L}_][\p{L}\p{N}_-]{0,255})\**:\**[ \t]+\S/gmu;

const withoutEscapes = (text: string) =>
  text.replace(JSON_ESCAPE, (_, code?: string, mark?: string) => mark ?? String.fromCharCode(Number(`0x${code}`)));

/** The texts that lie in a text as Base64, as in a cursor or a global id. */
export function base64TextsIn(text: string, rounds = 2): string[] {
  const runs = rounds > 0 ? (unescapeText(text).match(/[\w+/-]{6,}/g) ?? []) : [];
  const pieces = [...new Set(runs.flatMap((run) => [run, run.slice(run.lastIndexOf('/') + 1)]))];
  return pieces
    .map((run) => Buffer.from(run, 'base64').toString())
    .filter((decoded) => /^[^\p{C}\ufffd]{4,}$/u.test(decoded))
    .flatMap((decoded) => [decoded, ...base64TextsIn(decoded, rounds - 1)]);
}

/** A text, and what it says once percent-escapes, JSON's escapes and Base64 are undone. */
export function decodingsOf(text: string): string[] {
  return [
    ...new Set([text, ...base64TextsIn(text)].flatMap((each) => [each, unescapeText(each), withoutEscapes(each)])),
  ];
}

/** The keys of the records that a value spells out. Without quotes, one alone is more likely a word of a sentence. */
export function keysSpelledIn(value: unknown): string[] {
  if (typeof value !== 'string') return [];
  return decodingsOf(value).flatMap((text) => {
    const quoted = [...text.replace(/\\+n/g, '\n').matchAll(QUOTED_KEY)].map(([, , key = '']) => key);
    const bare = [...text.matchAll(BARE_KEY)].map(([, key = '']) => key);
    return bare.length > 1 ? [...quoted, ...bare] : quoted;
  });
}
