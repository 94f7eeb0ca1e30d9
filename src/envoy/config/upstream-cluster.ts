import { hash } from 'node:crypto';
import { existsSync } from 'node:fs';
import type { Upstream } from '../../input/upstream.ts';
import { UPSTREAM_CLUSTER } from '../contract.ts';
import { MOST_HEADERS } from './caller-headers.ts';
import { httpCluster, protocolOptions } from './clusters.ts';
import { noted } from './commented-yaml.ts';

const CA_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/cert.pem',
] as const;

interface Served {
  name: string | undefined;
  upstream: Upstream;
}

/** An API that moves gets another cluster, so that a request which was checked for the old server cannot reach the new. */
export function clusterNameOf({ name, upstream }: Served): string {
  return name === undefined ? UPSTREAM_CLUSTER : `api.${name}.${hash('sha256', JSON.stringify(upstream)).slice(0, 8)}`;
}

export function upstreamCluster(api: Served): object {
  const { address, tls, isHttp2 } = api.upstream;
  const caFile = tls?.caFile ?? CA_BUNDLES.find(existsSync) ?? CA_BUNDLES[0];
  // Envoy's default window of many megabytes would be filled for each caller who reads slowly.
  const http2 = { initial_stream_window_size: 256 * 1024, allow_connect: true };
  const cluster = {
    ...httpCluster(
      clusterNameOf(api),
      [address],
      tls && { serverName: address.host, caFile },
      isHttp2 ? 'h2' : undefined,
    ),
    alt_stat_name: api.name && `api_${api.name}`,
    per_connection_buffer_limit_bytes: 64 * 1024,
    ...protocolOptions({
      common_http_protocol_options: noted(
        { idle_timeout: '1s', max_headers_count: MOST_HEADERS },
        { idle_timeout: 'Servers close an idle connection after as little as 2 s, and a write cannot be sent again.' },
      ),
      explicit_http_config: isHttp2
        ? { http2_protocol_options: http2 }
        : { http_protocol_options: { enable_trailers: true } },
    }),
  };
  return noted(cluster, {
    per_connection_buffer_limit_bytes: "A reply is filtered in pieces of this size. Larger ones double Tollgate's CPU.",
  });
}
