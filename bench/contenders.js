// Each contender is a service, and an Envoy whose config differs from the shipped one only in its filters.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bootstrapOptions } from '../dist/cli/envoy-config.js';
import { Child } from '../dist/cli/up/child.js';
import { accepts, freePort } from '../dist/cli/up/machine.js';
import { answers, spawnTollgate, startEnvoy } from '../dist/cli/up/processes.js';
import { bootstrap } from '../dist/envoy/config/bootstrap.js';
import { typed } from '../dist/envoy/config/filters.js';
import { formatAddress } from '../dist/input/address.js';
import { loadSettings } from '../dist/settings/settings.js';

/** The two windows of every token. They are never reached, so that each request is counted and admitted. */
export const LIMITS = { second: 1_000_000, day: 1_000_000_000 };

export const loopback = async () => ({ host: '127.0.0.1', port: await freePort() });

/** `service` is absent where there is none. `edit` gets Envoy's connection manager and clusters. */
async function behindEnvoy(bench, service, env, edit = undefined) {
  const address = await loopback();
  const flags = { listen: formatAddress(address), upstream: formatAddress(bench.upstream) };
  const config = bootstrap(bootstrapOptions(loadSettings(env), flags));
  const { listeners, clusters } = config.static_resources;
  if (edit) {
    const manager = listeners[0].filter_chains[0].filters[0].typed_config;
    const [host] = manager.route_config.virtual_hosts;
    host.routes = host.routes.slice(-1);
    clusters.length = service ? 2 : 1;
    if (service) delete clusters[1].health_checks;
    manager.http_filters = [...edit(manager), manager.http_filters.at(-1)];
  }
  const envoy = await startEnvoy(bench.envoy, config, address);
  return { address, service, envoy, stop: () => Promise.all([envoy.stop(), service?.stop()]) };
}

export function startNoFilter(bench) {
  return behindEnvoy(bench, undefined, {}, () => []);
}

export async function startFloor(bench) {
  const address = await loopback();
  const service = new Child('The floor', process.execPath, [
    fileURLToPath(new URL('floor.js', import.meta.url)),
    formatAddress(address),
  ]);
  await service.until(() => accepts(address));
  return behindEnvoy(bench, service, { TOLLGATE_AUTHZ_ADDR: formatAddress(address) }, ({ http_filters: [authz] }) => [
    authz,
  ]);
}

export async function startTollgate(bench) {
  const env = { REDIS_SECURITY_HOST: formatAddress(bench.redisAddress), TOLLGATE_UPSTREAM_TOKEN: 'upstream-token' };
  for (const name of ['AUTHZ', 'REWRITE', 'ADMIN', 'METRICS'])
    env[`TOLLGATE_${name}_ADDR`] = formatAddress(await loopback());
  const service = spawnTollgate(['serve'], { env: { ...env, NODE_OPTIONS: process.env.NODE_OPTIONS } });
  await service.until(() => answers(loadSettings(env).addresses.metrics, '/readyz'));
  return behindEnvoy(bench, service, env);
}

/** envoyproxy/ratelimit with its defaults, but for keeping it on loopback. */
export async function startRatelimit(bench) {
  const descriptors = Object.entries(LIMITS).map(([unit, count]) => ({
    key: unit,
    rate_limit: { unit, requests_per_unit: count },
  }));
  mkdirSync(join(bench.folder, 'ratelimit/config'), { recursive: true });
  writeFileSync(join(bench.folder, 'ratelimit/config/api.yaml'), JSON.stringify({ domain: 'api', descriptors }));

  const address = await loopback();
  const env = {
    ...{ HOST: '127.0.0.1', GRPC_HOST: '127.0.0.1', DEBUG_HOST: '127.0.0.1', USE_STATSD: 'false' },
    ...{ PORT: await freePort(), GRPC_PORT: address.port, DEBUG_PORT: await freePort() },
    ...{ RUNTIME_ROOT: bench.folder, RUNTIME_SUBDIRECTORY: 'ratelimit', RUNTIME_WATCH_ROOT: 'false' },
    ...{ REDIS_SOCKET_TYPE: 'tcp', REDIS_URL: formatAddress(bench.redisAddress) },
  };
  const service = new Child('ratelimit', process.env.RATELIMIT_BIN, [], { env });
  await service.until(() => accepts(address));

  return behindEnvoy(bench, service, { TOLLGATE_AUTHZ_ADDR: formatAddress(address) }, (manager) => {
    manager.route_config.virtual_hosts[0].rate_limits = Object.keys(LIMITS).map((unit) => ({
      actions: [{ request_headers: { header_name: 'apisearch-token-id', descriptor_key: unit } }],
    }));
    const grpcService = { envoy_grpc: manager.http_filters[0].typed_config.grpc_service.envoy_grpc };
    const config = {
      domain: 'api',
      timeout: '2s',
      failure_mode_deny: true,
      rate_limit_service: { grpc_service: grpcService },
    };
    return [{ name: 'ratelimit', typed_config: typed('envoy.extensions.filters.http.ratelimit.v3.RateLimit', config) }];
  });
}
