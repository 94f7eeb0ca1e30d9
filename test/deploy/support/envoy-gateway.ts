// A model of what Envoy Gateway 1.9 makes of our objects. It knows only the fields that they use.
import { JSONPatch, jsonpath } from 'json-p3';
import { httpCluster } from '../../../src/envoy/config/clusters.ts';
import { typed } from '../../../src/envoy/config/filters.ts';

const SERVICES = {
  'tollgate:9001': 'tollgate_authz',
  'tollgate:9002': 'tollgate_rewrite',
  'tollgate:9003': 'tollgate_admin',
  'api:8200': 'upstream',
};
const BUFFER_LIMIT = 32_768;

const bytesOf = (size) => size && Number(size.replace(/Mi$/, '')) * 2 ** 20;
const socketOf = (cluster) => cluster.load_assignment.endpoints[0].lb_endpoints[0].endpoint.address.socket_address;

/** Turns a test stack's config into that of the Gateway's proxy. */
export function asGatewayProxy({ config, manager }, objects) {
  const resources = config.static_resources;
  const [listener] = resources.listeners;
  const find = (wanted) => structuredClone(objects.find(({ kind }) => kind === wanted));
  const { metadata, spec } = find('Gateway');
  const originals = resources.clusters;
  const original = (name, port) => originals.find((cluster) => cluster.name === SERVICES[`${name}:${port}`]);

  resources.clusters = [];
  function clusterFor([{ name, port }]) {
    const cluster = original(name, port);
    resources.clusters.push({
      ...httpCluster(`${name}:${port}`, [{ host: '127.0.0.1', port: socketOf(cluster).port_value }]),
      per_connection_buffer_limit_bytes: BUFFER_LIMIT,
      typed_extension_protocol_options: cluster.typed_extension_protocol_options,
    });
    return `${name}:${port}`;
  }

  const check = checkFilter(find('SecurityPolicy'), clusterFor);
  listener.name = `${metadata.namespace}/${metadata.name}/${spec.listeners[0].name}`;
  const { connection, http2 } = find('ClientTrafficPolicy').spec;
  listener.per_connection_buffer_limit_bytes = bytesOf(connection?.bufferLimit) ?? BUFFER_LIMIT;
  manager.http2_protocol_options = { initial_stream_window_size: bytesOf(http2?.initialStreamWindowSize) ?? 65_536 };
  Object.assign(manager, { normalize_path: true, merge_slashes: true, use_remote_address: true });
  delete manager.local_reply_config;
  delete manager.http_protocol_options;
  manager.http_filters = [check, manager.http_filters.at(-1)];
  manager.route_config.virtual_hosts[0].routes = find('HTTPRoute').spec.rules.map((rule) => {
    const { type, value } = rule.matches[0].path;
    return {
      match: type === 'RegularExpression' ? { safe_regex: { regex: value } } : { prefix: value },
      route: { cluster: clusterFor(rule.backendRefs), timeout: rule.timeouts.request },
      typed_per_filter_config: {
        [check.name]: typed('envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute', { check_settings: {} }),
      },
    };
  });

  for (const { name, operation } of find('EnvoyPatchPolicy')?.spec.jsonPatches ?? []) {
    if (operation.path === '') {
      const socket = socketOf(operation.value);
      const service = socket.address.replace(`.${metadata.namespace}.svc.cluster.local`, '');
      Object.assign(socket, socketOf(original(service, socket.port_value)));
      resources.clusters.push(operation.value);
    } else if (name === listener.name) {
      applyPatch(listener, operation);
    }
  }
}

/** Off in the listener, and switched on by each route that the policy covers. */
function checkFilter({ metadata, spec: { extAuth } }, clusterFor) {
  return {
    name: `envoy.filters.http.ext_authz/securitypolicy/${metadata.namespace}/${metadata.name}`,
    disabled: true,
    typed_config: typed('envoy.extensions.filters.http.ext_authz.v3.ExtAuthz', {
      grpc_service: { envoy_grpc: { cluster_name: clusterFor(extAuth.grpc.backendRefs) }, timeout: extAuth.timeout },
      failure_mode_allow: extAuth.failOpen,
      with_request_body: { max_request_bytes: extAuth.bodyToExtAuth.maxRequestBytes },
    }),
  };
}

/** A path that matches nothing changes nothing, and the later patches still apply. */
function applyPatch(listener, { op, jsonPath, path = '', value }) {
  for (const pointer of jsonpath.query(jsonPath, listener).pointers()) {
    new JSONPatch([{ op, path: pointer.toString() + path, value }]).apply(listener);
  }
}
