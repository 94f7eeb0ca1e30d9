// Each contender is a service, and an Envoy whose config is the shipped one but for the parts that call that service.

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bootstrapOptions } from '../src/cli/envoy-config.ts';
import { Child } from '../src/cli/up/child.ts';
import { accepts } from '../src/cli/up/machine.ts';
import { answers, spawnTollgate, startEnvoy } from '../src/cli/up/processes.ts';
import type { Guarding } from '../src/envoy/config/bootstrap.ts';
import { bootstrap } from '../src/envoy/config/bootstrap.ts';
import { authzCluster } from '../src/envoy/config/clusters.ts';
import { grpcService, typed } from '../src/envoy/config/filters.ts';
import { AUTHZ_CLUSTER } from '../src/envoy/contract.ts';
import type { TcpAddress } from '../src/input/address.ts';
import { formatAddress } from '../src/input/address.ts';
import { loadSettings } from '../src/settings/settings.ts';
import type { Rig, Store } from './rig.ts';
import { loopback } from './rig.ts';

/** The two windows of every token. They are never reached, so that each request is counted and admitted. */
export const LIMITS = { second: 1_000_000, day: 1_000_000_000 };

export interface Running {
  address: TcpAddress;
  service: Child | undefined;
  envoy: Child;
  env: Record<string, string>;
  stop(): Promise<unknown>;
}

const UNGUARDED: Guarding = { filters: [], clusters: [], routes: [], host: {}, mappers: [] };

async function behindEnvoy(
  rig: Rig,
  service: Child | undefined,
  env: Running['env'],
  how: Guarding | 'grpc' | 'http',
): Promise<Running> {
  const address = await loopback();
  const flags = { listen: formatAddress(address), upstream: formatAddress(rig.upstream) };
  const options = bootstrapOptions(loadSettings(env), typeof how === 'string' ? { ...flags, checkOver: how } : flags);
  const envoy = await startEnvoy(rig.envoy, bootstrap(options, typeof how === 'string' ? undefined : how), address);
  return { address, service, envoy, env, stop: () => Promise.all([envoy.stop(), service?.stop()]) };
}

export async function startTollgate(rig: Rig, store: Store, checkOver: 'grpc' | 'http', more = {}): Promise<Running> {
  const env: Running['env'] = { ...store.env, TOLLGATE_UPSTREAM_TOKEN: 'upstream-token', ...more };
  for (const name of ['AUTHZ', 'HTTP_AUTHZ', 'REWRITE', 'ADMIN', 'METRICS'])
    env[`TOLLGATE_${name}_ADDR`] = formatAddress(await loopback());
  const service = spawnTollgate(['serve'], { env: { ...env, NODE_OPTIONS: process.env.NODE_OPTIONS } });
  await service.until(() => answers(loadSettings(env).addresses.metrics, '/readyz'));
  return behindEnvoy(rig, service, env, checkOver);
}

/** envoyproxy/ratelimit with its defaults, but for keeping it on loopback. */
async function startRatelimit(rig: Rig, store: Store): Promise<Running> {
  const descriptors = Object.entries(LIMITS).map(([unit, count]) => ({
    key: unit,
    rate_limit: { unit, requests_per_unit: count },
  }));
  mkdirSync(join(rig.folder, 'ratelimit/config'), { recursive: true });
  writeFileSync(join(rig.folder, 'ratelimit/config/api.yaml'), JSON.stringify({ domain: 'api', descriptors }));

  const address = await loopback();
  const env = {
    ...{ HOST: '127.0.0.1', GRPC_HOST: '127.0.0.1', DEBUG_HOST: '127.0.0.1', USE_STATSD: 'false' },
    ...{ PORT: `${(await loopback()).port}`, GRPC_PORT: `${address.port}`, DEBUG_PORT: `${(await loopback()).port}` },
    ...{ RUNTIME_ROOT: rig.folder, RUNTIME_SUBDIRECTORY: 'ratelimit', RUNTIME_WATCH_ROOT: 'false' },
    ...{ REDIS_SOCKET_TYPE: 'tcp', REDIS_URL: store.env.REDIS_SECURITY_HOST },
  };
  const service = new Child('ratelimit', process.env.RATELIMIT_BIN ?? '', [], { env });
  await service.until(() => accepts(address));

  const rate_limits = Object.keys(LIMITS).map((unit) => ({
    actions: [{ request_headers: { header_name: 'apisearch-token-id', descriptor_key: unit } }],
  }));
  const typed_config = typed('envoy.extensions.filters.http.ratelimit.v3.RateLimit', {
    domain: 'api',
    timeout: '2s',
    failure_mode_deny: true,
    rate_limit_service: { grpc_service: { envoy_grpc: grpcService({ cluster_name: AUTHZ_CLUSTER }).envoy_grpc } },
  });
  const clusters = [{ ...authzCluster([address], undefined), health_checks: undefined }];
  return behindEnvoy(
    rig,
    service,
    {},
    { ...UNGUARDED, filters: [{ name: 'ratelimit', typed_config }], clusters, host: { rate_limits } },
  );
}

export const CONTENDERS = {
  'no filter': (rig: Rig) => behindEnvoy(rig, undefined, {}, UNGUARDED),
  ratelimit: startRatelimit,
  gRPC: (rig: Rig, store: Store) => startTollgate(rig, store, 'grpc'),
  HTTP: (rig: Rig, store: Store) => startTollgate(rig, store, 'http'),
};

export type Contender = keyof typeof CONTENDERS;

export const isTollgate = (contender: Contender) => contender === 'gRPC' || contender === 'HTTP';
