import { noted } from './commented-yaml.ts';
import { typed } from './filters.ts';
import { type GuardingOptions, tollgateParts } from './guarding.ts';
import { listener } from './listener.ts';
import { routeTable } from './route-table.ts';
import type { RoutedApi } from './routes.ts';
import { upstreamCluster } from './upstream-cluster.ts';

export interface KeyPair {
  cert: string;
  key: string;
}

export interface BootstrapOptions extends GuardingOptions {
  apis: readonly RoutedApi[];
  /** The paths of the certificates that callers are shown. */
  certificates: readonly KeyPair[];
}

/** Without a bound, idle callers could use up the files that Envoy may open. */
const MOST_CONNECTIONS = 50_000;

export const OVERLOAD_MANAGER = {
  resource_monitors: [
    {
      name: 'envoy.resource_monitors.global_downstream_max_connections',
      typed_config: typed('envoy.extensions.resource_monitors.downstream_connections.v3.DownstreamConnectionsConfig', {
        max_active_downstream_connections: MOST_CONNECTIONS,
      }),
    },
  ],
};

export const areNamed = ({ apis }: BootstrapOptions) => apis.every(({ name }) => name !== undefined);

/** A complete Envoy config that puts Tollgate in front of the APIs. */
export function bootstrap(options: BootstrapOptions, guarding = tollgateParts(options)): object {
  const { apis, certificates } = options;
  const tls_certificates = certificates.map(({ cert, key }) => ({
    certificate_chain: { filename: cert },
    private_key: { filename: key },
  }));
  const isNamed = areNamed(options);
  const api = listener(options, {
    ...guarding,
    routes: { route_config: routeTable(apis, options, guarding) },
    certificates: certificates.length > 0 ? { tls_certificates } : undefined,
    isNamed,
  });
  const clusters = [...apis.map(upstreamCluster), ...guarding.clusters];
  const heading = isNamed
    ? 'Envoy with Tollgate in front of the APIs of tollgate.yaml. `tollgate envoy-config` prints this again.'
    : 'Envoy with Tollgate in front of one API. `tollgate envoy-config` prints this for your own addresses.';
  return noted(
    { static_resources: { listeners: [api], clusters }, overload_manager: OVERLOAD_MANAGER },
    { '': heading },
  );
}
