import { formatOf } from '../../core/fields/reply-format.ts';
import type { Role } from '../../core/guards/parameters/parameters-guard.ts';
import { isBasic } from '../../core/profile/credentials.ts';
import { noted } from '../../envoy/config/commented-yaml.ts';
import { InputError } from '../../input/input-error.ts';
import { isRecord } from '../../input/lenient.ts';
import { printable, quote } from '../../input/quote.ts';
import type { Node } from './openapi-file.ts';
import { arrayOf, type OpenApiFile, objectOf, textOf } from './openapi-file.ts';
import { guessRole } from './roles.ts';
import { Schemas, Undecided } from './schemas.ts';

const METHODS = ['get', 'head', 'post', 'put', 'patch', 'delete', 'options'];
const MOST_ROUTES = 1000;

interface Operation {
  method: string;
  path: string;
  node: Node;
  parameters: unknown[];
}

export interface Generated {
  /** With comments, for `toCommentedYaml`. */
  profile: object;
  /** What could not be decided, and was left closed. */
  undecided: string[];
}

const asWord = (text: string) =>
  text
    .replace(/[^\w.:-]+/g, '_')
    .replace(/^(apisearch)_/, '$1-')
    .slice(0, 200);
const isJson = (type: string) => typeof formatOf(new Map([['content-type', type]])) !== 'string' || type === '*/*';

export function profileFrom(file: OpenApiFile, itemNames: readonly string[]): Generated {
  const schemas = new Schemas(file, itemNames);
  const undecided: string[] = [];
  const operations = operationsOf(file, undecided);
  const taken = new Set<string>();

  const routes = operations.map((operation) => {
    const { method, path, node } = operation;
    const stem = asWord(textOf(node.operationId) || `${method.toLowerCase()} ${path.replace(/[{}]/g, '')}`);
    let name = stem;
    for (let n = 2; taken.has(name); n++) name = `${stem}_${n}`;
    taken.add(name);

    const doubts: string[] = [];
    const isShared = operations.some(
      (other) => other !== operation && other.method === method && generalised(other.path) === generalised(path),
    );
    if (isShared) doubts.push('Another operation has a path that a profile cannot tell from this one.');
    const replies = repliesOf(file, node);
    const reply = isShared
      ? { exposes_fields: true }
      : replyKeys(replies, itemNames.length > 0 ? schemas : undefined, doubts);
    const guard = 'exposes_fields' in reply ? {} : guardKeys(file, schemas, operation, replies, doubts);
    undecided.push(...doubts.map((doubt) => `${name}: ${doubt}`));

    const tags = [
      ...new Set(
        arrayOf(node.tags)
          .map((tag) => asWord(textOf(tag)))
          .filter(Boolean),
      ),
    ];
    const isOpen = Array.isArray(node.security) && node.security.length === 0;
    const hint = isOpen
      ? ['The API asks no key here. With "public: true" nor would Tollgate, and no field would be hidden.']
      : [];
    const comment = [textOf(node.summary).slice(0, 100), ...hint, ...doubts.map((doubt) => `UNDECIDED: ${doubt}`)];
    const route = { name, method, path: patternOf(path), tags: tags.length > 0 ? tags : undefined, ...guard, ...reply };
    return noted(route, { '': comment.filter(Boolean).map(printable).join('\n') });
  });

  const credentials = credentialsOf(file);
  const upstream_credential = credentials.find((credential) => 'header' in credential);
  const title = quote(textOf(objectOf(file.root.info).title) || 'an API');
  const items = [...itemNames, ...schemas.variants].slice(0, 20).map(quote).join(', ');
  const profile = noted(
    { credentials: credentials.length > 0 ? credentials : undefined, upstream_credential, routes },
    {
      '': [
        `A Tollgate profile for ${title}, made from its OpenAPI file. docs/profiles.md explains each key.`,
        items
          ? `Field paths start at each ${items}.`
          : 'Field paths start at the root of a reply, so write rules as **.cost, or give --item.',
        'What is marked UNDECIDED is closed to field-limited tokens, as is any route or parameter that is not listed.',
        'A free-text search is let through. Keep hidden fields out of what it searches.',
      ].join('\n'),
      upstream_credential: 'Where TOLLGATE_UPSTREAM_TOKEN goes, if it is set.',
    },
  );
  return { profile, undecided };
}

