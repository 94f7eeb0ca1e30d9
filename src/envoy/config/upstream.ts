import { existsSync } from 'node:fs';
import { isIP } from 'node:net';
import { hostOf, type TcpAddress } from '../../input/address.ts';
import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import type { ClientTls } from './clusters.ts';

const CA_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/cert.pem',
] as const;

export interface Upstream {
  address: TcpAddress;
  /** The `Host` header that it gets, unless that is the caller's. */
  host: string | undefined;
  /** Put before every path. It is empty, or starts with a slash and ends without one. */
  basePath: string;
  tls: ClientTls | undefined;
}

export interface UpstreamFlags {
  upstream: string;
  /** Who may sign an `https` upstream's certificate, in place of the system's authorities. */
  upstreamCa?: string | undefined;
  upstreamHost?: string | undefined;
}

const HOST = /^[\w.:[\]-]+$/;

export function parseUpstream({ upstream, upstreamCa, upstreamHost }: UpstreamFlags): Upstream {
  const spelled = upstream.includes('://') ? upstream : `http://${upstream}`;
  const url = URL.canParse(spelled) ? new URL(spelled) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.href !== url.origin + url.pathname || !HOST.test(url.host)) {
    throw new InputError(
      '--upstream: must be http:// or https:// and a host, with no query or password, as in http://127.0.0.1:8200/api',
    );
  }
  const isSecure = url.protocol === 'https:';
  const host = hostOf(url);
  const caFile = upstreamCa ?? CA_BUNDLES.find(existsSync) ?? CA_BUNDLES[0];
  return {
    address: { host, port: Number(url.port) || (isSecure ? 443 : 80) },
    host: hostHeader(url, upstreamHost),
    basePath: url.pathname.replace(/\/+$/, ''),
    tls: isSecure ? { serverName: host, caFile } : undefined,
  };
}

/**
 * An API builds its links from `Host`, and a private name in them leads callers round the proxy. But one with a public
 * name may share its server with others, which tell their requests apart by that header.
 */
function hostHeader(url: URL, chosen: string | undefined): string | undefined {
  const isPrivate = isIP(hostOf(url)) !== 0 || !url.hostname.includes('.');
  const choice = chosen ?? (isPrivate ? 'caller' : 'upstream');
  if (!HOST.test(choice)) {
    throw new InputError(
      `--upstream-host: ${quote(choice)} must be "caller", "upstream", or a host such as api.example`,
    );
  }
  return choice === 'caller' ? undefined : choice === 'upstream' ? url.host : choice;
}
