// What Istio has no standard object for.

import { REWRITE_DECLARATION } from '../../contract.ts';
import { noted } from '../commented-yaml.ts';
import type { GrpcTarget } from '../filters.ts';
import { AUTHZ_FILTER, CALLER_ADDRESS, EXT_AUTHZ, typed } from '../filters.ts';
import { provenRewriteFilter } from '../rewrite-filter.ts';
import { servesTokenApi, tokenRoute } from '../routes.ts';
import type { IstioProxy } from './istio-proxies.ts';
import type { ProtectionOptions, TollgateService } from './kubernetes.ts';
import { hostOfService, manifest, placedIn } from './kubernetes.ts';

export const HTTP_MANAGER = 'envoy.filters.network.http_connection_manager';

/** Istio's own clusters bring mutual TLS and live endpoints. */
export function meshCluster(tollgate: TollgateService, port: number): GrpcTarget {
  const host = hostOfService(tollgate, tollgate.clusterDomain);
  return { cluster_name: `outbound|${port}||${host}`, authority: tollgate.name };
}

export function tokenRoutePatches(
  { context, routes }: Pick<IstioProxy, 'context' | 'routes'>,
  cluster: string,
): object[] {
  return routes.map((routeConfiguration) => ({
    applyTo: 'HTTP_ROUTE',
    match: { context, routeConfiguration },
    patch: { operation: 'INSERT_FIRST', value: tokenRoute(cluster) },
  }));
}

export function fieldRulesFilter(options: ProtectionOptions, proxy: IstioProxy): object {
  const { profile, tollgate } = options;
  const { context, chain } = proxy;
  const atCheck = {
    context,
    listener: { filterChain: { ...chain, filter: { name: HTTP_MANAGER, subFilter: { name: AUTHZ_FILTER } } } },
  };
  // A sidecar or a waypoint believes any X-Forwarded-For.
  const address = context === 'GATEWAY' ? [CALLER_ADDRESS] : [];
  const declaration = typed(EXT_AUTHZ, {
    grpc_service: { initial_metadata: [{ key: REWRITE_DECLARATION, value: 'prove' }, ...address] },
  });
  const filter = provenRewriteFilter(profile, meshCluster(tollgate, tollgate.ports.rewrite));
  const configPatches = [
    noted(
      { applyTo: 'HTTP_FILTER', match: atCheck, patch: { operation: 'MERGE', value: { typed_config: declaration } } },
      { '': 'Has Check disable each field-limited request, until the next filter shows that it runs.' },
    ),
    { applyTo: 'HTTP_FILTER', match: atCheck, patch: { operation: 'INSERT_AFTER', value: filter } },
    ...(servesTokenApi(profile)
      ? tokenRoutePatches(proxy, meshCluster(tollgate, tollgate.ports.admin).cluster_name)
      : []),
  ];
  // Otherwise a waypoint, or a gateway that is sent only the clusters of its routes, could lack Tollgate's.
  const annotations = { 'envoyfilter.istio.io/referenced-services': hostOfService(tollgate, tollgate.clusterDomain) };
  const job = 'For field rules. Without it, the tokens that have any are refused.';
  const metadata = { ...placedIn(proxy.pods.namespace, options), annotations };
  return manifest('EnvoyFilter', metadata, job, { ...proxy.filterAttachment, configPatches });
}
