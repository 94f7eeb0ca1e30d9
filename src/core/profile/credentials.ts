import { unescape as unescapeText } from 'node:querystring';
import { valueOfParameter } from '../request/parameters.ts';
import type { Headers } from '../request/request.ts';
import { split } from '../request/split.ts';
import type { Target } from '../request/target.ts';
import { SECRET_PREFIX } from '../token/fingerprint.ts';
import type { Credential } from './schema.ts';

/** The secrets in a request, and where they stand. */
export interface Presented {
  /** Each different one once. Where a credential has several parts, any of them may be the secret. */
  found: { secrets: string[]; credential: Credential }[];
  headers: string[];
  parameters: string[];
  cookies: string[];
}

export function findSecrets(credentials: readonly Credential[], headers: Headers, target: Target): Presented {
  const presented: Presented = { found: [], headers: [], parameters: [], cookies: [] };

  function add(credential: Credential, places: string[], place: string, secrets: string[]): void {
    if (!places.includes(place)) places.push(place);
    const same = presented.found.find((known) => known.secrets.some((secret) => secrets.includes(secret)));
    if (same) same.secrets = same.secrets.filter((secret) => secrets.includes(secret));
    // Two are enough to refuse the request.
    else if (secrets[0] && presented.found.length < 2) presented.found.push({ secrets, credential });
  }

  for (const credential of credentials) {
    const { header, scheme, query, cookie } = credential;
    if (header !== undefined) {
      const values = headers.get(header);
      for (const value of values === undefined ? [] : split(values, ',')) {
        const secret = scheme === undefined ? value.trim() : afterScheme(value.trim(), scheme);
        if (secret !== undefined)
          add(credential, presented.headers, header, isBasic(scheme) ? partsOf(secret) : [secret]);
      }
    } else if (cookie !== undefined) {
      for (const pair of cookiesIn(headers).filter((each) => nameOf(each) === cookie))
        add(credential, presented.cookies, cookie, [cookieValue(pair)]);
    } else {
      for (const parameter of target.parameters.filter(({ name }) => name === query))
        add(credential, presented.parameters, parameter.name, [valueOfParameter(parameter)]);
    }
  }
  return presented;
}

/** Another scheme is somebody else's credential, and is left alone. */
function afterScheme(value: string, scheme: string): string | undefined {
  const isOurs =
    value.slice(0, scheme.length).toLowerCase() === scheme.toLowerCase() && /\s/.test(value[scheme.length] ?? '');
  return isOurs ? value.slice(scheme.length).trim() : undefined;
}

export const isBasic = (scheme: string | undefined) => scheme?.toLowerCase() === 'basic';

/** APIs put the key in the user name or in the password, with anything in the other. A token may also be the whole. */
function partsOf(encoded: string): string[] {
  const [, user = '', password = ''] = /^(.*?):(.*)$/s.exec(Buffer.from(encoded, 'base64').toString()) ?? [];
  const likelihood = (part: string) => (part.startsWith(SECRET_PREFIX) ? 1e6 : part.length);
  const parts = [password, user].filter(Boolean).sort((a, b) => likelihood(b) - likelihood(a));
  return [...new Set([...parts, encoded])];
}

const cookiesIn = (headers: Headers) => headers.get('cookie')?.split(';') ?? [];
const nameOf = (pair: string) => pair.split('=', 1)[0]?.trim();

function cookieValue(pair: string): string {
  const value = pair
    .replace(/^[^=]*=?/, '')
    .trim()
    .replace(/^"(.*)"$/, '$1');
  return unescapeText(value);
}

/** The Cookie header without the named cookies, which may leave it empty. */
export function withoutCookies(headers: Headers, names: readonly string[]): string {
  return cookiesIn(headers)
    .filter((pair) => !names.includes(nameOf(pair) ?? ''))
    .join(';')
    .trim();
}

export function withScheme(scheme: string | undefined, secret: string): string {
  return scheme ? `${scheme} ${secret}` : secret;
}

export function credentialHeaders(credentials: readonly Credential[]): string[] {
  return [...new Set(credentials.flatMap(({ header, cookie }) => header ?? (cookie ? 'cookie' : [])))];
}

export const mayStandInUrl = (credentials: readonly Credential[]) =>
  credentials.some(({ query }) => query !== undefined);

export function describeCredential({ header, scheme, query, cookie }: Credential): string {
  if (header !== undefined) return `the ${header} header${scheme ? ` (${scheme})` : ''}`;
  return cookie === undefined ? `the ${query} parameter` : `the ${cookie} cookie`;
}

/** The URL and headers with which a client would send `secret`. */
export function present(
  credentials: readonly Credential[],
  secret: string,
  url: string,
): { url: string; headers: Record<string, string> } {
  const { header, scheme, query, cookie } = credentials[0] ?? {};
  if (header !== undefined) {
    const value = isBasic(scheme) ? Buffer.from(`:${secret}`).toString('base64') : secret;
    return { url, headers: { [header]: withScheme(scheme, value) } };
  }
  if (cookie !== undefined) return { url, headers: { cookie: `${cookie}=${encodeURIComponent(secret)}` } };
  return { url: `${url}${url.includes('?') ? '&' : '?'}${query}=${encodeURIComponent(secret)}`, headers: {} };
}
