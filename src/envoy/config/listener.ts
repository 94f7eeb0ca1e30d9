// Where Envoy takes connections: TLS, the PROXY protocol, and the connection manager with its filters.

import type { IpRange } from '../../core/token/address.ts';
import { envoyAddress } from './clusters.ts';
import { noted } from './commented-yaml.ts';
import { type EdgeOptions, edgeSettings } from './edge.ts';
import { typed } from './filters.ts';
import type { Guarding } from './guarding.ts';

export const LISTENER = 'api';

/** The parts that a config either holds itself, or says where to find. */
export interface ListenerParts extends Pick<Guarding, 'filters' | 'mappers'> {
  /** Settings of the connection manager. */
  routes: object;
  /** Settings of the TLS context. Absent for plain HTTP. */
  certificates: object | undefined;
  /** Whether its APIs have names, and so may have hosts. */
  isNamed: boolean;
}

export function listener(options: EdgeOptions, { routes, filters, mappers, certificates, isNamed }: ListenerParts) {
  const { listen, proxyProtocol, trustedProxies } = options;
  const router = typed('envoy.extensions.filters.http.router.v3.Router', { suppress_envoy_headers: true });
  const manager = typed('envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager', {
    stat_prefix: LISTENER,
    ...edgeSettings(options),
    strip_trailing_host_dot: isNamed || undefined,
    local_reply_config: mappers.length > 0 ? { mappers } : undefined,
    ...routes,
    http_filters: [...filters, { name: 'envoy.filters.http.router', typed_config: router }],
  });
  const chain = {
    filter_chain_match: proxyProtocol ? onlyFrom(trustedProxies) : undefined,
    ...(certificates && { transport_socket: tlsSocket(certificates), transport_socket_connect_timeout: '10s' }),
    filters: [{ name: 'envoy.filters.network.http_connection_manager', typed_config: manager }],
  };
  const proxyFilter = typed('envoy.extensions.filters.listener.proxy_protocol.v3.ProxyProtocol', {});
  const dualStack = { socket_address: { address: '::', port_value: listen.port, ipv4_compat: true } };
  return {
    name: LISTENER,
    address: isNamed && listen.host === '::' ? dualStack : envoyAddress(listen),
    enable_reuse_port: false,
    listener_filters: proxyProtocol
      ? [{ name: 'envoy.filters.listener.proxy_protocol', typed_config: proxyFilter }]
      : undefined,
    filter_chains: [chain],
  };
}

function onlyFrom(ranges: readonly IpRange[]): object {
  const distinct = new Map(ranges.map((range) => [range.join('/'), range])).values();
  return noted(
    {
      direct_source_prefix_ranges: [...distinct].map(([start, bits]) => ({
        address_prefix: String(start),
        prefix_len: bits,
      })),
    },
    { '': 'Any other peer is turned away, since its PROXY header could claim any address.' },
  );
}

function tlsSocket(certificates: object): object {
  const common_tls_context = {
    alpn_protocols: ['h2', 'http/1.1'],
    tls_params: { tls_minimum_protocol_version: 'TLSv1_2' },
    ...certificates,
  };
  return {
    name: 'envoy.transport_sockets.tls',
    typed_config: typed('envoy.extensions.transport_sockets.tls.v3.DownstreamTlsContext', { common_tls_context }),
  };
}
