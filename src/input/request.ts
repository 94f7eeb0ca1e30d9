import { InputError } from './input-error.ts';

/** Reads curl's `-H "Name: value"`. The error does not quote it, since it may hold a secret. */
export function parseHeader(line: string): [name: string, value: string] {
  const [, name, value = ''] = /^\s*([\w-]+)\s*:(.*)$/.exec(line) ?? [];
  if (name === undefined) throw new InputError('--header: must look like "Name: value"');
  return [name.toLowerCase(), value.trim()];
}

/** The `Host` of a request for `url` with these headers, if either gives one. */
export function authorityOf(url: string, headers: readonly (readonly [string, string])[]): string | undefined {
  return headers.find(([name]) => name === 'host')?.[1] ?? /^https?:\/\/([^/?]+)/i.exec(url)?.[1];
}

/** The path and query of a URL, byte for byte. `new URL` would tidy away the very things that get a request refused. */
export function targetOf(url: string): string {
  const rest = url.replace(/^https?:\/\/[^/?]*/i, '');
  if (rest === url && !url.startsWith('/')) throw new InputError('The URL must start with http://, https:// or /.');
  return rest.startsWith('/') ? rest : `/${rest}`;
}
