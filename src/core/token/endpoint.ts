import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import { compileGlob, type Glob, matchesGlob } from '../fields/glob.ts';

export const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'QUERY', '*'];

/** An entry of a token's `endpoints`: a route's name or tag, or a method and path such as `GET /orders/*`. */
export type Endpoint =
  | { name: string; onOneApi?: { api: string; endpoint: Endpoint } }
  | { method: string; segments: Glob[]; coversBelow: boolean };

export function parseMethod(word: string): string {
  const method = word.toUpperCase();
  if (!METHODS.includes(method)) throw new InputError(`${quote(word)} is not one of ${METHODS.join(', ')}`);
  return method;
}

/** `GET` covers `HEAD`, as it does in the servers behind us. */
export function methodCovers(listed: string, method: string): boolean {
  return listed === method || listed === '*' || (listed === 'GET' && method === 'HEAD');
}

/** Apisearch takes a name with or without its own before it. */
export const plainName = (entry: string) => entry.replace(/^apisearch_/, '');

/** As in `api:shop:GET /orders/*`. To whatever does not ask `onApi`, such an entry is only a name. */
export function parseEndpoint(entry: string): Endpoint {
  const [, api, rest = ''] = /^api:([\w-]+):(.+)$/.exec(entry) ?? [];
  return api ? { name: entry, onOneApi: { api, endpoint: parsePlainEndpoint(rest) } } : parsePlainEndpoint(entry);
}

/** What these entries mean on the API with this name. */
export function onApi(api: string | undefined, entries: readonly Endpoint[]): readonly Endpoint[] {
  if (api === undefined) return entries;
  return entries.map((entry) => ('name' in entry && entry.onOneApi?.api === api ? entry.onOneApi.endpoint : entry));
}

function parsePlainEndpoint(entry: string): Endpoint {
  if (/^[\w.:-]{1,256}$/.test(entry)) return { name: plainName(entry) };

  const [, method = '*', path] = /^(?:([a-z]+|\*)\s+)?(\/[^\s?#,{}%]{0,1024})$/i.exec(entry) ?? [];
  if (path === undefined) {
    throw new InputError(
      `${quote(entry)} is not an endpoint: write a route's name or tag, or a method and a path, as in "GET /orders/*"${entry.includes('{') ? ', with * for each {parameter}' : ''}`,
    );
  }
  const segments = path.split('/').filter(Boolean);
  return { method: parseMethod(method), segments: segments.map(compileGlob), coversBelow: segments.at(-1) === '*' };
}

/** A star stays inside one segment, except that a final `/*` covers all that lies below. */
export function admitsRequest(
  endpoint: Endpoint,
  names: readonly string[],
  method: string,
  path: readonly string[],
): boolean {
  if ('name' in endpoint) return names.includes(endpoint.name);
  const { segments, coversBelow } = endpoint;
  if (!methodCovers(endpoint.method, method)) return false;
  if (coversBelow && segments.length === 1) return true;
  if (coversBelow ? path.length < segments.length : path.length !== segments.length) return false;
  return segments.every((glob, i) => matchesGlob(glob, path[i] ?? ''));
}

/** For a key that goes to a customer. An empty list could let it manage tokens, which a wildcard never does. */
export const forCustomers = (usual: readonly string[]) => (usual.length > 0 ? usual : ['/*']);
