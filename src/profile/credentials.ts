import type { Headers } from '../http/request.ts';
import { type Target, valueOfParameter } from '../http/target.ts';
import type { Credential } from './schema.ts';

/** The secrets in a request, and where they stand. */
export interface Presented {
  /** Each different one once. */
  secrets: string[];
  headers: string[];
  parameters: string[];
}

export function findSecrets(credentials: readonly Credential[], headers: Headers, target: Target): Presented {
  const found: Presented = { secrets: [], headers: [], parameters: [] };
  const add = (secret: string) => {
    // Two are enough to refuse the request.
    if (secret !== '' && found.secrets.length < 2 && !found.secrets.includes(secret)) found.secrets.push(secret);
  };

  for (const { header, scheme, query } of credentials) {
    if (header === undefined) {
      const parameters = target.parameters.filter(({ name }) => name === query);
      for (const parameter of parameters) add(valueOfParameter(parameter));
      if (parameters[0]) found.parameters.push(parameters[0].name);
      continue;
    }
    for (const value of headers.get(header)?.split(',') ?? []) {
      const secret = scheme === undefined ? value.trim() : afterScheme(value.trim(), scheme);
      if (secret === undefined) continue;
      add(secret);
      if (!found.headers.includes(header)) found.headers.push(header);
    }
  }
  return found;
}

/** Another scheme, such as `Basic`, is somebody else's credential, and is left alone. */
function afterScheme(value: string, scheme: string): string | undefined {
  const isOurs =
    value.slice(0, scheme.length).toLowerCase() === scheme.toLowerCase() && /\s/.test(value[scheme.length] ?? '');
  return isOurs ? value.slice(scheme.length).trim() : undefined;
}

export function withScheme(scheme: string | undefined, secret: string): string {
  return scheme ? `${scheme} ${secret}` : secret;
}

export function credentialHeaders(credentials: readonly Credential[]): string[] {
  return [...new Set(credentials.flatMap(({ header }) => header ?? []))];
}

export function describeCredentials(credentials: readonly Credential[]): string {
  const describe = ({ header, scheme, query }: Credential) =>
    header === undefined ? `the ${query} parameter` : `the ${header} header${scheme ? ` (${scheme})` : ''}`;
  return credentials.map(describe).join(' or ');
}

/** The URL and headers with which a client would send `secret`. */
export function present(
  credentials: readonly Credential[],
  secret: string,
  url: string,
): { url: string; headers: Record<string, string> } {
  const { header, scheme, query } = credentials[0] ?? {};
  if (header !== undefined) return { url, headers: { [header]: withScheme(scheme, secret) } };
  return { url: `${url}${url.includes('?') ? '&' : '?'}${query}=${encodeURIComponent(secret)}`, headers: {} };
}
