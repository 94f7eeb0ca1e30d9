// Lists a description's operations, each under the path that callers send.

import { METHODS } from '../../core/token/endpoint.ts';
import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import { firstServerOf, mainServerOf, type Server } from './base-path.ts';
import { orUndecided, Undecided } from './documents.ts';
import { type Node, type OpenApiFile, textOf } from './openapi-file.ts';
import { narrowestFirst, patternOf } from './path-template.ts';

const MOST_ROUTES = 1000;
const ANY_METHOD = 'x-amazon-apigateway-any-method';
const NO_OPERATION = /^(summary|description|servers|parameters|additionalOperations|x-.*)$/;

export interface Operation {
  /** `*` is any method. */
  method: string;
  /** As the description spells it, after its base path. */
  path: string;
  /** As a profile spells it. */
  pattern: string;
  node: Node;
  parameters: (Node | Undecided)[];
  /** Why it could not be read. It still gets a route, or its requests would fall to a wider one. */
  unread?: Undecided | undefined;
}

export interface Operations {
  operations: Operation[];
  /** What got no route, and why. */
  leftOut: string[];
  notices: string[];
}

/** An operation's own parameter takes the place of its path's. */
function parametersOf(file: OpenApiFile, lists: unknown[]): (Node | Undecided)[] {
  const all = lists.flatMap((list) => {
    const values = orUndecided(() => file.list(list));
    return values instanceof Undecided ? values : values.map((value) => orUndecided(() => file.object(value)));
  });
  return [...new Map(all.map((each) => [each instanceof Undecided ? each : `${each.in} ${each.name}`, each])).values()];
}

function pathPatternsOf(file: OpenApiFile, parameters: (Node | Undecided)[]): Map<string, string> {
  const pairs = parameters.flatMap((each): [string, string][] => {
    if (each instanceof Undecided || each.in !== 'path') return [];
    const schema = orUndecided(() => file.object(each.schema ?? each));
    return schema instanceof Undecided ? [] : [[textOf(each.name), textOf(schema.pattern)]];
  });
  return new Map(pairs);
}

function methodsOf(file: OpenApiFile, item: Node): [method: string, operation: unknown][] {
  return [
    ...Object.entries(item).filter(([key]) => key === ANY_METHOD || !NO_OPERATION.test(key)),
    ...Object.entries(file.object(item.additionalOperations)),
  ].map(([key, value]) => [key === ANY_METHOD ? '*' : key.toUpperCase(), value]);
}

/** `basePath` takes the place of the main server's. */
export function operationsOf(file: OpenApiFile, basePath: string | undefined): Operations {
  const described = mainServerOf(file);
  const main = basePath === undefined ? described : { ...described, basePath, otherPaths: [] };
  const operations: Operation[] = [];
  const leftOut: string[] = [];
  const elsewhere = new Set<string>();
  const otherPaths = new Set(main.otherPaths);

  function add(path: string, own: Server | undefined, operation: Omit<Operation, 'path' | 'pattern'>): void {
    const { basePath: its, host } = own ?? described;
    const isUnderMain = `${its}/`.startsWith(`${described.basePath}/`);
    const base = isUnderMain ? main.basePath + its.slice(described.basePath.length) : its;
    const patterns = pathPatternsOf(file, operation.parameters);
    const pattern = path.startsWith('/') ? patternOf(base + path, patterns) : undefined;
    if (pattern === undefined) {
      leftOut.push(`${quote(path)}: left out, since a profile cannot spell it. Its requests may fit another route.`);
      return;
    }
    if (its !== described.basePath || (host && host !== described.host)) elsewhere.add(quote(host + its || '/'));
    for (const each of own?.otherPaths ?? []) otherPaths.add(each);
    operations.push({ ...operation, path: base + path, pattern });
  }

  function addItem(path: string, item: Node): void {
    const ofItem = firstServerOf(file, item.servers);
    for (const [method, value] of methodsOf(file, item)) {
      if (!METHODS.includes(method)) {
        leftOut.push(`${quote(path)}: ${quote(method)} is left out, since it is no method that a route can have.`);
        continue;
      }
      const unread = orUndecided(() => {
        const node = file.object(value);
        const parameters = parametersOf(file, [item.parameters, node.parameters]);
        add(path, firstServerOf(file, node.servers) ?? ofItem, { method, node, parameters });
      });
      if (unread) add(path, ofItem, { method, node: {}, parameters: parametersOf(file, [item.parameters]), unread });
    }
  }

  for (const [path, value] of Object.entries({
    ...file.object(file.top.paths),
    ...file.object(file.top['x-ms-paths']),
  })) {
    const unread = path.startsWith('x-') ? undefined : orUndecided(() => addItem(path, file.object(value)));
    if (unread) add(path, undefined, { method: '*', node: {}, parameters: [], unread });
  }
  if (operations.length > MOST_ROUTES)
    throw new InputError(`The file has ${operations.length} operations, and a profile at most 1,000 routes.`);

  const lateness = ({ method }: Operation) => Number(method === '*');
  operations.sort((a, b) => narrowestFirst(a.pattern, b.pattern) || lateness(a) - lateness(b));
  const notices = serverNotices(basePath === undefined ? main.basePath : '', [...otherPaths], [...elsewhere]);
  return { operations, leftOut: [...new Set(leftOut)], notices };
}

function serverNotices(basePath: string, otherPaths: string[], elsewhere: string[]): string[] {
  const some = (list: string[]) => list.slice(0, 8).join(', ') + (list.length > 8 ? ' and more' : '');
  return [
    basePath &&
      `The routes start with the file's base path ${quote(basePath)}, so leave that out of --upstream. To have it only there, give --base-path /.`,
    otherPaths.length > 0 &&
      `The file's servers also have the base path ${some(otherPaths.map((each) => quote(each || '/')))}, which gets no routes. --base-path picks another.`,
    elsewhere.length > 0 &&
      `Some operations have a server of their own, and their routes start with its path: ${some(elsewhere)}. Check that --upstream serves them there.`,
  ].filter((notice): notice is string => Boolean(notice));
}
