import type { Profile } from '../../core/profile/profile.ts';
import type { Address } from '../../input/address.ts';
import { ADMIN_CLUSTER } from '../contract.ts';
import { addressFilter, callerAddress } from './caller-address.ts';
import { tooLargeRoute } from './caller-headers.ts';
import {
  adminCluster,
  authzCluster,
  type ClientTls,
  envoyAddress,
  httpAuthzCluster,
  needsDns,
  rewriteCluster,
  upstreamCluster,
} from './clusters.ts';
import { noted } from './commented-yaml.ts';
import type { EdgeOptions } from './edge.ts';
import { edgeSettings, faultStatusMappers, forwardedHeaders, unvaryingReplyHeaders } from './edge.ts';
import { authzFilter, grpcCheck, typed } from './filters.ts';
import { faultMapper, httpCheck, pathFilters } from './http-check.ts';
import { rpcRefusalMapper, sharedCacheHeaders } from './http-replies.ts';
import { rewriteFilter } from './rewrite-filter.ts';
import { apiRoutes, headFilters, MAY_BE_TOKEN_API, servesTokenApi, tokenRoute } from './routes.ts';
import type { Upstream } from './upstream.ts';

export interface BootstrapOptions extends EdgeOptions {
  upstream: Upstream;
  profile: Profile;
  redisTimeoutMs: number;
  workers: number;
  checkOver: 'grpc' | 'http';
  provesRewrite: boolean;
  /** One address for each replica. */
  authz: readonly Address[];
  rewrite: readonly Address[];
  admin: readonly Address[];
  grpcTls?: ClientTls | undefined;
}

/** Without a bound, idle callers could use up the files that Envoy may open. */
const MOST_CONNECTIONS = 50_000;

/** What a config holds for Tollgate's sake. The benchmark puts others' in its place. */
export interface Guarding {
  filters: object[];
  clusters: object[];
  routes: object[];
  /** Settings of the virtual host. */
  host: object;
  mappers: object[];
}

/** A complete Envoy config that puts Tollgate in front of one API. */
export function bootstrap(options: BootstrapOptions, guarding = tollgateParts(options)): object {
  const { listen, upstream, profile } = options;
  const routes = [...guarding.routes, ...apiRoutes(upstream, profile)];
  const mappers = [...guarding.mappers, ...faultStatusMappers(profile.faultStatus)];
  const router = typed('envoy.extensions.filters.http.router.v3.Router', { suppress_envoy_headers: true });
  const manager = typed('envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager', {
    stat_prefix: 'api',
    ...edgeSettings(options),
    local_reply_config: mappers.length > 0 ? { mappers } : undefined,
    route_config: {
      virtual_hosts: [{ name: 'api', domains: ['*'], ...forwardedHeaders(options), ...guarding.host, routes }],
    },
    http_filters: [...guarding.filters, { name: 'envoy.filters.http.router', typed_config: router }],
  });
  const listener = {
    name: 'api',
    address: envoyAddress(listen),
    enable_reuse_port: false,
    filter_chains: [{ filters: [{ name: 'envoy.filters.network.http_connection_manager', typed_config: manager }] }],
  };
  const clusters = [upstreamCluster(upstream.address, upstream.tls), ...guarding.clusters];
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

function tollgateParts(options: BootstrapOptions): Guarding {
  const { profile, grpcTls } = options;
  const isHttp = options.checkOver === 'http';
  // A connection belongs to one worker, and each Envoy thread opens one for each time an address is listed.
  // The replicas take turns in the list, so that a retry's next address is another replica's.
  const perWorker = (addresses: readonly Address[]) => Array.from({ length: options.workers }, () => addresses).flat();
  return {
    filters: filters(options),
    clusters: [
      isHttp ? httpAuthzCluster(options.authz, grpcTls) : authzCluster(perWorker(options.authz), grpcTls),
      rewriteCluster(perWorker(options.rewrite), grpcTls),
      ...(servesTokenApi(profile) ? [adminCluster(options.admin)] : []),
      ...(options.provesRewrite ? [] : [rewriteCluster(perWorker(options.rewrite), grpcTls, true)]),
    ],
    routes: [tooLargeRoute(), ...(servesTokenApi(profile) ? [tokenRoute(ADMIN_CLUSTER, MAY_BE_TOKEN_API)] : [])],
    host: unvaryingReplyHeaders(profile, isHttp ? sharedCacheHeaders() : []),
    mappers: isHttp ? [rpcRefusalMapper(), faultMapper(profile)] : [],
  };
}

/** Several workers share an address, and one may die while the others serve on. */
const isAlone = (addresses: readonly Address[], workers: number) =>
  addresses.length * workers === 1 && !addresses.some(needsDns);

function filters(options: BootstrapOptions): object[] {
  const { profile, redisTimeoutMs, workers, trustedHops, provesRewrite: proves } = options;
  const isHttp = options.checkOver === 'http';
  const settingsOf = isHttp ? httpCheck : grpcCheck;
  const check = [
    ...(trustedHops > 0 ? [addressFilter(trustedHops)] : []),
    authzFilter(settingsOf(profile, redisTimeoutMs, isAlone(options.authz, workers), callerAddress(trustedHops))),
  ];
  const rewrite = rewriteFilter(profile, {
    proves,
    sharesConnections: true,
    isAlone: isAlone(options.rewrite, workers),
  });
  // A reply meets the filters in reverse, and Check over HTTP cannot put back a length that the rewrite has removed.
  return isHttp
    ? [...headFilters(profile), ...check, ...pathFilters(profile), rewrite]
    : [...check, rewrite, ...headFilters(profile)];
}
