// A route's `parameters` and `body`. What is not listed in them is closed to field-limited tokens.

import type { Role } from '../../core/guards/parameters/parameters-guard.ts';
import { quote } from '../../input/quote.ts';
import { orUndecided, Undecided } from './documents.ts';
import { type Node, type OpenApiFile, textOf } from './openapi-file.ts';
import type { Operation } from './operations.ts';
import { guessRole } from './roles.ts';
import type { Schemas } from './schemas.ts';

type Named = [name: string, schema: unknown];

const PLACES = ['query', 'querystring', 'header', 'path', 'cookie', 'body', 'formData'];

const schemasIn = (file: OpenApiFile, content: unknown) =>
  Object.values(file.object(content)).map((media) => file.object(media).schema);

/** What a parameter puts into the URL's query. */
function inQuery(file: OpenApiFile, schemas: Schemas, parameter: Node): Named[] {
  const { name, in: place, schema, content } = parameter;
  if (!PLACES.includes(textOf(place))) throw new Undecided(`${quote(textOf(name))} does not say where it is sent`);
  // A Swagger parameter is its own schema.
  if (place === 'query') return [[textOf(name), schema ?? schemasIn(file, content)[0] ?? parameter]];
  if (place !== 'querystring') return [];
  const form = file.object(file.object(content)['application/x-www-form-urlencoded']);
  const named = [...schemas.allPropertiesOf(form.schema)];
  if (named.length === 0) throw new Undecided('the query string is not described as a form');
  return named;
}

/** Nothing for an operation that takes no body. */
function bodyKeysOf(file: OpenApiFile, schemas: Schemas, node: Node, parameters: Node[]): (() => Named[]) | undefined {
  const at = (place: string) => parameters.filter((each) => each.in === place);
  const bodies = [...schemasIn(file, file.object(node.requestBody).content), ...at('body').map(({ schema }) => schema)];
  const fields = at('formData').map((each): Named => [textOf(each.name), each]);
  if (bodies.length + fields.length === 0) return undefined;
  return () => [...bodies.flatMap((schema) => [...schemas.allPropertiesOf(schema)]), ...fields];
}

export function guardKeys(
  file: OpenApiFile,
  schemas: Schemas,
  { method, path, node, parameters: given }: Operation,
  replies: unknown[],
  doubts: string[],
): object {
  const hasItem = schemas.itemProperties.length > 0;
  const top = replies.flatMap((reply) => [...schemas.propertiesOf(reply)]);
  const fields = hasItem ? schemas.itemProperties : top.map(([name]) => name);
  const isList = (property: unknown) =>
    schemas.partsOf(property).some(({ type }) => [type].flat().includes('array')) &&
    schemas.allPropertiesOf(property).size > 0;
  const holdsList = () => replies.some((reply) => [...schemas.allPropertiesOf(reply).values()].some(isList));
  // Rules then start at the envelope, while parameters name the fields of what is in it. What is unread may be one.
  const isEnvelope = !hasItem && orUndecided(holdsList) !== false;

  function roleOf(name: string, schema: unknown): Role | undefined {
    const parts = schemas.partsOf(schema);
    const choices = parts.flatMap((part) => [...file.list(part.enum), ...('const' in part ? [part.const] : [])]);
    const guessed = /^[\w.[\]$-]+$/.test(name) ? guessRole(name, choices, fields) : undefined;
    // An object under a harmless name, as in {"page": {"sort": "cost"}}, is no free text.
    const isObject = parts.some(({ type, properties }) => [type].flat().includes('object') || properties);
    return (guessed === 'text' ? isObject : isEnvelope) ? undefined : guessed;
  }

  function rolesOf(named: Named[], what: string): Record<string, Role> {
    const roles = [...new Map(named)].flatMap(([name, schema]): [string, Role][] => {
      const role = orUndecided(() => roleOf(name, schema));
      if (role && !(role instanceof Undecided)) return [[name, role]];
      const why = role ? `, since ${role.message}` : isEnvelope ? ' without --item' : '';
      doubts.push(`What the ${what} ${quote(name)} does is not clear${why}. List it to open it.`);
      return [];
    });
    return Object.fromEntries(roles);
  }

  const inUrl = given.flatMap((each) => {
    const named = each instanceof Undecided ? each : orUndecided(() => inQuery(file, schemas, each));
    if (!(named instanceof Undecided)) return named;
    doubts.push(`Among its parameters, ${named.message}.`);
    return [];
  });
  const parameters = rolesOf(inUrl, 'parameter');

  const body = orUndecided(() => {
    const known = given.filter((each): each is Node => !(each instanceof Undecided));
    const readKeys = bodyKeysOf(file, schemas, node, known);
    if (readKeys === undefined) return undefined;
    // A record that is stored, as against a search that is posted.
    const isSearch = /(search|query|find|filter|list|lookup|export)[^/]*\/?$/i.test(path);
    const isCreated = method === 'POST' && '201' in file.object(node.responses) && !isSearch;
    if (method === 'PUT' || method === 'PATCH' || isCreated) return 'any';
    const keys = readKeys();
    const isRecordOfItem =
      method === 'POST' &&
      keys.length > 1 &&
      keys.every(([name]) => fields.includes(name)) &&
      !isSearch &&
      !/search|query|find|filter/i.test(path);
    if (keys.length === 0) doubts.push('The keys of its body are not described. List them to open them.');
    return isRecordOfItem ? 'any' : rolesOf(keys, 'body key');
  });
  if (!(body instanceof Undecided)) return { parameters, body };
  doubts.push(`In its body, ${body.message}.`);
  return { parameters };
}
