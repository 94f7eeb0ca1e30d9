import { isRecord } from '../../../input/lenient.ts';
import { quote } from '../../../input/quote.ts';
import { wordsOf } from '../../fields/field-names.ts';
import { compileGlob, matchesGlob } from '../../fields/glob.ts';
import type { Parameter } from '../../request/parameters.ts';
import { parseParameters, valueOfParameter } from '../../request/parameters.ts';
import { plainBody, strictJson } from '../body.ts';
import type { Guard, Uses } from '../guard.ts';
import { mentionsInFilter } from './filters.ts';
import { mentionsInList } from './lists.ts';
import { allOf, type Syntax } from './mentions.ts';

/** What a parameter's value is: free text, a list of fields, a filter, an index, or a value of the named fields. */
export type Role = 'text' | 'fields' | 'filter' | 'index' | { uses: readonly string[] };

/** By name. `*` in a name is any text, and `{field}` the name of a field. */
export type Roles = Readonly<Record<string, Role>>;

/** With anything else in it, a name could be an expression that the API evaluates. */
const PLAIN_PATH = /^[\p{L}\p{M}\p{N}_.*$@ -]{1,256}$/u;
const LONGEST_PATH = 256;
const AFFIX = /^(min|max|eq|neq?|not|[gl]te?|[gl]e|n?in|i?like|contains?|cont|between|from|to|than|null|exists|with)$/;

