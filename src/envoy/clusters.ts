import { isIP } from 'node:net';
import type { Address } from '../http/address.ts';
import { noted } from './commented-yaml.ts';
import { typed } from './filters.ts';

/** Paths as Envoy sees them. */
export interface ClientTls {
  caFile: string;
  /** The name that the server's certificate must hold. */
  serverName: string;
  certFile?: string | undefined;
  keyFile?: string | undefined;
}

/** Envoy's default of 1,024 requests in flight would turn a burst into errors. */
const MOST_IN_FLIGHT = 16_384;

export function envoyAddress(address: Address): object {
  return 'path' in address
    ? { pipe: address }
    : { socket_address: { address: address.host, port_value: address.port } };
}

export function httpCluster(name: string, addresses: readonly Address[], tls?: ClientTls, protocol = 'http/1.1') {
  const needsDns = addresses.some((address) => 'host' in address && !isIP(address.host));
  return {
    name,
    type: needsDns ? 'STRICT_DNS' : 'STATIC',
    dns_lookup_family: needsDns ? 'V4_PREFERRED' : undefined,
    connect_timeout: '2s',
    circuit_breakers: {
      thresholds: [
        { max_connections: MOST_IN_FLIGHT, max_pending_requests: MOST_IN_FLIGHT, max_requests: MOST_IN_FLIGHT },
      ],
    },
    load_assignment: {
      cluster_name: name,
      endpoints: [{ lb_endpoints: addresses.map((address) => ({ endpoint: { address: envoyAddress(address) } })) }],
    },
    transport_socket: tls && transportSocket(tls, protocol),
  };
}

export function grpcCluster(
  name: string,
  addresses: readonly Address[],
  tls: ClientTls | undefined,
  extra: object,
): object {
  const options = typed('envoy.extensions.upstreams.http.v3.HttpProtocolOptions', extra);
  const cluster = {
    ...httpCluster(name, addresses, tls, 'h2'),
    typed_extension_protocol_options: { 'envoy.extensions.upstreams.http.v3.HttpProtocolOptions': options },
    health_checks: [
      {
        grpc_health_check: {},
        interval: '1s',
        no_traffic_interval: '1s',
        timeout: '2s',
        healthy_threshold: 1,
        unhealthy_threshold: 2,
      },
    ],
  };
  return noted(cluster, {
    health_checks: 'A replica that is stopping fails these first, so that a restart loses no request.',
  });
}

function transportSocket({ caFile, serverName, certFile, keyFile }: ClientTls, protocol: string): object {
  return {
    name: 'envoy.transport_sockets.tls',
    typed_config: typed('envoy.extensions.transport_sockets.tls.v3.UpstreamTlsContext', {
      sni: isIP(serverName) ? undefined : serverName,
      common_tls_context: {
        alpn_protocols: [protocol],
        tls_params: { tls_maximum_protocol_version: 'TLSv1_3' },
        tls_certificates: certFile && [
          { certificate_chain: { filename: certFile }, private_key: { filename: keyFile } },
        ],
        validation_context: {
          trusted_ca: { filename: caFile },
          match_typed_subject_alt_names: [
            { san_type: isIP(serverName) ? 'IP_ADDRESS' : 'DNS', matcher: { exact: serverName } },
          ],
        },
      },
    }),
  };
}
