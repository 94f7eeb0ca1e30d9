// Finds the fields that arguments name. We have no schema, so this goes by how schemas are commonly written.

import type { ValueNode, VariableDefinitionNode } from 'graphql';
import { isRecord } from '../../../input/lenient.ts';
import { quote } from '../../../input/quote.ts';
import { wordsOf } from '../../fields/field-names.ts';
import { compileGlob, matchesGlob } from '../../fields/glob.ts';
import type { FieldUse } from '../guard.ts';
import { TooLarge, Unreadable } from '../guard.ts';
import { mentionsInFilter } from '../parameters/filters.ts';
import { mentionsInList } from '../parameters/lists.ts';
import type { Mentions } from '../parameters/mentions.ts';

/** Arguments, or keys inside them, that carry fields. A `*` in a name is any text. */
export interface Carriers {
  /** Its keys are fields, as in `where: {cost: {gt: 5}}`. */
  filters: readonly string[];
  /** Its keys and its values are, as in `orderBy: COST_DESC` or `sort: "-cost"`. */
  sorts: readonly string[];
  /** Its own name is, as in `cost_gt: 5`. */
  named: readonly string[];
}

export const USUAL_CARRIERS: Carriers = {
  filters: ['where', 'filter', 'filters', 'condition', 'having'],
  sorts: ['order', 'orderBy', 'ordering', 'sort', 'sortBy', 'sortKey', 'groupBy', 'distinct', 'distinctOn'],
  named: ['*_gt', '*_gte', '*_lt', '*_lte', '*_in', '*_contains', 'min_*', 'max_*'],
};

export interface Variable {
  definition: VariableDefinitionNode;
  value: unknown;
}

export type Variables = (name: string) => Variable | undefined;

/** An enum's value, or text that a variable may hold in place of one. */
class Word {
  readonly text: string;
  constructor(text: string) {
    this.text = text;
  }
}

const OPERATORS = new Set(
  `and or not eq ne neq equals equal to gt gte lt lte greater less than in nin is null contains icontains contain like ilike
   starts ends with between exists some every none any all has mode asc desc ascending descending nulls first last direction
   order sort by field column key min max exact iexact regex matches insensitive`.split(/\s+/),
);
/** Operators' names that a field may have too, as it does where an operator follows. */
const ALSO_FIELDS = /^(order|sort|key|field|column|direction|mode|first|last)$/i;
const FREE_TEXT = /^(q|query|search|text|term|keywords?)$/i;
const LISTS = ['', 'edges.node.', 'nodes.', 'items.', 'results.', 'data.'];
const DEEPEST = 64;
const LONGEST_NAME = 256;

export function checkNameLength({ length }: string): void {
  if (length > LONGEST_NAME) throw new TooLarge(`A name may be at most ${LONGEST_NAME} characters long.`);
}

/** In `{field: COST, value: 5}` or `sortField: "cost"`, the field is a value. */
const takesField = (key = '') => /^(fields?|columns?|by)$/.test(wordsOf(key).at(-1) ?? '');

