import { parseStoredToken, parseToken, type TokenDraft } from '../../../core/token/document.ts';
import { isFingerprint } from '../../../core/token/fingerprint.ts';
import type { Counter } from '../../../core/token/window.ts';
import { InputError } from '../../../input/input-error.ts';
import { parseJson } from '../../../input/json.ts';
import { check, isRecord, withoutNulls } from '../../../input/lenient.ts';
import { readText } from '../../../input/text.ts';
import { parseYaml } from '../../../input/yaml.ts';
import { headerSchema, usageSchema } from './export-format.ts';

const STATIC_TOKENS = ['apisearch_plugin_static_tokens', 'tokens'] as const;

export interface FileToken {
  draft: TokenDraft;
  /** Absent where the file has only the fingerprint. */
  secret: string | undefined;
  counters: Counter[];
  /** Its place in the file, as the start of a message. */
  where: string;
}

interface Entry {
  read: () => unknown;
  locate: (path: readonly PropertyKey[]) => string;
}

/** Reads Apisearch's token list, its static-tokens YAML, JSON Lines or our export. The error names every bad entry. */
export function readTokenFile(path: string, skips: (fingerprint: string) => boolean = () => false): FileToken[] {
  const name = path === '-' ? 'stdin' : path;
  const source = readText(path);
  if (source.trim() === '') throw new InputError(`${name}: it is empty`);

  const tokens = new Map<string, FileToken>();
  const problems: string[] = [];
  for (const entry of entriesOf(source, name)) {
    try {
      const token = readEntry(entry);
      if (skips(token.draft.uuid.id)) continue;
      const twin = tokens.get(token.draft.uuid.id);
      if (twin && JSON.stringify([twin.draft, twin.counters]) !== JSON.stringify([token.draft, token.counters])) {
        throw new InputError(
          `${token.where}it has the secret of ${twin.where.slice(0, -2)}, but differs from that token`,
        );
      }
      tokens.set(token.draft.uuid.id, token);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push(...error.problems);
    }
  }
  if (problems.length > 0) throw new InputError(problems);
  return [...tokens.values()];
}

function readEntry({ read, locate }: Entry): FileToken {
  const value = read();
  if (!isRecord(value)) throw new InputError(`${locate([])}a token must be an object`);
  const { usage, ...token } = value;
  const draft = (usage === undefined ? parseToken : parseStoredToken)(token, locate);
  const id = String(isRecord(token.uuid) ? token.uuid.id : token.uuid).trim();
  const app = draft.app_uuid.id;
  // Symfony would have filled these in. Taken as they stand, they would make a secret that anyone can guess.
  if ([id, app].some((text) => /^%[\w.:()-]+%$|^\$\{.*\}$/.test(text))) {
    throw new InputError(`${locate([])}its uuid or app_uuid is a placeholder; put the value itself there`);
  }
  const counters = usage === undefined ? [] : check(usageSchema, { usage }, locate).usage;
  return { draft, secret: isFingerprint(id) ? undefined : id, counters, where: locate([]) };
}

function entriesOf(source: string, name: string): Entry[] {
  const start = source.trimStart();
  if (/^(\/[/*]|```)/.test(start))
    throw new InputError(`${name}: it starts with a comment or a code fence; remove that`);
  const [firstLine = ''] = start.split('\n', 1);
  const isOneLine = firstLine.length >= start.trimEnd().length;
  const isLines = /^\{.*\}$/s.test(firstLine.trim()) && !(isOneLine && firstLine.includes(STATIC_TOKENS[0]));
  if (isLines) return jsonLines(source, name);
  if (/^[[{]/.test(start)) {
    const value = parseJson(source, (line) => `${name}:${line}: `);
    return entriesIn(value, (_, number) => `${name}, entry ${number}: `, name);
  }
  const { value, lineOf } = parseYaml(source, name);
  return entriesIn(value, (path) => `${name}:${lineOf(path)}: `, name);
}

function jsonLines(source: string, name: string): Entry[] {
  const entries = source.split('\n').flatMap((line, i) => {
    const locate = () => `${name}:${i + 1}: `;
    return line.trim() === '' ? [] : [{ read: () => parseJson(line, locate), locate }];
  });
  const [first, ...rest] = entries;
  if (!first || !/^\s*\{[^\n]{0,100}"tollgate_export"/.test(source)) return entries;

  const { tokens } = check(headerSchema, first.read(), first.locate);
  if (tokens !== rest.length) {
    throw new InputError(
      `${name}: its header counts ${tokens} tokens, but ${rest.length} follow. If you edited it on purpose, delete the first line.`,
    );
  }
  return rest;
}

function entriesIn(
  root: unknown,
  locate: (path: readonly PropertyKey[], number: number) => string,
  name: string,
): Entry[] {
  const entry = (value: unknown, at: readonly PropertyKey[], i: number): Entry => ({
    read: () => value,
    locate: (path) => locate([...at, ...path], i + 1),
  });
  if (Array.isArray(root)) return root.map((value, i) => entry(value, [i], i));
  if (isRecord(root) && 'uuid' in root) return [entry(root, [], 0)];

  const plugin = isRecord(root) ? root[STATIC_TOKENS[0]] : undefined;
  const tokens = isRecord(plugin) ? plugin[STATIC_TOKENS[1]] : undefined;
  if (Array.isArray(tokens)) return tokens.map((value, i) => entry(value, [...STATIC_TOKENS, i], i));
  if (!isRecord(tokens))
    throw new InputError(`${name}: expected a list of tokens, JSON Lines, or ${STATIC_TOKENS.join('.')}`);
  return Object.entries(tokens).map(([label, value], i) => entry(labelled(value, label), [...STATIC_TOKENS, label], i));
}

/** A static token's key becomes its name, unless that would store its secret. */
function labelled(token: unknown, label: string): unknown {
  if (!isRecord(token) || label.includes(String(isRecord(token.uuid) ? token.uuid.id : token.uuid).trim()))
    return token;
  const metadata = withoutNulls(token.metadata ?? {}, (key) => key === 'name');
  return isRecord(metadata) ? { ...token, metadata: { name: label, ...metadata } } : token;
}
