// Keys as people keep them: a spreadsheet's CSV, or a plain list.

import { CsvError, parse } from 'csv-parse/sync';
import { forCustomers } from '../../../core/token/endpoint.ts';
import { InputError } from '../../../input/input-error.ts';
import { quote } from '../../../input/quote.ts';
import { parseEnd } from '../../../input/time.ts';
import type { FileContents } from '../../../manage/importing/contents.ts';
import { readEach } from '../../../manage/importing/contents.ts';
import type { HeldContents, ImportDefaults } from './contents.ts';
import { noContents, partialToken } from './contents.ts';
import { IS_PLACEHOLDER, isPlaceholder } from './placeholders.ts';

/** What each column may be called, without case, spaces or punctuation. */
const COLUMNS = {
  key: /^(api|access|secret)?(key|token|secret)s?$/,
  name: /^((api)?key|token)?(name|label)$/,
  app: /^app(id)?$/,
  account: /^(account|customer)(id)?$/,
  plan: /^(plan|tier)$/,
  billing_day: /^billingday$/,
  expires: /^(expires?(at|on)?|expiry(date)?|expiration(date)?|validuntil)$/,
  state: /^(state|status|active|enabled)$/,
  suspended: /^(suspended|disabled)$/,
  requests_limit: /^(requests?|rate)?limits?$|^quota$/,
  visitor_limits: /^visitorlimits?$/,
  ips: /^(allowed)?ips?$/,
  http_referrers: /^(http)?referr?ers?$/,
  apis: /^apis$/,
  endpoints: /^endpoints?$/,
  indices: /^(index|indices)$/,
  restricted_fields: /^restrict(edfields)?$/,
  allowed_fields: /^allow(edfields)?$/,
  queryable_fields: /^queryable(fields)?$/,
};
type Column = keyof typeof COLUMNS;
type Row = { [Name in Column]?: string };

const DELIMITERS = [',', ';', '\t', '|'];
const MOST_TITLE_LINES = 10;

/** A heading, a total or a note such as "N/A" must not become a secret that anyone can guess. */
const isLikeAKey = (text: string) =>
  /^\S{8,}$/.test(text) && !/^([A-Z]?[a-z]{1,15}|[A-Z]{1,16}|\W+)$|^[a-z_-]{0,12}(key|token|secret)s?$/.test(text);
const NO_KEY = 'is no key: one has 8 or more characters, and is more than a word. JSON Lines can import any';

const columnOf = (heading: string) =>
  (Object.keys(COLUMNS) as Column[]).find((name) =>
    COLUMNS[name].test(heading.toLowerCase().replace(/[^\p{L}\d]/gu, '')),
  );

