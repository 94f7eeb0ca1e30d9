// A GraphQL reply holds only what its query selects, and a token may not select a hidden field. So the doctor compares
// the replies to two queries: one that also selects the hidden fields, and one that selects none of them.

import type { FieldNode, GraphQLSchema, IntrospectionQuery, SelectionNode, SelectionSetNode } from 'graphql';
import {
  buildClientSchema,
  getIntrospectionQuery,
  getNamedType,
  isInterfaceType,
  isLeafType,
  isObjectType,
  isRequiredArgument,
  Kind,
  parse,
  print,
  visit,
} from 'graphql';
import { compileGlob, matchesGlob } from '../../core/fields/glob.ts';
import { HIDDEN, ItemView } from '../../core/fields/item-view.ts';
import type { FieldRules, ReplyShape } from '../../core/fields/reply-shape.ts';
import { isRecord } from '../../input/lenient.ts';
import { lastKeyOf } from './advice.ts';
import { type Examination, jsonIn, type Request } from './probe.ts';

/** Keeps an added field from clashing with a key that the query has. */
const ALIAS_PREFIX = 'tollgate_doctor_';

/** Nothing, where introspection is off. */
export async function fetchSchema({ probe, request, url }: Examination, secret: string) {
  const query = getIntrospectionQuery({ descriptions: false });
  const asking =
    request.body === undefined
      ? { path: `${url.pathname}?query=${encodeURIComponent(query.replace(/\s+/g, ' '))}` }
      : { body: JSON.stringify({ query }) };
  try {
    const reply: { data: IntrospectionQuery } = JSON.parse((await probe(secret, asking)).body.toString());
    return buildClientSchema(reply.data, { assumeValid: true });
  } catch {
    return undefined;
  }
}

function fieldsOf(schema: GraphQLSchema | undefined, typeName: string | undefined) {
  const type = schema?.getType(typeName ?? '');
  return isObjectType(type) || isInterfaceType(type) ? Object.values(type.getFields()) : [];
}

export function fieldNamesIn(schema: GraphQLSchema): string[] {
  const types = Object.keys(schema.getTypeMap()).filter((name) => !name.startsWith('__'));
  return [...new Set(types.flatMap((type) => fieldsOf(schema, type).map(({ name }) => name)))];
}

/** The request without the fields that the rules keep it from selecting. */
export function withoutHiddenFields(request: Request, rules: FieldRules, shape: ReplyShape): Request {
  const view = new ItemView(rules, shape);
  return reselected(request, undefined, (selections, path) => {
    const kept = selections.filter((node) => {
      if (node.kind !== Kind.FIELD || node.name.value.startsWith('__')) return true;
      const own = `${path}.${node.name.value}`;
      return node.selectionSet ? view.visibility(own) !== HIDDEN : view.keepsSomeOf(own);
    });
    return kept.length > 0 ? kept : [{ kind: Kind.FIELD, name: { kind: Kind.NAME, value: '__typename' } }];
  });
}

/** The request with the hidden fields of each object that it selects, and those that a misplaced rule may mean. */
export function withHiddenFields(
  request: Request,
  rules: FieldRules,
  shape: ReplyShape,
  schema: GraphQLSchema,
): Request {
  const view = new ItemView(rules, shape);
  const restricted = rules.deny.filter((rule) => !/(^|\.)\*+$/.test(rule)).map((rule) => compileGlob(lastKeyOf(rule)));
  const readable = (type: string | undefined) =>
    fieldsOf(schema, type).filter(({ args }) => !args.some(isRequiredArgument));
  const scalarsOf = (type: string) => readable(type).filter((field) => isLeafType(getNamedType(field.type)));

  return reselected(request, schema, (selections, path, type) => [
    ...selections,
    ...readable(type).flatMap((field) => {
      const [own, fieldType] = [`${path}.${field.name}`, getNamedType(field.type)];
      const isNamed = view.isRestricted(own) || restricted.some((glob) => matchesGlob(glob, field.name));
      if (isLeafType(fieldType)) return isNamed || !view.keepsSomeOf(own) ? [added(field.name)] : [];
      // An allow list hides every other relation too, which would be most of the database.
      const scalars = isNamed ? scalarsOf(fieldType.name).map(({ name }) => added(name)) : [];
      return scalars.length > 0 ? [added(field.name, scalars)] : [];
    }),
  ]);
}

