// The same config as `bootstrap` gives, in files that a running Envoy watches. It takes up a file that is renamed into place.

import { join } from 'node:path';
import { areNamed, type BootstrapOptions, type KeyPair, OVERLOAD_MANAGER } from './bootstrap.ts';
import { AUTHZ_FILTER, EXT_AUTHZ, typed } from './filters.ts';
import { checkFilter, tollgateParts } from './guarding.ts';
import { LISTENER, listener } from './listener.ts';
import { routeTable } from './route-table.ts';
import type { RoutedApi } from './routes.ts';
import { clusterNameOf, upstreamCluster } from './upstream-cluster.ts';

export interface WatchedFile {
  name: string;
  resources: object[];
  /** How the names of Envoy's statistics on this file start. */
  stats: string;
  /** Envoy watches it only while another file names it. */
  isOnDemand?: boolean;
}

const sourceIn = (folder: string, name: string) => ({ path_config_source: { path: join(folder, name) } });
const certificateName = (position: number) => `certificate-${position}.json`;

export function watchingBootstrap(folder: string, adminSocket: string): object {
  return {
    node: { id: 'tollgate', cluster: 'tollgate' },
    admin: { address: { pipe: { path: adminSocket, mode: 0o600 } } },
    dynamic_resources: { cds_config: sourceIn(folder, 'clusters.json'), lds_config: sourceIn(folder, 'listener.json') },
    overload_manager: OVERLOAD_MANAGER,
  };
}

/** `pair` holds the PEM texts, so that Envoy can never read a certificate beside the key of another. */
export function certificateFile(position: number, pair: KeyPair): WatchedFile {
  const name = certificateName(position);
  const tls_certificate = { certificate_chain: { inline_string: pair.cert }, private_key: { inline_string: pair.key } };
  const resources = [typed('envoy.extensions.transport_sockets.tls.v3.Secret', { name, tls_certificate })];
  return { name, resources, stats: `sds.${name}`, isOnDemand: true };
}

/**
 * In the order in which Envoy must take them up. The clusters and Check's filter also suit the `former` APIs, for the
 * requests that are under way. Only a change of the listener closes connections, and it does so between requests.
 */
export function watchedFiles(folder: string, options: BootstrapOptions, former: readonly RoutedApi[]): WatchedFile[] {
  const guarding = tollgateParts(options);
  const withFormer = { ...options, apis: areNamed(options) ? [...options.apis, ...former] : options.apis };
  const upstreams = new Map(withFormer.apis.map((api) => [clusterNameOf(api), upstreamCluster(api)]));
  const clusters = [...upstreams.values(), ...tollgateParts(withFormer).clusters];
  const discovered = {
    name: AUTHZ_FILTER,
    config_discovery: { config_source: sourceIn(folder, 'check.json'), type_urls: [typed(EXT_AUTHZ, {})['@type']] },
  };
  const tls_certificate_sds_secret_configs = options.certificates
    .map((_, position) => certificateName(position))
    .map((name) => ({ name, sds_config: sourceIn(folder, name) }));
  const api = listener(options, {
    filters: guarding.filters.map((filter) => ('name' in filter && filter.name === AUTHZ_FILTER ? discovered : filter)),
    mappers: guarding.mappers,
    routes: { rds: { route_config_name: LISTENER, config_source: sourceIn(folder, 'routes.json') } },
    certificates: options.certificates.length > 0 ? { tls_certificate_sds_secret_configs } : undefined,
    isNamed: areNamed(options),
  });
  const routes = { name: LISTENER, ...routeTable(options.apis, options, guarding) };

  const file = (name: string, stats: string, type: string, resources: object[]) => ({
    name,
    stats,
    resources: resources.map((resource) => typed(`envoy.config.${type}`, resource)),
  });
  return [
    file('clusters.json', 'cluster_manager.cds', 'cluster.v3.Cluster', clusters),
    file('check.json', `extension_config_discovery.http_filter.${AUTHZ_FILTER}`, 'core.v3.TypedExtensionConfig', [
      checkFilter(withFormer),
    ]),
    file('listener.json', 'listener_manager.lds', 'listener.v3.Listener', [api]),
    file('routes.json', `http.${LISTENER}.rds.${LISTENER}`, 'route.v3.RouteConfiguration', [routes]),
  ];
}
