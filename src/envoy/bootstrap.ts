import type { Address, TcpAddress } from '../http/address.ts';
import type { Profile } from '../profile/profile.ts';
import { type ClientTls, envoyAddress, grpcCluster, httpCluster } from './clusters.ts';
import { noted } from './commented-yaml.ts';
import { AUTHZ_CLUSTER, authzFilter, REWRITE_CLUSTER, rewriteFilter, typed } from './filters.ts';
import type { Upstream } from './upstream.ts';

export interface BootstrapOptions {
  listen: TcpAddress;
  upstream: Upstream;
  profile: Profile;
  redisTimeoutMs: number;
  workers: number;
  /** One address for each replica. */
  authz: readonly Address[];
  rewrite: readonly Address[];
  admin: readonly Address[];
  grpcTls?: ClientTls | undefined;
}

const ADMIN_CLUSTER = 'tollgate_admin';

/** A complete Envoy config that puts Tollgate in front of one API. */
export function bootstrap(options: BootstrapOptions): object {
  const { listen, upstream, profile, grpcTls } = options;
  const servesTokenApi = profile.router.routes.some((route) => route.token_api);

  const tokenRoute = noted(
    { match: { safe_regex: { regex: '/v1/[^/]+/tokens(/.*)?' } }, route: { cluster: ADMIN_CLUSTER, timeout: '120s' } },
    { '': "The token API, at the paths where Apisearch's clients expect it." },
  );
  const apiRoute = {
    match: { prefix: '/' },
    route: { cluster: 'upstream', host_rewrite_literal: upstream.authority, timeout: '0s', idle_timeout: '60s' },
  };
  const manager = typed('envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager', {
    stat_prefix: 'api',
    route_config: {
      virtual_hosts: [{ name: 'api', domains: ['*'], routes: servesTokenApi ? [tokenRoute, apiRoute] : [apiRoute] }],
    },
    http_filters: [
      authzFilter(profile, options.redisTimeoutMs),
      rewriteFilter(profile),
      { name: 'envoy.filters.http.router', typed_config: typed('envoy.extensions.filters.http.router.v3.Router', {}) },
    ],
  });
  const listener = {
    name: 'api',
    address: envoyAddress(listen),
    enable_reuse_port: false,
    filter_chains: [{ filters: [{ name: 'envoy.filters.network.http_connection_manager', typed_config: manager }] }],
  };

  // A connection belongs to one worker, and each Envoy thread opens one for each time an address is listed.
  const perWorker = (addresses: readonly Address[]) =>
    addresses.flatMap((address) => Array(options.workers).fill(address));
  const clusters = [
    httpCluster('upstream', [upstream.address], upstream.tls),
    grpcCluster(AUTHZ_CLUSTER, perWorker(options.authz), grpcTls, {
      explicit_http_config: { http2_protocol_options: {} },
    }),
    grpcCluster(REWRITE_CLUSTER, perWorker(options.rewrite), grpcTls, {
      common_http_protocol_options: noted(
        { max_requests_per_connection: 900 },
        {
          max_requests_per_connection: 'Envoy resets each finished stream, and Node hangs up after about 1,000 resets.',
        },
      ),
      explicit_http_config: {
        http2_protocol_options: noted(
          {
            max_concurrent_streams: 1,
            initial_stream_window_size: 1 << 20,
            connection_keepalive: { interval: '5s', timeout: '10s' },
          },
          {
            max_concurrent_streams:
              'On one connection Envoy sends the oldest stream first, so a large reply would hold up the rest.',
            connection_keepalive: 'In full duplex no message has a timeout, so this is what notices a frozen service.',
          },
        ),
      },
    }),
    ...(servesTokenApi ? [httpCluster(ADMIN_CLUSTER, options.admin)] : []),
  ];
  return noted(
    { static_resources: { listeners: [listener], clusters } },
    { '': 'Envoy with Tollgate in front of one API. `tollgate envoy-config` prints this for your own addresses.' },
  );
}