/** `body` is `any` for a route whose bodies are data to be stored, which are not read at all. */
export function parametersGuard(parameters: Roles, body: Roles | 'any', syntax?: Syntax): Guard {
  const [inUrl, inBody] = [lookUpIn(parameters), lookUpIn(body === 'any' ? {} : body)];
  const findsIndices = [parameters, body].some((roles) => Object.values(roles).includes('index'));

  return {
    readsBody: body !== 'any',
    findsIndices,
    operations: [],

    read({ request, target, presented, match }) {
      const uses: Uses = { fields: [], indices: [] };
      const take = (name: string, listed: Listed | undefined, value: unknown) => {
        if (listed) addUses(uses, listed, name, value, syntax);
        else uses.unbounded ??= `use ${quote(name)}, which the profile does not list for this route`;
      };
      const takeAll = (list: readonly Parameter[], lookUp: LookUp) => {
        for (const parameter of list)
          if (parameter.raw !== '') take(parameter.name, lookUp(parameter.name), valueOfParameter(parameter));
      };

      function takeJson(value: unknown, path: string): void {
        const listed = path === '' ? undefined : inBody(path);
        // Below a field's own name lie operators, as in `{"$or": [...]}`, and below those may lie fields again.
        if (listed?.field)
          uses.fields.push(...keysIn(value).map((key) => ({ kind: 'name', keys: [key], verb: 'filter on' }) as const));
        if (listed) take(path, listed, value);
        else if (Array.isArray(value)) for (const element of value) takeJson(element, path);
        else if (!isRecord(value)) take(path || 'the body', undefined, value);
        else for (const [key, member] of Object.entries(value)) takeJson(member, path ? `${path}.${key}` : key || '""');
      }

      takeAll(withHiddenOnes(target.parameters.filter(({ name }) => !presented.parameters.includes(name))), inUrl);
      const sent = body === 'any' ? undefined : plainBody(request);
      if (sent) {
        const isForm = sent.type.endsWith('urlencoded');
        // Some servers read JSON whatever its type is said to be, and curl calls everything a form.
        const isJson = /^\s*[[{]/.test(sent.text);
        if (isJson || !isForm) takeJson(strictJson(sent.text, 'the body'), '');
        const fields = isForm ? withHiddenOnes(parseParameters(sent.text)) : [];
        takeAll(isJson ? fields.filter(({ name }) => /^[\w.[\]-]+$/.test(name)) : fields, inBody);
      }
      // What is not listed, such as a stored preset, could name another index.
      return {
        ...uses,
        spansIndices: findsIndices && ((match.index ?? uses.indices[0]) === undefined || uses.unbounded !== undefined),
      };
    },

    example(name) {
      const isRefused = (listed: Listed | undefined) => listed === undefined || listed.field !== undefined;
      if (body !== 'any' && isRefused(inBody(name))) return { path: name, body: { [name]: 1 } };
      return isRefused(inUrl(name)) ? { path: name, search: `${name}=1` } : undefined;
    },
  };
}

/** Older servers also end a parameter at a semicolon. */
function withHiddenOnes(parameters: readonly Parameter[]): Parameter[] {
  const hidden = parameters.flatMap(({ raw }) =>
    raw
      .split(';')
      .slice(1)
      .filter((part) => part.includes('=')),
  );
  return [...parameters, ...hidden.flatMap(parseParameters)];
}

interface Listed {
  role: Role;
  /** What `{field}` stood for. */
  field?: string | undefined;
  /** Whether that was the whole name, which may then end in an operator that the profile does not know. */
  isBare?: boolean;
}
type LookUp = (name: string) => Listed | undefined;

function lookUpIn(roles: Roles): LookUp {
  const exact = new Map(Object.entries(roles).filter(([name]) => !/\*|\{field\}/.test(name)));
  const patterns = Object.entries(roles).filter(([name]) => !exact.has(name));
  return (spelled) => {
    const name = spelled.replace(/\[\d*\]$/, '');
    const role = exact.get(spelled) ?? exact.get(name);
    if (role) return { role };
    for (const [pattern, role] of patterns) {
      const [head = '', tail] = pattern.split('{field}');
      if (tail === undefined && matchesGlob(compileGlob(pattern), name)) return { role };
      if (
        tail === undefined ||
        name.length <= head.length + tail.length ||
        !name.startsWith(head) ||
        !name.endsWith(tail)
      )
        continue;
      return { role, field: name.slice(head.length, name.length - tail.length), isBare: tail === '' };
    }
    return undefined;
  };
}

function addUses(uses: Uses, listed: Listed, name: string, value: unknown, syntax: Syntax | undefined): void {
  const { role, field, isBare } = listed;
  const verb = `use ${quote(name)} on`;
  const { fields, suspects, isUnread } =
    role === 'filter'
      ? mentionsInFilter(value, syntax)
      : allOf(role === 'fields' ? textsIn(value).map((list) => mentionsInList(list, syntax)) : []);
  if (isUnread) uses.unbounded ??= `use syntax in ${quote(name)} that Tollgate cannot read`;
  for (const suspect of suspects)
    if (suspect.length <= LONGEST_PATH) uses.fields.push({ kind: 'suspect', path: pathOf(suspect), verb });

  // A client that was given no vector sends `null`.
  const compared = typeof role === 'object' && value !== null ? role.uses : [];
  for (const spelled of [...(field ? [field] : []), ...compared, ...fields]) {
    const path = pathOf(spelled);
    if (PLAIN_PATH.test(path)) uses.fields.push({ kind: 'loose', path, verb });
    else uses.unbounded ??= `use ${quote(spelled)} in ${quote(name)}`;
    if (mayHoldAnother(path.slice(0, LONGEST_PATH), role, syntax))
      uses.fields.push({ kind: 'name', keys: [path.slice(0, LONGEST_PATH)], verb });
    // A join, as Typesense writes it.
    if (path[0] === '$') uses.indices.push(path.slice(1));
  }
  if (field && isBare) uses.fields.push({ kind: 'name', keys: [field.slice(0, LONGEST_PATH)], verb });
  if (role === 'index') uses.indices.push(...textsIn(value));
}

/** `cost_desc`, `costGt` or `price-cost` may be a field of its own, or a field with something that acts on it. */
function mayHoldAnother(path: string, role: Role, syntax: Syntax | undefined): boolean {
  if (role === 'fields' && /^(asc|desc)|(asc|desc)(ending)?$/i.test(path)) return true;
  if (role !== 'fields' && role !== 'filter') return false;
  if (syntax !== undefined) return path.includes(' ') && syntax === 'typesense';
  const words = wordsOf(path);
  return /[-*$@ ]/.test(path) || (role === 'filter' && [words[0], words.at(-1)].some((word) => AFFIX.test(word ?? '')));
}

/** `supplier__name`, `supplier[name]` and `variants.0.cost` as paths, in which arrays are transparent. */
function pathOf(spelled: string): string {
  const keys = spelled.split(/(?<=[^_])__(?=[^_])|[.[\]/]/);
  return keys.filter((key, i) => key !== '' && (i === 0 || !/^\d+$/.test(key))).join('.');
}

/** In an object, such as `{"cost": "desc"}`, a key may be the field. */
function textsIn(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(textsIn);
  if (isRecord(value)) return Object.entries(value).flatMap(([key, member]) => [`${key}:`, ...textsIn(member)]);
  return value === null ? [] : [String(value)];
}

function keysIn(value: unknown): string[] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, member]) => [
    ...(Array.isArray(value) ? [] : [key.slice(0, LONGEST_PATH)]),
    ...keysIn(member),
  ]);
}
