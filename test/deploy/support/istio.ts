// A model of what Istio makes of our objects. It knows only the operations that they use, and throws on any other.
import { httpCluster } from '../../../src/envoy/config/clusters.ts';
import { typed } from '../../../src/envoy/config/filters.ts';

const ROUTER = { name: 'router', typed_config: typed('envoy.extensions.filters.http.router.v3.Router', {}) };
const SERVICES = { 9001: 'tollgate_authz', 9002: 'tollgate_rewrite', 9003: 'tollgate_admin' };

const socketOf = (cluster) => cluster.load_assignment.endpoints[0].lb_endpoints[0].endpoint.address.socket_address;

/**
 * Turns a test stack's config into that of the API's sidecar. `hops` has a free address for each of Tollgate's ports,
 * where a second listener plays the sidecar of Tollgate's own pod.
 */
export function asIstioSidecar({ config, manager }, objects, hops) {
  const { clusters, listeners } = config.static_resources;
  const portFor = (port) => socketOf(clusters.find(({ name }) => name === SERVICES[port])).port_value;
  const specOf = (wanted) => structuredClone(objects.find(({ kind }) => kind === wanted)?.spec);

  const { routes } = manager.route_config.virtual_hosts[0];
  routes.splice(0, routes.length - 1);
  manager.http_filters = [denyFilter(specOf('AuthorizationPolicy')), ROUTER];
  const added = [];
  Object.assign(manager, { local_reply_config: undefined, http_protocol_options: undefined });

  for (const { applyTo, match, patch } of specOf('EnvoyFilter')?.configPatches ?? []) {
    const step = `${match.context} ${applyTo} ${patch.operation}`;
    if (step === 'SIDECAR_INBOUND HTTP_FILTER INSERT_FIRST') manager.http_filters.unshift(patch.value);
    else if (step === 'SIDECAR_INBOUND HTTP_ROUTE INSERT_FIRST') routes.unshift(patch.value);
    else if (step === 'SIDECAR_INBOUND CLUSTER ADD') added.push(patch.value);
    else if (step === 'SIDECAR_INBOUND NETWORK_FILTER MERGE') Object.assign(manager, patch.value.typed_config);
    else throw new Error(`The model of Istio does not know ${step}.`);
  }
  for (const socket of added.map(socketOf)) socket.port_value = portFor(socket.port_value);

  const rule = specOf('DestinationRule');
  const service = rule && objects.find(({ kind, metadata }) => kind === 'Service' && metadata.name === rule.host);
  for (const { port, appProtocol } of service?.spec.ports.filter(({ port }) => port in SERVICES) ?? []) {
    const pool = rule.trafficPolicy.portLevelSettings.find((each) => each.port.number === port)?.connectionPool;
    const host = `${rule.host}.${service.metadata.namespace}.svc.cluster.local`;
    added.push(
      meshCluster(`outbound|${port}||${host}`, hops[port].port, appProtocol, pool),
      meshCluster(`inbound|${port}||`, portFor(port), appProtocol, pool),
    );
    listeners.unshift(passThrough(hops[port], `inbound|${port}||`));
  }
  config.static_resources.clusters = [clusters.find(({ name }) => name === 'upstream'), ...added];
}

function denyFilter({ action, rules: [{ when }] }) {
  const [{ key, notValues }] = when;
  const [, filter, name] = /^experimental\.(.+)\[(.+)\]$/.exec(key);
  const rules = notValues.map((exact) => ({
    metadata: { filter, path: [{ key: name }], value: { string_match: { exact } } },
  }));
  const policy = { permissions: [{ not_rule: { or_rules: { rules } } }], principals: [{ any: true }] };
  return {
    name: 'envoy.filters.http.rbac',
    typed_config: typed('envoy.extensions.filters.http.rbac.v3.RBAC', { rules: { action, policies: { policy } } }),
  };
}

function meshCluster(name, port, protocol, pool) {
  const type = 'envoy.extensions.upstreams.http.v3.HttpProtocolOptions';
  const options = typed(type, {
    common_http_protocol_options: { max_requests_per_connection: pool?.http.maxRequestsPerConnection },
    explicit_http_config: protocol === 'grpc' ? { http2_protocol_options: {} } : { http_protocol_options: {} },
  });
  return { ...httpCluster(name, [{ host: '127.0.0.1', port }]), typed_extension_protocol_options: { [type]: options } };
}

function passThrough({ host, port }, cluster) {
  const routes = [{ match: { prefix: '/' }, route: { cluster, timeout: '0s' } }];
  const manager = typed('envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager', {
    stat_prefix: 'hop',
    route_config: { virtual_hosts: [{ name: 'hop', domains: ['*'], routes }] },
    http_filters: [ROUTER],
  });
  return {
    address: { socket_address: { address: host, port_value: port } },
    filter_chains: [{ filters: [{ name: 'http', typed_config: manager }] }],
  };
}
