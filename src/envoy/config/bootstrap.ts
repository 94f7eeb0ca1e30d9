import type { Profile } from '../../core/profile/profile.ts';
import type { Address } from '../../input/address.ts';
import {
  adminCluster,
  authzCluster,
  type ClientTls,
  envoyAddress,
  rewriteCluster,
  upstreamCluster,
} from './clusters.ts';
import { noted } from './commented-yaml.ts';
import { type EdgeOptions, edgeSettings, forwardedHeaders, ownReplies } from './edge.ts';
import { authzFilter, rewriteFilter, typed } from './filters.ts';
import { apiRoutes, headFilters, servesTokenApi, tokenRoute } from './routes.ts';
import type { Upstream } from './upstream.ts';

export interface BootstrapOptions extends EdgeOptions {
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

/** Without a bound, idle callers could use up the files that Envoy may open. */
const MOST_CONNECTIONS = 50_000;

/** A complete Envoy config that puts Tollgate in front of one API. */
export function bootstrap(options: BootstrapOptions): object {
  const { listen, upstream, profile, grpcTls } = options;
  const routes = [...(servesTokenApi(profile) ? [tokenRoute()] : []), ...apiRoutes(upstream, profile)];
  const router = typed('envoy.extensions.filters.http.router.v3.Router', { suppress_envoy_headers: true });
  const manager = typed('envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager', {
    stat_prefix: 'api',
    ...edgeSettings(options),
    local_reply_config: ownReplies(profile.faultStatus),
    route_config: { virtual_hosts: [{ name: 'api', domains: ['*'], ...forwardedHeaders(options), routes }] },
    http_filters: [
      authzFilter(profile, options.redisTimeoutMs),
      rewriteFilter(profile),
      ...headFilters(profile),
      { name: 'envoy.filters.http.router', typed_config: router },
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
    upstreamCluster(upstream.address, upstream.tls),
    authzCluster(perWorker(options.authz), grpcTls),
    rewriteCluster(perWorker(options.rewrite), grpcTls),
    ...(servesTokenApi(profile) ? [adminCluster(options.admin)] : []),
  ];
  const connectionLimit = {
    name: 'envoy.resource_monitors.global_downstream_max_connections',
    typed_config: typed('envoy.extensions.resource_monitors.downstream_connections.v3.DownstreamConnectionsConfig', {
      max_active_downstream_connections: MOST_CONNECTIONS,
    }),
  };
  return noted(
    {
      static_resources: { listeners: [listener], clusters },
      overload_manager: { resource_monitors: [connectionLimit] },
    },
    { '': 'Envoy with Tollgate in front of one API. `tollgate envoy-config` prints this for your own addresses.' },
  );
}