/** Text under `filter` may be only words to search for, so it counts as a filter once it compares something. */
const COMPARES =
  /[:=<>~]|\w\(|\s(?:eq|ne|[gl][te]|IN|IS|TO|EXISTS|CONTAINS|STARTS|LIKE|BETWEEN|in\s*[([]|is null|like\s+['"])(?!\p{L})/u;

/** Where it cannot be read, any of its words may be a field. */
function fieldsOf(text: string, { fields, isUnread }: Mentions): string[] {
  return isUnread ? (text.match(/\p{L}[\p{L}\p{N}_.]{0,255}/gu) ?? []) : fields;
}

const fieldsInList = (text: string) => fieldsOf(text, mentionsInList(text, undefined));
const fieldsInFilter = (text: string) => (COMPARES.test(text) ? fieldsOf(text, mentionsInFilter(text, undefined)) : []);

export function valueOfNode(node: ValueNode, variables: Variables): unknown {
  switch (node.kind) {
    case 'EnumValue':
      return new Word(node.value);
    case 'ListValue':
      return node.values.map((value) => valueOfNode(value, variables));
    case 'ObjectValue':
      // A list of pairs, since a server that does not validate may take either of a repeated key.
      return node.fields.map(({ name, value }) => ({ [name.value]: valueOfNode(value, variables) }));
    case 'Variable': {
      const { definition, value } = variables(node.name.value) ?? {};
      if (!definition) throw new Unreadable(`the variable $${node.name.value.slice(0, 64)} is not declared`);
      if (value === undefined) return definition.defaultValue && valueOfNode(definition.defaultValue, variables);
      let { type } = definition;
      while (type.kind !== 'NamedType') type = type.type;
      return /^(String|ID)$/.test(type.name.value) ? value : withWords(value, true);
    }
    default:
      return 'value' in node ? node.value : null;
  }
}

/** In JSON an enum looks like text. It is taken for one if it is the whole variable, or in capitals. */
function withWords(value: unknown, isWhole: boolean, key = ''): unknown {
  if (Array.isArray(value)) return value.map((element) => withWords(element, isWhole, key));
  if (isRecord(value))
    return Object.entries(value).map(([name, member]) => ({ [name]: withWords(member, false, name) }));
  if (typeof value !== 'string' || !/^[A-Za-z_]\w{0,255}$/.test(value)) return value;
  const isEnum = isWhole || (value === value.toUpperCase() && !FREE_TEXT.test(key));
  return isEnum ? new Word(value) : value;
}

/** Prepares a function that reports the uses of one argument of the field at `path`. */
export function argumentReader({ filters, sorts, named }: Carriers) {
  const matcher = (names: readonly string[]) => {
    const globs = names.map((name) =>
      compileGlob(
        name
          .split('*')
          .map((piece) => piece.replace(/[^_]+/g, (word) => wordsOf(word).join('_')))
          .join('*'),
      ),
    );
    return (key: string) => globs.some((glob) => matchesGlob(glob, wordsOf(key).join('_')));
  };
  const [isFilter, isSort, isNamed] = [matcher(filters), matcher(sorts), matcher(named)];

  return (path: string, argument: string, given: unknown, report: (use: FieldUse) => void): void => {
    const verb = `use ${quote(argument)} on`;
    function name(keys: readonly string[]): void {
      checkNameLength(keys.at(-1) ?? '');
      report({ kind: 'name', keys: [...path.split('.'), ...keys], verb });
    }
    const guess = (chain: readonly string[]) => {
      const paths = pathsFor(chain).flatMap((each) => LISTS.map((list) => `${path}.${list}${each}`));
      if (paths.length > 0) report({ kind: 'guess', paths, verb });
    };

    /** `chain` is the keys since a carrier began, which spell a field's path. */
    function visit(
      value: unknown,
      keys: readonly string[],
      role: 'filter' | 'sort' | undefined,
      chain: readonly string[],
    ): void {
      if (keys.length > DEEPEST) throw new TooLarge(`An argument may be nested at most ${DEEPEST} deep.`);
      if (Array.isArray(value) && (value.length > 0 || !role))
        for (const element of value) visit(element, keys, role, chain);
      else if (value instanceof Word || typeof value === 'string') {
        const text = value instanceof Word ? value.text : value;
        const inText =
          role === 'sort' ? fieldsInList(text) : role === 'filter' && chain.length === 0 ? fieldsInFilter(text) : [];
        const isNaming = /^[\w.]{1,256}$/.test(text) && takesField(keys.at(-1));
        for (const field of value instanceof Word || isNaming ? [text] : inText) name([...keys, field]);
        const isField =
          (isNaming && role === 'filter') ||
          (value instanceof Word && /^(field|column|key|by)$/i.test(keys.at(-1) ?? ''));
        const tails = isField ? [text] : inText;
        for (const field of tails)
          guess([...(isField || isNaming ? chain.slice(0, -1) : chain), ...field.split(/\.|__/)]);
        if (role && tails.length === 0) guess(chain);
      } else if (isRecord(value)) {
        for (const [key, member] of Object.entries(value)) enter(key, member, keys, role, chain);
      } else if (role && value !== undefined) guess(chain);
    }

    function enter(
      key: string,
      value: unknown,
      keys: readonly string[],
      role: 'filter' | 'sort' | undefined,
      chain: readonly string[],
    ): void {
      name([...keys, key]);
      const starts = isSort(key) && role !== 'filter' ? 'sort' : isFilter(key) ? 'filter' : undefined;
      if (starts) visit(value, [...keys, key], starts, chain);
      else if (role || isNamed(key)) visit(value, [...keys, key], role ?? 'filter', [...chain, key]);
      else visit(value, [...keys, key], undefined, chain);
    }

    enter(argument, given, [], undefined, []);
  };
}

/** The paths that a chain of keys may mean, once its operators are gone. There is none if it is all operators. */
function pathsFor(chain: readonly string[]): string[] {
  const named = chain.filter(
    (key, i) => !wordsOf(key).every((word) => OPERATORS.has(word)) || (i < chain.length - 1 && ALSO_FIELDS.test(key)),
  );
  const names = named.map((key) => {
    const words = wordsOf(key);
    const start = Number(words.length > 1 && /^(min|max)$/.test(words[0] ?? ''));
    return words.slice(start, words.findLastIndex((word) => !OPERATORS.has(word)) + 1 || 1);
  });
  const camel = (words: string[]) =>
    words.map((word, i) => (i === 0 ? word : word.charAt(0).toUpperCase() + word.slice(1))).join('');
  const spellings = [named, names.map(camel), names.map((words) => words.join('_'))];
  return named.length === 0 ? [] : [...new Set(spellings.map((keys) => keys.join('.')))];
}