const isRemark = (line: string) => /^\s*(#|$)/.test(line);

/** Returns nothing if the text is neither a table with a key column nor a list of keys. */
export function readKeyTable(source: string, name: string, defaults: ImportDefaults): FileContents | undefined {
  const lines = source.split('\n');
  const start = lines.findIndex((line) => !isRemark(line) && !/^"?sep=.|^[,;\s]*$/.test(line));
  const heading = lines[start] ?? '';
  for (let at = start; at >= 0 && at < start + MOST_TITLE_LINES; at++) {
    const line = lines[at] ?? '';
    // A title may stand above the heading, which is then told from a lone word by its other columns.
    const isHeading = (cells: string[]) =>
      cells.some((cell) => !cell.includes(':') && columnOf(cell) === 'key') &&
      (at === start || cells.filter(columnOf).length > 1);
    const [delimiter] = DELIMITERS.filter((each) => isHeading(line.split(each))).sort(
      (a, b) => line.split(b).length - line.split(a).length,
    );
    if (delimiter === undefined) continue;
    const contents = readRows(cellsOf(source, name, delimiter, at), name, defaults);
    if (at > start) contents.leftOut.push(`What stands above line ${at + 1} is taken for a title.`);
    return contents;
  }

  if (/^[^:]*[,;\t]/.test(heading.trim()) && !heading.startsWith('- '))
    throw new InputError(`${name}:${start + 1}: must name the columns, and one of them "key"`);
  const keys = lines.flatMap((line, i) => (isRemark(line) ? [] : { record: [line.trim()], line: i + 1 }));
  if (keys.length === 0 || /:$|:\s|^-(\s|--|$)|^%YAML/.test(heading.trim())) return undefined;
  readEach(keys, ({ record: [key = ''], line }) => {
    if (isPlaceholder(key)) throw new InputError(`${name}:${line}: this line ${IS_PLACEHOLDER}`);
    if (/^[A-Z][A-Z\d]*_[A-Z\d_]+=[^=]/.test(key))
      throw new InputError(`${name}:${line}: this line sets a variable; leave only the key`);
    if (!isLikeAKey(key) || !/^[\w.~+/=:$!#%&*?^-]+$/.test(key))
      throw new InputError(`${name}:${line}: this line ${NO_KEY}`);
  });
  return readRows([{ record: ['key'], line: 0 }, ...keys], name, defaults);
}

interface Cells {
  record: string[];
  line: number;
}

function cellsOf(source: string, name: string, delimiter: string, start: number): Cells[] {
  const rows: Cells[] = [];
  try {
    parse(source.split('\n').slice(start).join('\n'), {
      delimiter,
      trim: true,
      relax_column_count: true,
      on_record: (record, { lines }) => void rows.push({ record, line: start + lines }),
    });
  } catch (error) {
    // The library's own message quotes the line, which may hold a secret.
    if (error instanceof CsvError)
      throw new InputError(`${name}:${start + Number(error.lines)}: not valid CSV; check its quotes`);
    throw error;
  }
  return rows.filter(({ record }) => record.some(Boolean));
}

function readRows([first, ...rows]: Cells[], name: string, defaults: ImportDefaults): FileContents {
  const headings = first?.record ?? [];
  const columns = headings.map(columnOf);
  const twice = columns.find((column, i) => column && columns.indexOf(column) !== i);
  if (twice) throw new InputError(`${name}:${first?.line}: two columns mean "${twice}"; remove or rename one`);
  if (rows.length === 0) throw new InputError(`${name}: it has a heading and no keys`);

  const contents = noContents();
  const unread = headings.flatMap((heading, i) =>
    !columns[i] && rows.some(({ record }) => record[i]) ? (heading ? quote(heading) : String(i + 1)) : [],
  );
  const limits = unread.filter((heading) =>
    /limit|quota|\b(rate|rp[smhd]|qps)\b|(requests|calls).*(per|\/)/i.test(heading),
  );
  if (limits.length > 0)
    contents.leftOut.push(
      `The limits under ${limits.join(' and ')} are not carried over. Write them in a column "limit", as in 100/day.`,
    );
  for (const heading of unread.filter((each) => !limits.includes(each)))
    contents.leftOut.push(`The column ${heading} is not carried over.`);
  readEach(rows, ({ record, line }) => {
    const where = `${name}:${line}: `;
    if (isRemark(record.find(Boolean) ?? '') && !isLikeAKey(record[columns.indexOf('key')] ?? '')) return;
    // A row that is cut short or shifted would lose a rule in silence.
    if (record.length < headings.length || record.slice(headings.length).some(Boolean))
      throw new InputError(`${where}has ${record.length} cells where the heading has ${headings.length}`);
    // Some files repeat their heading, whose word "key" must not become a secret.
    if (record.every((cell, i) => cell === headings[i])) return;
    const row: Row = Object.fromEntries(
      columns.flatMap((column, i) => (column && record[i] ? [[column, unwrapped(record[i])]] : [])),
    );
    try {
      addRow(contents, row, where, defaults);
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(error.problems.map((problem) => (problem.startsWith(where) ? problem : where + problem)))
        : error;
    }
  });
  return contents;
}

/** The ways in which people keep a spreadsheet from taking text for a number or a formula. */
const unwrapped = (cell: string) => cell.replace(/^="(.*)"$/s, '$1').replace(/^'(?=[=+\-@\d])/, '');

function addRow(contents: HeldContents, row: Row, where: string, defaults: ImportDefaults): void {
  const { key, name, app = defaults.app(), account = defaults.account, plan, billing_day } = row;
  if (key === undefined) throw new InputError('has no key');
  if (/^\d([.,]\d+)?E\+\d+$|^#[A-Z/\d]+[!?]?$/.test(key))
    throw new InputError('a spreadsheet has turned its key into a number or an error; save the column as text');
  if (isPlaceholder(key)) throw new InputError(`its key ${IS_PLACEHOLDER}`);
  if (!isLikeAKey(key)) throw new InputError(`what stands under "key" ${NO_KEY}`);
  if (account === undefined && (plan ?? defaults.plan ?? billing_day) !== undefined)
    throw new InputError('has a plan or a billing day, and no account for it');

  const list = (column: Column, between = /[,;|\n]/) =>
    row[column]
      ?.split(between)
      .map((entry) => entry.trim())
      .filter(Boolean);
  const words = /[,;|\s]/;
  const metadata = {
    name,
    requests_limit: limitsIn(row.requests_limit),
    http_referrers: list('http_referrers', words),
    restricted_fields: list('restricted_fields'),
    allowed_fields: list('allowed_fields'),
    queryable_fields: list('queryable_fields'),
  };
  const token = {
    uuid: key,
    app_uuid: app,
    endpoints: list('endpoints'),
    indices: list('indices'),
    metadata,
    account,
    suspended: row.suspended ?? (row.state && isOff(row.state)),
    apis: list('apis', words),
    ips: list('ips', words),
    visitor_limits: limitsIn(row.visitor_limits),
  };
  contents.tokens.push({
    ...partialToken(token, account ? [] : forCustomers(defaults.endpoints), where),
    endsAt: endIn(row.expires),
  });
  const keys = { ...(plan && { plan }), ...(billing_day && { billing_day }) };
  if (account)
    contents.accounts.push({
      app,
      id: account,
      keys,
      ifNew: { plan: defaults.plan },
      isWhole: false,
      counters: [],
      where,
    });
}

function isOff(state: string): boolean {
  if (/^(active|enabled|true|yes|y|on|1)$/i.test(state)) return false;
  if (/^(suspended|disabled|inactive|revoked|blocked|expired|cancell?ed|false|no|n|off|0)$/i.test(state)) return true;
  throw new InputError(`the state ${quote(state)} must be active or suspended`);
}

function limitsIn(cell: string | undefined): string[] | undefined {
  if (cell === undefined || /^(none|unlimited)$/i.test(cell)) return undefined;
  const rules = cell
    .replace(/(?<=\d),(?=\d{3}\b)/g, '')
    .split(/\s*[,;|\n]\s*|(?<=[a-z])\s+(?=\d)/i)
    .filter(Boolean);
  const bare = rules.find((rule) => !/\/|\sper\s/i.test(rule));
  if (bare) throw new InputError(`the limit ${quote(bare)} needs a window, such as /day, /month or /life`);
  return rules;
}

/** A spreadsheet rewrites dates in its country's order. Those that can be read in only one way are taken. */
function endIn(cell: string | undefined): number | undefined {
  if (cell === undefined || /^never$/i.test(cell)) return undefined;
  const [, a = '', mark, b = '', year, time] = /^(\d\d?)([./-])(\d\d?)\2(\d{4})(.*)$/.exec(cell) ?? [];
  if (year === undefined) return parseEnd(cell);
  if (mark === '.' || Number(a) > 12 || Number(a) === Number(b)) return parseEnd(`${year}-${b}-${a}${time}`);
  if (Number(b) > 12) return parseEnd(`${year}-${a}-${b}${time}`);
  throw new InputError(`${quote(cell)} could be two different days; write the year first, as in 2027-01-31`);
}