/** With fixed segments before templates, as OpenAPI matches them, and under the first server's base path. */
function operationsOf(file: OpenApiFile, undecided: string[]): Operation[] {
  const server = objectOf(arrayOf(file.root.servers)[0]);
  const url = textOf(server.url).replace(/\{(\w+)\}/g, (_, name) =>
    textOf(objectOf(objectOf(server.variables)[name]).default),
  );
  const base = URL.canParse(url, 'http://host') ? new URL(url, 'http://host').pathname.replace(/\/$/, '') : '';

  const operations = Object.entries(objectOf(file.root.paths)).flatMap(([path, value]) => {
    if (path.startsWith('x-')) return [];
    const item = file.resolve(value);
    if (!item || !/^\/[^\s*?#%]*$/.test(base + path) || /\/[/:]/.test(base + path)) {
      undecided.push(
        `${quote(path)}: left out, since ${item ? 'a profile cannot spell it' : 'it is described in another file'}.`,
      );
      return [];
    }
    return METHODS.filter((method) => isRecord(item[method])).map((method) => {
      const node = objectOf(item[method]);
      return {
        method: method.toUpperCase(),
        path: base + path,
        node,
        parameters: [...arrayOf(item.parameters), ...arrayOf(node.parameters)],
      };
    });
  });
  if (operations.length === 0)
    throw new InputError(['The file describes no operation that can be used.', ...undecided]);
  if (operations.length > MOST_ROUTES)
    throw new InputError(`The file has ${operations.length} operations, and a profile at most 1,000 routes.`);
  const rank = ({ path }: Operation) =>
    path
      .split('/')
      .map((segment) => Number(segment.includes('{')))
      .join('');
  return operations.sort((a, b) => Number(rank(a) > rank(b)) - Number(rank(a) < rank(b)));
}

const generalised = (path: string) => path.replace(/[^/]*[{}][^/]*/g, '{}').replace(/\/$/, '');

/** A template is a whole segment in a profile, where `{app}` and `{index}` are held against the token. */
function patternOf(path: string): string {
  return path.replace(/[^/]*[{}][^/]*/g, (segment) => {
    const name = /\{(.*?)\}/.exec(segment)?.[1]?.replace(/\W/g, '_') || 'value';
    return `{${name === 'app' || name === 'index' ? `${name}_id` : name}}`;
  });
}

function credentialsOf(file: OpenApiFile): object[] {
  const ways = Object.values(objectOf(file.components.securitySchemes)).flatMap((value): object[] => {
    const { type, scheme, name, description, in: place } = file.resolve(value) ?? {};
    // OpenAPI has no key for a prefix, so Django's generators put it in words.
    const prefix = /prefix "(\w+)"|\b(Bearer)\b/.exec(textOf(description))?.findLast(Boolean);
    if (type === 'apiKey' && /^authorization$/i.test(textOf(name)) && prefix)
      return [{ header: 'Authorization', scheme: prefix }];
    if (type === 'apiKey')
      return ['header', 'query', 'cookie'].includes(textOf(place)) && /^[a-z\d][\w-]*$/i.test(textOf(name))
        ? [{ [textOf(place)]: name }]
        : [];
    const isBearer = type === 'oauth2' || type === 'openIdConnect' || /^bearer$/i.test(textOf(scheme));
    return isBearer || isBasic(textOf(scheme))
      ? [{ header: 'Authorization', scheme: isBearer ? 'Bearer' : 'Basic' }]
      : [];
  });
  // Read bare as well, "Bearer abc" would be two different secrets.
  const isBare = (way: object) => !('scheme' in way) && 'header' in way && /^authorization$/i.test(String(way.header));
  const usable = ways.some((way) => 'scheme' in way) ? ways.filter((way) => !isBare(way)) : ways;
  return [...new Map(usable.map((way) => [JSON.stringify(way), way])).values()].slice(0, 16);
}

/** The schemas of an operation's successes, or why they cannot be filtered. */
function repliesOf(file: OpenApiFile, { responses }: Node): unknown[] | string {
  const all = Object.entries(objectOf(responses));
  const successes = all.filter(([status]) => /^2/.test(status));
  const schemas: unknown[] = [];
  for (const [status, value] of successes.length > 0 ? successes : all.filter(([each]) => each === 'default')) {
    const response = file.resolve(value);
    if (!response) return 'Its reply is described in another file.';
    const types = Object.entries(objectOf(response.content));
    const json = types.filter(([type]) => isJson(type));
    if (types.length > 0 && json.length === 0)
      return `Its reply is ${quote(types[0]?.[0] ?? '')}, which cannot be filtered. If it holds no fields, write "no_fields: true".`;
    // Generators describe no content where they could not work it out.
    schemas.push(
      ...(types.length === 0 && status === '200' ? [{}] : json.map(([, media]) => objectOf(media).schema ?? {})),
    );
  }
  return schemas;
}

function replyKeys(replies: unknown[] | string, schemas: Schemas | undefined, doubts: string[]): object {
  try {
    if (typeof replies === 'string') doubts.push(replies);
    else if (!schemas) return {};
    else {
      const { items, embeds } = schemas.placesIn(replies);
      // A reply without the item is filtered from its root, so that an allow list still holds.
      if (items.join() === '' && embeds.length === 0) return {};
      return { reply: { items: items.map((path) => path || '.'), embeds: embeds.length > 0 ? embeds : undefined } };
    }
  } catch (error) {
    if (!(error instanceof Undecided)) throw error;
    doubts.push(`In its reply, ${error.message}.`);
  }
  return { exposes_fields: true };
}

function guardKeys(
  file: OpenApiFile,
  schemas: Schemas,
  operation: Operation,
  replies: unknown[] | string,
  doubts: string[],
): object {
  const top = [replies].flat().map((reply) => schemas.propertiesOf(reply));
  const fields =
    schemas.itemProperties.length > 0 ? schemas.itemProperties : top.flatMap((properties) => [...properties.keys()]);
  const isList = (property: unknown) =>
    file.resolve(property)?.type === 'array' && schemas.propertiesOf(property).size > 0;
  // Rules then start at the envelope, while parameters name the fields of what is in it.
  const isEnvelope =
    schemas.itemProperties.length === 0 && top.some((properties) => [...properties.values()].some(isList));

  function rolesOf(named: [string, unknown][], what: string): Record<string, Role> {
    const roles = named.flatMap(([name, schema]): [string, Role][] => {
      const resolved = file.resolve(schema) ?? {};
      const parts = [resolved, resolved.items, ...arrayOf(resolved.anyOf), ...arrayOf(resolved.allOf)];
      const guessed = /^[\w.[\]$-]+$/.test(name)
        ? guessRole(
            name,
            parts.flatMap((part) => arrayOf(file.resolve(part)?.enum)),
            fields,
          )
        : undefined;
      // An object under a harmless name, as in {"page": {"sort": "cost"}}, is no free text.
      const isOpaque =
        guessed === 'text' &&
        (schemas.propertiesOf(schema).size > 0 || parts.some((part) => file.resolve(part)?.type === 'object'));
      const role = isOpaque || (isEnvelope && guessed !== 'text') ? undefined : guessed;
      if (!role)
        doubts.push(
          `What the ${what} ${quote(name)} does is not clear${isEnvelope ? ' without --item' : ''}. List it to open it.`,
        );
      return role ? [[name, role]] : [];
    });
    return Object.fromEntries(roles);
  }

  const given = operation.parameters.map((each) => file.resolve(each));
  if (given.includes(undefined)) doubts.push('Some of its parameters are described in another file.');
  const inUrl = given
    .filter((each) => each?.in === 'query')
    .map((each): [string, unknown] => [textOf(each?.name), each?.schema]);
  const parameters = rolesOf(inUrl, 'parameter');

  const media = Object.values(objectOf(file.resolve(operation.node.requestBody)?.content));
  if (media.length === 0) return { parameters };
  const keys = media.flatMap((each) => [...schemas.propertiesOf(objectOf(each).schema)]);
  // A record that is stored, as against a search that is posted.
  const isSearch = /(search|query|find|filter|list|lookup|export)[^/]*\/?$/i.test(operation.path);
  const isStored = operation.method !== 'POST' || ('201' in objectOf(operation.node.responses) && !isSearch);
  const isRecordOfItem =
    keys.length > 1 &&
    keys.every(([name]) => fields.includes(name)) &&
    !isSearch &&
    !/search|query|find|filter/i.test(operation.path);
  return {
    parameters,
    body:
      (isStored && operation.method !== 'DELETE') || isRecordOfItem ? 'any' : rolesOf([...new Map(keys)], 'body key'),
  };
}