const added = (name: string, selections?: FieldNode[]): FieldNode => ({
  kind: Kind.FIELD,
  alias: { kind: Kind.NAME, value: ALIAS_PREFIX + name },
  name: { kind: Kind.NAME, value: name },
  ...(selections && { selectionSet: { kind: Kind.SELECTION_SET, selections } }),
});

/** Gives what to select of the object at `path`. */
type Choose = (
  selections: readonly SelectionNode[],
  path: string,
  type: string | undefined,
) => readonly SelectionNode[];

/** For a request that the guard has read, in the URL, in the body or in a batch. */
function reselected(request: Request, schema: GraphQLSchema | undefined, choose: Choose): Request {
  function inDocument(document: unknown): unknown {
    if (Array.isArray(document)) return document.map(inDocument);
    if (!isRecord(document) || typeof document.query !== 'string') return document;
    return {
      ...document,
      extensions: withoutHash(document.extensions),
      query: rewrite(document.query, schema, choose),
    };
  }
  if (request.body !== undefined) return { ...request, body: JSON.stringify(inDocument(jsonIn(request.body))) };
  const path = request.path.replace(/(?<=[?&])query=[^&]*/, (raw) => {
    const query = rewrite(new URLSearchParams(raw).get('query') ?? '', schema, choose);
    return `query=${encodeURIComponent(query.replace(/\n\s*/g, ' '))}`;
  });
  const extensions = (raw: string) =>
    JSON.stringify(withoutHash(jsonIn(new URLSearchParams(raw).get('extensions') ?? '')) ?? {});
  return {
    ...request,
    path: path.replace(/(?<=[?&])extensions=[^&]*/, (raw) => `extensions=${encodeURIComponent(extensions(raw))}`),
  };
}

/** A persisted query's hash is that of the old text. */
const withoutHash = (extensions: unknown) =>
  isRecord(extensions) ? { ...extensions, persistedQuery: undefined } : extensions;

/** Fragments are written out, since one may lie at several paths. */
function rewrite(query: string, schema: GraphQLSchema | undefined, choose: Choose): string {
  const { definitions } = parse(query);
  const fragments = definitions.filter((each) => each.kind === Kind.FRAGMENT_DEFINITION);

  function walk(set: SelectionSetNode, path: string, type: string | undefined, open: string[]): SelectionSetNode {
    const selections = set.selections.flatMap((node): SelectionNode[] => {
      if (node.kind === Kind.FIELD) {
        const { name, selectionSet } = node;
        if (!selectionSet || name.value.startsWith('__')) return [node];
        const fieldType = getNamedType(fieldsOf(schema, type).find((field) => field.name === name.value)?.type);
        return [{ ...node, selectionSet: walk(selectionSet, `${path}.${name.value}`, fieldType?.name, open) }];
      }
      const spread = node.kind === Kind.FRAGMENT_SPREAD ? node.name.value : undefined;
      if (spread && open.includes(spread)) return [];
      const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : fragments.find(({ name }) => name.value === spread);
      if (!fragment) return [];
      const { typeCondition } = fragment;
      const within = spread ? [...open, spread] : open;
      const selectionSet = walk(fragment.selectionSet, path, typeCondition?.name.value ?? type, within);
      const directives = node.directives ?? [];
      return [{ kind: Kind.INLINE_FRAGMENT, ...(typeCondition && { typeCondition }), directives, selectionSet }];
    });
    return { ...set, selections: choose(selections, path, type) };
  }

  const operations = definitions.filter((each) => each.kind === Kind.OPERATION_DEFINITION);
  return operations
    .map((operation) => {
      const selectionSet = walk(operation.selectionSet, 'data', schema?.getRootType(operation.operation)?.name, []);
      // Servers refuse a variable that is declared and not used.
      const used = new Set<string>();
      const rest = { ...operation, selectionSet, variableDefinitions: [] };
      visit(rest, { Variable: ({ name }) => void used.add(name.value) });
      const variableDefinitions = (operation.variableDefinitions ?? []).filter(({ variable }) =>
        used.has(variable.name.value),
      );
      return print({ ...rest, variableDefinitions });
    })
    .join('\n');
}
