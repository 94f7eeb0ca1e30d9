// The rate limiters that Tollgate is measured against. Both speak Envoy's rate limit protocol, and only count.

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Child } from '../src/cli/up/child.ts';
import { accepts } from '../src/cli/up/machine.ts';
import { envoyAddress } from '../src/envoy/config/clusters.ts';
import { typed } from '../src/envoy/config/filters.ts';
import { AUTHZ_CLUSTER } from '../src/envoy/contract.ts';
import type { TcpAddress } from '../src/input/address.ts';
import { loopback, type Rig, type Store } from './rig.ts';

/** The two windows of every token. They are never reached, so that each request is counted and admitted. */
export const LIMITS = { second: 1_000_000, day: 1_000_000_000 };
const SECONDS = { second: 1, day: 86_400 };
const UNITS = ['second', 'day'] as const;

export interface Peer {
  /** The variable with the path of its program. */
  variable: string;
  /** The descriptors that Envoy sends for a request, each holding its secret under this key. */
  keys: readonly string[];
  /** Matches the keys that it writes to Redis. */
  counters: string;
  start(program: string, rig: Rig, store: Store, address: TcpAddress): Promise<Child>;
}

/** Each with its defaults, but for keeping it on loopback. */
export const PEERS = {
  ratelimit: {
    variable: 'RATELIMIT_BIN',
    keys: UNITS,
    counters: 'api_day_*',
    async start(program, rig, store, address) {
      const descriptors = UNITS.map((unit) => ({ key: unit, rate_limit: { unit, requests_per_unit: LIMITS[unit] } }));
      mkdirSync(join(rig.folder, 'ratelimit/config'), { recursive: true });
      writeFileSync(join(rig.folder, 'ratelimit/config/api.yaml'), JSON.stringify({ domain: 'api', descriptors }));
      const env = {
        ...{ HOST: '127.0.0.1', GRPC_HOST: '127.0.0.1', DEBUG_HOST: '127.0.0.1', USE_STATSD: 'false' },
        ...{
          PORT: `${(await loopback()).port}`,
          GRPC_PORT: `${address.port}`,
          DEBUG_PORT: `${(await loopback()).port}`,
        },
        ...{ RUNTIME_ROOT: rig.folder, RUNTIME_SUBDIRECTORY: 'ratelimit', RUNTIME_WATCH_ROOT: 'false' },
        ...{ REDIS_SOCKET_TYPE: 'tcp', REDIS_URL: store.env.REDIS_SECURITY_HOST },
      };
      return new Child('ratelimit', program, [], { env });
    },
  },
  Limitador: {
    variable: 'LIMITADOR_BIN',
    keys: ['token'],
    counters: '*namespace*',
    async start(program, rig, store, address) {
      const limits = UNITS.map((unit) => ({
        ...{ namespace: 'api', max_value: LIMITS[unit], seconds: SECONDS[unit] },
        ...{ conditions: [], variables: ['descriptors[0].token'] },
      }));
      // It watches the folder of its limits, where nothing else must change.
      const folder = join(rig.folder, `limitador-${address.port}`);
      mkdirSync(folder);
      writeFileSync(join(folder, 'limits.yaml'), JSON.stringify(limits));
      const listeners = ['-b', '127.0.0.1', '-p', address.port, '-B', '127.0.0.1', '-P', (await loopback()).port];
      const storage = ['redis', `redis://${store.env.REDIS_SECURITY_HOST}`];
      return new Child('Limitador', program, [...listeners, join(folder, 'limits.yaml'), ...storage].map(String));
    },
  },
} satisfies Record<string, Peer>;

/** `grpc` has more settings for Envoy's calls to it. */
export async function startPeer(peer: Peer, rig: Rig, store: Store, grpc = {}) {
  const address = await loopback();
  const service = await peer.start(process.env[peer.variable] ?? '', rig, store, address);
  await service.until(() => accepts(address));

  const typed_config = typed('envoy.extensions.filters.http.ratelimit.v3.RateLimit', {
    domain: 'api',
    timeout: '2s',
    failure_mode_deny: true,
    rate_limit_service: { grpc_service: { envoy_grpc: { cluster_name: AUTHZ_CLUSTER, ...grpc } } },
  });
  const rate_limits = peer.keys.map((descriptor_key) => ({
    actions: [{ request_headers: { header_name: 'apisearch-token-id', descriptor_key } }],
  }));
  return { service, address, filters: [{ name: 'ratelimit', typed_config }], host: { rate_limits } };
}

const HTTP2 = {
  'envoy.extensions.upstreams.http.v3.HttpProtocolOptions': typed(
    'envoy.extensions.upstreams.http.v3.HttpProtocolOptions',
    { explicit_http_config: { http2_protocol_options: {} } },
  ),
};

function bareCluster(name: string, address: TcpAddress) {
  const endpoints = [{ lb_endpoints: [{ endpoint: { address: envoyAddress(address) } }] }];
  return { name, load_assignment: { cluster_name: name, endpoints } };
}

/** As a peer's own examples have it: one route, its filter, and none of our settings for an edge. */
export function bareConfig(listen: TcpAddress, rig: Rig, peer: Awaited<ReturnType<typeof startPeer>>): object {
  const routes = [{ match: { prefix: '/' }, route: { cluster: 'api' } }];
  const router = { name: 'router', typed_config: typed('envoy.extensions.filters.http.router.v3.Router', {}) };
  const typed_config = typed('envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager', {
    stat_prefix: 'api',
    route_config: { virtual_hosts: [{ name: 'api', domains: ['*'], routes, ...peer.host }] },
    http_filters: [...peer.filters, router],
  });
  const listeners = [{ address: envoyAddress(listen), filter_chains: [{ filters: [{ name: 'http', typed_config }] }] }];
  const limiter = { ...bareCluster(AUTHZ_CLUSTER, peer.address), typed_extension_protocol_options: HTTP2 };
  return { static_resources: { listeners, clusters: [bareCluster('api', rig.upstream), limiter] } };
}
