// The files of deploy/ that hold Envoy's config, made from the same source as `envoy-config` and `mesh-config`.

import { adminCluster, authzCluster, rewriteCluster } from '../../../src/envoy/config/clusters.ts';
import { noted } from '../../../src/envoy/config/commented-yaml.ts';
import { http1Settings } from '../../../src/envoy/config/edge.ts';
import { apiFailureMappers } from '../../../src/envoy/config/fault-replies.ts';
import {
  BODY_FOR_CHECK,
  checkSettings,
  checkTimeout,
  REWRITE_FILTER,
  typed,
} from '../../../src/envoy/config/filters.ts';
import { CIRCUIT_BREAKER } from '../../../src/envoy/config/mesh/envoy-gateway.ts';
import { allowTollgate, connectionsToTollgate, requireCheck } from '../../../src/envoy/config/mesh/istio.ts';
import { HTTP_MANAGER, tokenRoutePatches } from '../../../src/envoy/config/mesh/istio-filter.ts';
import { sidecar } from '../../../src/envoy/config/mesh/istio-proxies.ts';
import { gatewayRef, manifest } from '../../../src/envoy/config/mesh/kubernetes.ts';
import { clientTraffic, logWithoutSecrets } from '../../../src/envoy/config/mesh/own-gateway.ts';
import { rewriteFilter, rewriteSettings } from '../../../src/envoy/config/rewrite-filter.ts';
import { ADMIN_CLUSTER, REWRITE_CLUSTER } from '../../../src/envoy/contract.ts';
import { loadSettings } from '../../../src/settings/settings.ts';

const { apis, redisTimeoutMs } = loadSettings({});
const { profile } = apis.sole;
const NAME = { name: 'tollgate' };
const API_PORT = 8200;
const apiSidecar = sidecar({ namespace: '', labels: { 'tollgate/proxy': 'true' } }, API_PORT);
const settingsOfCheck = checkSettings(
  { profiles: [profile], sole: profile, faultStatus: profile.faultStatus },
  redisTimeoutMs,
);

/** With one address there is no other replica to turn to. */
const unwatched = ({ health_checks, outlier_detection, common_lb_config, ...cluster }) => cluster;

function istioFilter() {
  const { context, chain, filterAttachment } = apiSidecar;
  const insertFirst = (why, value) =>
    noted(
      {
        applyTo: 'HTTP_FILTER',
        match: { context, listener: { filterChain: chain } },
        patch: { operation: 'INSERT_FIRST', value },
      },
      { '': why },
    );
  const manager = typed('envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager', {
    http_protocol_options: http1Settings('localhost'),
    local_reply_config: { mappers: apiFailureMappers(profile.faultStatus) },
  });
  const configPatches = [
    insertFirst('Inserted first, so that it ends up second.', {
      name: REWRITE_FILTER,
      typed_config: rewriteSettings(profile, { cluster_name: REWRITE_CLUSTER }),
    }),
    insertFirst("Not under Envoy's usual name, which Istio gives to the filter of a CUSTOM AuthorizationPolicy.", {
      name: 'tollgate.authz',
      typed_config: settingsOfCheck,
    }),
    ...tokenRoutePatches(apiSidecar, ADMIN_CLUSTER),
    {
      applyTo: 'NETWORK_FILTER',
      match: { context, listener: { filterChain: { ...chain, filter: { name: HTTP_MANAGER } } } },
      patch: { operation: 'MERGE', value: { typed_config: manager } },
    },
  ];
  const job = 'Istio drops a patch in silence if its anchor is missing. INSERT_FIRST needs none.';
  return manifest('EnvoyFilter', NAME, job, { ...filterAttachment, configPatches });
}

function loopbackClusters() {
  const at = (port) => [{ host: '127.0.0.1', port }];
  const patches = [authzCluster(at(9001)), rewriteCluster(at(9002)), adminCluster(at(9003))].map((cluster) => ({
    op: 'add',
    path: '/spec/configPatches/-',
    value: {
      applyTo: 'CLUSTER',
      match: { context: apiSidecar.context },
      patch: { operation: 'ADD', value: unwatched(cluster) },
    },
  }));
  return noted(patches, { '': 'Clusters of our own, since Istio makes none for a port on loopback.' });
}

