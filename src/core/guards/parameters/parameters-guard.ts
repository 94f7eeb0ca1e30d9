import { isRecord } from '../../../input/lenient.ts';
import { quote } from '../../../input/quote.ts';
import { compileGlob, matchesGlob } from '../../fields/glob.ts';
import type { Parameter } from '../../request/parameters.ts';
import { parseParameters, valueOfParameter } from '../../request/parameters.ts';
import { plainBody, strictJson } from '../body.ts';
import type { Guard, Uses } from '../guard.ts';
import { fieldsInFilter, fieldsInList } from './expressions.ts';

/** What a parameter's value is: free text, a list of fields, a filter, an index, or a value of the named fields. */
export type Role = 'text' | 'fields' | 'filter' | 'index' | { uses: readonly string[] };

/** By name. `*` in a name is any text, and `{field}` the name of a field. */
export type Roles = Readonly<Record<string, Role>>;

/** With anything else in it, a name could be an expression that the API evaluates. */
const PLAIN_PATH = /^[\p{L}\p{M}\p{N}_.*$@ -]{1,256}$/u;

/** `body` is `any` for a route whose bodies are data to be stored, which are not read at all. */
export function parametersGuard(parameters: Roles, body: Roles | 'any'): Guard {
  const [inUrl, inBody] = [lookUpIn(parameters), lookUpIn(body === 'any' ? {} : body)];
  const findsIndices = [parameters, body].some((roles) => Object.values(roles).includes('index'));

  return {
    readsBody: body !== 'any',
    findsIndices,
    operations: [],

    read({ request, target, presented, match }) {
      const uses: Uses = { fields: [], indices: [] };
      const take = (name: string, listed: Listed | undefined, values: readonly string[]) => {
        if (listed) addUses(uses, listed, name, values);
        else uses.unbounded ??= `use ${quote(name)}, which the profile does not list for this route`;
      };
      const takeAll = (list: readonly Parameter[], lookUp: LookUp) => {
        for (const parameter of list)
          if (parameter.raw !== '') take(parameter.name, lookUp(parameter.name), [valueOfParameter(parameter)]);
      };

      function takeJson(value: unknown, path: string): void {
        const listed = path === '' ? undefined : inBody(path);
        // Below a field's own name lie operators, as in `{"$or": [...]}`, and below those may lie fields again.
        if (listed?.field)
          uses.fields.push(...keysIn(value).map((key) => ({ kind: 'name', keys: [key], verb: 'filter on' }) as const));
        if (listed) take(path, listed, textsIn(value));
        else if (Array.isArray(value)) for (const element of value) takeJson(element, path);
        else if (!isRecord(value)) take(path || 'the body', undefined, []);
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

function addUses(uses: Uses, { role, field, isBare }: Listed, name: string, values: readonly string[]): void {
  const verb = `use ${quote(name)} on`;
  const inValues =
    role === 'fields' ? values.flatMap(fieldsInList) : role === 'filter' ? values.flatMap(fieldsInFilter) : [];
  for (const spelled of [...(field ? [field] : []), ...(typeof role === 'object' ? role.uses : []), ...inValues]) {
    const path = pathOf(spelled);
    if (PLAIN_PATH.test(path)) uses.fields.push({ kind: 'loose', path, verb });
    else uses.unbounded ??= `use ${quote(spelled)} in ${quote(name)}`;
    // `cost_desc` or `costDesc` may be a field of its own, or a direction on one.
    if (role === 'fields' && /^(asc|desc)|(asc|desc)(ending)?$/i.test(path))
      uses.fields.push({ kind: 'name', keys: [path.slice(0, 256)], verb });
    // A join, as Typesense writes it.
    if (path[0] === '$') uses.indices.push(path.slice(1));
  }
  if (field && isBare) uses.fields.push({ kind: 'name', keys: [field.slice(0, 256)], verb });
  if (role === 'index') uses.indices.push(...values);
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
    ...(Array.isArray(value) ? [] : [key.slice(0, 256)]),
    ...keysIn(member),
  ]);
}
