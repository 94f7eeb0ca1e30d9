// Servers disagree about odd paths: Tomcat drops `;x`, WSGI splits at `%2F`, nginx merges `//`, IIS takes `\` for `/`.
// We cannot know which one is behind us, so we work out every way in which a path might be read.
import { isUtf8 } from 'node:buffer';
import { split } from './split.ts';

type Rereading = (path: string) => string;

/** What some server does with each of these. A profile can say that its API keeps it as it is. */
const QUIRKS = {
  '%2F': [(path) => path.replace(/%2f/gi, '/')],
  '\\': [(path) => path.replace(/\\|%5c/gi, '/')],
  ';': [(path) => path.replace(/;[^/]*/g, ''), (path) => path.replace(/;.*/s, '')],
  // A URL parser takes what follows a leading `//` for a host.
  '//': [(path) => path.replace(/\/{2,}/g, '/'), (path) => path.replace(/^\/{2,}[^/]*\/?/, '/')],
  '%25': [(path) => path.replace(/%25((?:[\da-f]|%3\d|%[46][1-6]){2})/gi, (_, hex) => `%${decodeURIComponent(hex)}`)],
} satisfies Record<string, Rereading[]>;

export type Quirk = keyof typeof QUIRKS;
export const QUIRK_NAMES = Object.keys(QUIRKS) as [Quirk, ...Quirk[]];

const CONTROL = /%[01][\da-f]|%7f|\p{Cc}/giu;
const OF_ANY_SERVER: Rereading[] = [
  (path) => path.replace(CONTROL, ''),
  (path) => path.split(CONTROL, 1)[0] ?? path,
  repaired,
];

const MOST_READINGS = 128;
const MOST_CHARACTERS = 128 * 1024;
const MOST_DECODINGS = 4;

/** The segments of a path, decoded once. A trailing slash leaves none, and a broken escape stays as it is. */
export function segmentsOf(path: string): string[] {
  const segments = split(path.slice(1), '/');
  if (segments.at(-1) === '') segments.pop();
  return path.includes('%') ? segments.map(decode) : segments;
}

/** Prepares a function that lists the other ways to read a path, or gives nothing if there are too many to judge. */
export function rereader(literal: readonly Quirk[]): (path: string) => string[] | undefined {
  const quirks = QUIRK_NAMES.filter((name) => !literal.includes(name));
  const rereadings = [...quirks.flatMap((name) => QUIRKS[name]), ...OF_ANY_SERVER];
  return (path) => {
    if (!/[%;\\\p{Cc}]|\/\//u.test(path)) return [];
    // A set's loop also visits what is added to it, so this tries the quirks in every order.
    const readings = new Set([path]);
    for (const reading of readings) {
      for (const reread of rereadings) readings.add(reread(reading));
      if (readings.size > MOST_READINGS || readings.size * path.length > MOST_CHARACTERS) return undefined;
    }
    return [...readings].slice(1);
  };
}

/** Whether any server could find `.` or `..` in it. No rule about a path holds if the path can climb out of itself. */
export function hasDotSegment(path: string): boolean {
  if (/^[\w/-]*$/.test(path)) return false;
  let text = path;
  for (let round = 0; round <= MOST_DECODINGS; round++) {
    const plain = text.normalize('NFKC');
    const spellings = [plain, plain.replace(/\p{Cc}/gu, '')];
    if (spellings.some((each) => /[/\\] *\.\.? *($|[/\\;\p{Cc}])/u.test(each))) return true;
    if (!text.includes('%')) return false;
    const decoded = decode(text);
    text = decoded === text ? decode(repaired(text)) : decoded;
  }
  return true;
}

function decode(text: string): string {
  return text.replace(/(?:%[89a-f][\da-f])+|%[0-7][\da-f]/gi, (run) => {
    const bytes = Buffer.from(run.replaceAll('%', ''), 'hex');
    return isUtf8(bytes) ? bytes.toString() : run;
  });
}

/** What forgiving servers make of broken escapes: `%u002f` and overlong UTF-8, Latin-1, and a `%` on its own. */
function repaired(path: string): string {
  const escaped = (code: number) => `%${code.toString(16).padStart(2, '0')}`;
  return path
    .replace(/%u00(?=[\da-f]{2})/gi, '%')
    .replace(/%(?:c|e0%8|f0%80%8)([01])%([89ab][\da-f])/gi, (_, high, low) =>
      escaped((Number(high) << 6) | (Number.parseInt(low, 16) & 0x3f)),
    )
    .replace(/(?:%[89a-f][\da-f])+/gi, (run) => {
      const bytes = Buffer.from(run.replaceAll('%', ''), 'hex');
      return isUtf8(bytes) ? run : encodeURIComponent(bytes.toString('latin1'));
    })
    .replace(/%(?![\da-f]{2})/gi, '');
}