function gatewaySecurityPolicy() {
  const extAuth = {
    failOpen: false,
    timeout: checkTimeout(redisTimeoutMs),
    bodyToExtAuth: { maxRequestBytes: BODY_FOR_CHECK.max_request_bytes },
    grpc: { backendRefs: [{ ...NAME, port: 9001 }], backendSettings: { circuitBreaker: CIRCUIT_BREAKER } },
  };
  const job = 'Check is a native policy, so that it still guards the API if the patch policy does not apply.';
  return manifest('SecurityPolicy', NAME, job, { targetRefs: [gatewayRef(NAME.name)], extAuth });
}

function gatewayPatchPolicy() {
  const check = "http_filters[?(match(@.name, '.*ext_authz/securitypolicy/.*/tollgate'))]";
  const add = (jsonPath, path, value, why = undefined) =>
    noted(
      {
        type: 'type.googleapis.com/envoy.config.listener.v3.Listener',
        name: 'NAMESPACE/tollgate/http',
        operation: { op: 'add', jsonPath, path: path && `/typed_config/${path}`, value },
      },
      { '': why },
    );
  const cluster = unwatched(rewriteCluster([{ host: 'tollgate.NAMESPACE.svc.cluster.local', port: 9002 }]));
  const jsonPatches = [
    {
      type: 'type.googleapis.com/envoy.config.cluster.v3.Cluster',
      name: cluster.name,
      operation: { op: 'add', path: '', value: cluster },
    },
    add("$..http_filters[?(@.name == 'envoy.filters.http.router')]", undefined, rewriteFilter(profile)),
    add(
      `$..filters[?(@.typed_config.http_filters[-2].name == '${REWRITE_FILTER}')].typed_config.${check}`,
      'grpc_service/initial_metadata',
      settingsOfCheck.grpc_service.initial_metadata,
      'Each patch succeeds or fails alone. This path matches only where the rewrite filter did go in.',
    ),
    add(`$..${check}`, 'with_request_body', BODY_FOR_CHECK, 'Otherwise every upload past 64 KiB gets a 413.'),
    add(`$..${check}`, 'status_on_error', settingsOfCheck.status_on_error),
    add(
      `$..filters[?(@.name == '${HTTP_MANAGER}')]`,
      'local_reply_config',
      { mappers: apiFailureMappers(profile.faultStatus) },
      "Apisearch's PHP client takes Envoy's own 503 for a success.",
    ),
  ];
  const job = 'The rewrite filter, its declaration, and the settings of Check that a SecurityPolicy lacks.';
  return manifest('EnvoyPatchPolicy', NAME, job, { targetRef: gatewayRef(NAME.name), type: 'JSONPatch', jsonPatches });
}

export const GENERATED = {
  'parts/istio/envoy-filter.yaml': istioFilter(),
  'parts/istio/require-check.yaml': requireCheck({ name: 'tollgate-require-check' }, apiSidecar),
  'overlays/istio-sidecar/loopback-clusters.yaml': loopbackClusters(),
  'overlays/istio-shared/destination-rule.yaml': connectionsToTollgate(NAME, NAME.name, { authz: 9001, rewrite: 9002 }),
  'overlays/istio-shared/allow-tollgate.yaml': allowTollgate({ name: 'tollgate-callers' }, [9001, 9002, 9003], 9004),
  'overlays/envoy-gateway/security-policy.yaml': gatewaySecurityPolicy(),
  'overlays/envoy-gateway/patch-policy.yaml': gatewayPatchPolicy(),
  'overlays/envoy-gateway/buffer-policy.yaml': clientTraffic(NAME),
  'overlays/envoy-gateway/access-log.yaml': logWithoutSecrets(NAME),
};
