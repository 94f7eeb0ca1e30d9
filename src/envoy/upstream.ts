import { existsSync } from 'node:fs';
import { hostOf, type TcpAddress } from '../http/address.ts';
import { InputError } from '../input/input-error.ts';
import type { ClientTls } from './clusters.ts';

const CA_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/cert.pem',
] as const;

export interface Upstream {
  address: TcpAddress;
  /** The `Host` header that it expects. */
  authority: string;
  tls: ClientTls | undefined;
}

/** An `https` upstream's certificate is checked against `caFile`, or else the system's authorities. */
export function parseUpstream(source: string, caFile?: string): Upstream {
  const spelled = source.includes('://') ? source : `http://${source}`;
  const url = URL.canParse(spelled) ? new URL(spelled) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.href !== `${url.origin}/` || !/^[\w.:[\]-]+$/.test(url.host)) {
    throw new InputError(
      '--upstream: must be http:// or https:// and a host, with no path or password, as in http://127.0.0.1:8200',
    );
  }
  const isSecure = url.protocol === 'https:';
  const host = hostOf(url);
  return {
    address: { host, port: Number(url.port) || (isSecure ? 443 : 80) },
    authority: url.host,
    tls: isSecure ? { serverName: host, caFile: caFile ?? CA_BUNDLES.find(existsSync) ?? CA_BUNDLES[0] } : undefined,
  };
}
