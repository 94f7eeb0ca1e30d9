import { isDeepStrictEqual } from 'node:util';
import { parseAccount } from '../../../core/account/account.ts';
import { parsePlan } from '../../../core/account/plan.ts';
import { InputError } from '../../../input/input-error.ts';
import { parseJson } from '../../../input/json.ts';
import type { Locate } from '../../../input/lenient.ts';
import { check, isRecord, withoutNulls } from '../../../input/lenient.ts';
import { readText } from '../../../input/text.ts';
import { parseYaml } from '../../../input/yaml.ts';
import type { FileContents, FileToken } from '../../../manage/importing/contents.ts';
import { readEach } from '../../../manage/importing/contents.ts';
import type { ImportDefaults } from './contents.ts';
import { fileToken, noContents } from './contents.ts';
import { parseDeckTemplate } from './deck-template.ts';
import { headerSchema, retiredSchema, usageSchema } from './export-format.ts';
import { addHistories, type HistoryLine } from './history-lines.ts';
import { readKeyTable } from './key-table.ts';
import { readKongFile } from './kong.ts';
import { isKongFile, KONG_KEYS } from './kong-file.ts';

const STATIC_TOKENS = ['apisearch_plugin_static_tokens', 'tokens'] as const;

interface Entry {
  read: () => unknown;
  locate: (path: readonly PropertyKey[]) => string;
}

/** Tells the format by the file's text. The error names every bad entry. */
export function readTokenFile(
  path: string,
  defaults: ImportDefaults,
  skips: (fingerprint: string) => boolean = () => false,
): FileContents {
  const name = path === '-' ? 'stdin' : path;
  const source = readText(path);
  if (source.trim() === '') throw new InputError(`${name}: it is empty`);
  const contents = contentsOf(source, name, defaults);

  const tokens = new Map<string, FileToken>();
  const essence = ({ draft, counters, endsAt }: FileToken) => JSON.stringify([draft, counters, endsAt]);
  readEach(contents.tokens, (token) => {
    if (skips(token.draft.uuid.id)) return;
    const twin = tokens.get(token.draft.uuid.id);
    if (twin && essence(twin) !== essence(token))
      throw new InputError(
        `${token.where}it has the secret of ${twin.where.slice(0, -2)}, but differs from that token`,
      );
    tokens.set(token.draft.uuid.id, token);
  });
  return { ...contents, tokens: [...tokens.values()] };
}

function contentsOf(source: string, name: string, defaults: ImportDefaults): FileContents {
  const start = source.trimStart();
  if (/^(\/[/*]|```)/.test(start))
    throw new InputError(`${name}: it starts with a comment or a code fence; remove that`);
  const [firstLine = ''] = start.split('\n', 1);
  const isOneLine = firstLine.length >= start.trimEnd().length;
  const isWholeFile = isOneLine && [STATIC_TOKENS[0], ...KONG_KEYS].some((key) => firstLine.includes(key));
  if (/^\{.*\}$/s.test(firstLine.trim()) && !isWholeFile) return readEntries(jsonLines(source, name), defaults);
  const filled = parseDeckTemplate(source, name, process.env);
  if (filled && isKongFile(filled.value))
    return readKongFile(filled.value, (path) => `${name}:${filled.lineOf(path)}: `, defaults);
  if (/^[[{]/.test(start)) {
    const value = parseJson(source, (line) => `${name}:${line}: `);
    if (isKongFile(value)) return readKongFile(value, () => `${name}: `, defaults);
    return readEntries(
      entriesIn(value, (_, number) => `${name}, entry ${number}: `, name),
      defaults,
    );
  }
  const table = /\.ya?ml$/i.test(name) ? undefined : readKeyTable(source, name, defaults);
  if (table) return table;
  const { value, lineOf } = parseYaml(source, name);
  const locate: Locate = (path) => `${name}:${lineOf(path)}: `;
  return isKongFile(value)
    ? readKongFile(value, locate, defaults)
    : readEntries(entriesIn(value, locate, name), defaults);
}

function readEntries(entries: Entry[], { account, plan }: ImportDefaults): FileContents {
  if ((account ?? plan) !== undefined)
    throw new InputError('--account and --plan are for a CSV file, a list of keys or a Kong file.');
  const contents = noContents();
  const histories: HistoryLine[] = [];
  readEach(entries, ({ read, locate }) => {
    const value = read();
    if (!isRecord(value)) throw new InputError(`${locate([])}a token must be an object`);
    const { usage, ...rest } = value;
    const counters = usage === undefined ? [] : check(usageSchema, { usage }, locate).usage;
    const whole = (keys: { app: string; id: string }) => ({
      app: keys.app,
      id: keys.id,
      keys,
      isWhole: true,
      counters,
      where: locate([]),
    });
    const kind = Object.keys(rest).join();
    if (kind === 'plan') contents.plans.push(whole(parsePlan(rest.plan, locate)));
    else if (kind === 'account') contents.accounts.push(whole(parseAccount(rest.account, locate)));
    else if (kind === 'history') histories.push({ value: rest.history, locate });
    else if (kind === 'retired') contents.retired.push(check(retiredSchema, rest.retired, locate));
    else contents.tokens.push({ ...fileToken(rest, locate, usage !== undefined), counters });
  });
  addHistories(contents, histories);
  return contents;
}

function jsonLines(source: string, name: string): Entry[] {
  const entries = source.split('\n').flatMap((line, i) => {
    const locate = () => `${name}:${i + 1}: `;
    return line.trim() === '' ? [] : [{ read: () => parseJson(line, locate), locate }];
  });
  const [first, ...rest] = entries;
  if (!first || !/^\s*\{[^\n]{0,100}"tollgate_export"/.test(source)) return entries;

  const { tollgate_export: version, tokens } = check(headerSchema, first.read(), first.locate);
  if (version > 1) {
    if (isDeepStrictEqual(rest.at(-1)?.read(), { lines: rest.length })) return rest.slice(0, -1);
    throw new InputError(
      `${name}: its last line does not count the lines before it. If you edited it on purpose, delete its first and last lines.`,
    );
  }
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
    throw new InputError(
      `${name}: expected a list of tokens, JSON Lines, CSV, Kong's _format_version, or ${STATIC_TOKENS.join('.')}`,
    );
  return Object.entries(tokens).map(([label, value], i) => entry(labelled(value, label), [...STATIC_TOKENS, label], i));
}

/** A static token's key becomes its name, unless that would store its secret. */
function labelled(token: unknown, label: string): unknown {
  if (!isRecord(token) || label.includes(String(isRecord(token.uuid) ? token.uuid.id : token.uuid).trim()))
    return token;
  const metadata = withoutNulls(token.metadata ?? {}, (key) => key === 'name');
  return isRecord(metadata) ? { ...token, metadata: { name: label, ...metadata } } : token;
}
