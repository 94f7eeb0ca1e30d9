import { isDeepStrictEqual } from 'node:util';
import { parseAccount } from '../../../core/account/account.ts';
import { parsePlan } from '../../../core/account/plan.ts';
import type { AuditRecord } from '../../../core/audit/record.ts';
import type { DeletedAccount } from '../../../core/billing/tenure.ts';
import { InputError } from '../../../input/input-error.ts';
import { parseJson } from '../../../input/json.ts';
import type { Locate } from '../../../input/lenient.ts';
import { check, isRecord, withoutNulls } from '../../../input/lenient.ts';
import { parseYaml } from '../../../input/yaml.ts';
import type { FileContents, FileRecord, FileToken } from '../../../manage/importing/contents.ts';
import { readEach } from '../../../manage/importing/contents.ts';
import { Repeats } from '../../../manage/importing/repeats.ts';
import { Spool } from '../../../manage/spool.ts';
import type { Hint } from '../../../store/records/hints.ts';
import type { RetiredSecret } from '../../../store/records/retired.ts';
import { billingSchema, readDeleted } from './billing-lines.ts';
import type { ImportDefaults } from './contents.ts';
import { fileToken } from './contents.ts';
import { parseDeckTemplate } from './deck-template.ts';
import { headerSchema, retiredSchema, usageSchema } from './export-format.ts';
import { FileSource } from './file-source.ts';
import { HistoryLines } from './history-lines.ts';
import { readKeyTable } from './key-table.ts';
import { readKongFile } from './kong.ts';
import { isKongFile, KONG_KEYS } from './kong-file.ts';
import { auditSchema, hintSchema } from './support-lines.ts';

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
  const contents = contentsOf(new FileSource(path), defaults);
  const repeats = new Repeats();
  let skipped = 0;
  for (const token of contents.tokens) {
    if (skips(fingerprintOf(token))) skipped++;
    else repeats.note(fingerprintOf(token));
  }
  const kept = {
    length: contents.tokens.length - skipped,
    *[Symbol.iterator]() {
      for (const token of contents.tokens) if (!skips(fingerprintOf(token))) yield token;
    },
  };
  return { ...contents, tokens: repeats.merged(skipped > 0 ? kept : contents.tokens, fingerprintOf, sameToken) };
}

const fingerprintOf = ({ draft }: FileToken) => draft.uuid.id;

function sameToken(twin: FileToken, token: FileToken): FileToken {
  const essence = ({ draft, counters, endsAt }: FileToken) => JSON.stringify([draft, counters, endsAt]);
  if (essence(twin) === essence(token)) return token;
  throw new InputError(`${token.where}it has the secret of ${twin.where.slice(0, -2)}, but differs from that token`);
}

function contentsOf(file: FileSource, defaults: ImportDefaults): FileContents {
  const { name } = file;
  const start = file.opening.trimStart();
  if (start === '') throw new InputError(`${name}: it is empty`);
  if (/^(\/[/*]|```)/.test(start))
    throw new InputError(`${name}: it starts with a comment or a code fence; remove that`);
  const [firstLine = ''] = start.split('\n', 1);
  const isOneLine = firstLine.length >= start.trimEnd().length;
  const isWholeFile = isOneLine && [STATIC_TOKENS[0], ...KONG_KEYS].some((key) => firstLine.includes(key));
  if (/^\{.*\}$/s.test(firstLine.trim()) && !isWholeFile) return readEntries(jsonLines(file), defaults);
  const source = file.whole();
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

function readEntries(entries: Iterable<Entry>, { account, plan }: ImportDefaults): FileContents {
  if ((account ?? plan) !== undefined)
    throw new InputError('--account and --plan are for a CSV file, a list of keys or a Kong file.');
  const contents = {
    tokens: new Spool<FileToken>(),
    plans: new Spool<FileRecord>(),
    accounts: new Spool<FileRecord>(),
    retired: new Spool<RetiredSecret>(),
    deleted: new Spool<DeletedAccount>(),
    trail: new Spool<AuditRecord>(),
    hints: new Spool<Hint>(),
    leftOut: [],
  };
  const histories = new HistoryLines();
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
    const { past, grants, ...others } = rest;
    const billing = () => (past ?? grants) !== undefined && check(billingSchema, { past, grants }, locate);
    const kind = Object.keys(isRecord(rest.account) ? others : rest).join();
    if (kind === 'plan') contents.plans.push(whole(parsePlan(rest.plan, locate)));
    else if (kind === 'account') contents.accounts.push({ ...whole(parseAccount(rest.account, locate)), ...billing() });
    else if (kind === 'deleted') contents.deleted.push(readDeleted(rest.deleted, locate));
    else if (kind === 'audit') contents.trail.push(check(auditSchema, rest.audit, locate));
    else if (kind === 'hint') contents.hints.push(check(hintSchema, rest.hint, locate));
    else if (kind === 'history') histories.read(rest.history, locate);
    else if (kind === 'retired') contents.retired.push(check(retiredSchema, rest.retired, locate));
    else contents.tokens.push({ ...fileToken(rest, locate, usage !== undefined), counters });
  });
  return { ...contents, histories: histories.finish(contents.accounts, contents.leftOut) };
}

/** Without an export's first and last lines, which are there to show that it is whole. */
function* jsonLines(file: FileSource): Generator<Entry> {
  const isExport = /^\s*\{[^\n]{0,100}"tollgate_export"/.test(file.opening);
  let header: { tollgate_export: number; tokens: number } | undefined;
  let [last, count]: [Entry | undefined, number] = [undefined, 0];
  for (const [line, number] of file.lines()) {
    const locate = () => `${file.name}:${number}: `;
    const entry = { read: () => parseJson(line, locate), locate };
    if (isExport && !header) {
      header = check(headerSchema, entry.read(), locate);
      continue;
    }
    if (last) yield last;
    [last, count] = [entry, count + 1];
  }

  if (header && header.tollgate_export > 1) {
    if (isDeepStrictEqual(last?.read(), { lines: count })) return;
    throw new InputError(
      `${file.name}: its last line does not count the lines before it, so it may have been cut short. Only if you edited it on purpose, delete its first and last lines.`,
    );
  }
  if (header && header.tokens !== count) {
    throw new InputError(
      `${file.name}: its header counts ${header.tokens} tokens, but ${count} follow, so it may have been cut short. Only if you edited it on purpose, delete the first line.`,
    );
  }
  if (last) yield last;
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
