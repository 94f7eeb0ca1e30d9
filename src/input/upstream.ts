import { isIP } from 'node:net';
import { hostOf, type TcpAddress } from './address.ts';
import { InputError } from './input-error.ts';
import { quote } from './quote.ts';

/** The server of an API. */
export interface Upstream {
  address: TcpAddress;
  /** The `Host` header that it gets, unless that is the caller's. */
  host: string | undefined;
  /** Put before every path. It is empty, or starts with a slash and ends without one. */
  basePath: string;
  isHttp2: boolean;
  /** Without `caFile`, the system's authorities may sign its certificate. */
  tls: { caFile: string | undefined } | undefined;
}

export interface UpstreamFlags {
  upstream: string;
  upstreamCa?: string | undefined;
  upstreamHost?: string | undefined;
}

const SCHEMES = new Map([
  ['http', { isSecure: false, isHttp2: false }],
  ['https', { isSecure: true, isHttp2: false }],
  ['h2c', { isSecure: false, isHttp2: true }],
  ['h2', { isSecure: true, isHttp2: true }],
  ['grpc', { isSecure: false, isHttp2: true }],
  ['grpcs', { isSecure: true, isHttp2: true }],
]);

const HOST = /^[\w.:[\]-]+$/;

/** `nameOf` gives the start of a message about each value, as its user knows it. */
export function parseUpstream(
  { upstream, upstreamCa, upstreamHost }: UpstreamFlags,
  nameOf = (value: 'upstream' | 'upstream-host') => `--${value}`,
): Upstream {
  const [, word = 'http', rest = upstream] = /^(\w+):\/\/(.*)$/s.exec(upstream) ?? [];
  const scheme = SCHEMES.get(word.toLowerCase());
  const spelled = `${scheme?.isSecure ? 'https' : 'http'}://${rest}`;
  const url = scheme && !rest.includes('://') && URL.canParse(spelled) ? new URL(spelled) : undefined;
  if (!scheme || !url || url.href !== url.origin + url.pathname || !HOST.test(url.host)) {
    throw new InputError(
      `${nameOf('upstream')}: must be http:// or https:// and a host, with no query or password, as in http://127.0.0.1:8200/api. For HTTP/2 there are h2c://, h2://, grpc:// and grpcs://`,
    );
  }
  if (upstreamHost !== undefined && !HOST.test(upstreamHost)) {
    throw new InputError(
      `${nameOf('upstream-host')}: ${quote(upstreamHost)} must be "caller", "upstream", or a host such as api.example`,
    );
  }
  return {
    address: { host: hostOf(url), port: Number(url.port) || (scheme.isSecure ? 443 : 80) },
    host: hostHeader(url, upstreamHost),
    basePath: url.pathname.replace(/\/+$/, ''),
    isHttp2: scheme.isHttp2,
    tls: scheme.isSecure ? { caFile: upstreamCa } : undefined,
  };
}

/**
 * An API builds its links from `Host`, and a private name in them leads callers round the proxy. But one with a public
 * name may share its server with others, which tell their requests apart by that header.
 */
function hostHeader(url: URL, chosen: string | undefined): string | undefined {
  const isPrivate = isIP(hostOf(url)) !== 0 || !url.hostname.includes('.');
  const choice = chosen ?? (isPrivate ? 'caller' : 'upstream');
  return choice === 'caller' ? undefined : choice === 'upstream' ? url.host : choice;
}
