// Makes a recording run in plain Envoy: routes, endpoints and certificates go inline, addresses move to loopback, and
// the extensions that only Istio's own build has are dropped. Filters, policies and cluster settings stay as they are.

import { envoyAddress } from '../../../src/envoy/config/clusters.ts';
import { newAuthority, newCertificates } from '../../support/certificates.ts';
import { loopback, scratchFile } from '../../support/resources.ts';
import { API_PORT, HOST } from './cluster.ts';
import { recorded } from './recordings.ts';

const ISTIO_ONLY = /^(istio\.|waypoint_)/;
const MANAGER = 'envoy.filters.network.http_connection_manager';

/** Envoy Gateway prints the names of fields in camel case, and Envoy reads both. */
function inSnakeCase(value) {
  if (Array.isArray(value)) return value.map(inSnakeCase);
  if (typeof value !== 'object' || value === null) return value;
  const snake = (key) =>
    /^[a-z]\w*$/.test(key) && key !== 'tlsMode' ? key.replace(/[A-Z]|(?<=Http)1[01]/g, '_$&').toLowerCase() : key;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [snake(key), inSnakeCase(each)]));
}

function revised(value, revise) {
  return JSON.parse(JSON.stringify(value), revise);
}

const issued = new Map();

export function certificateFor(name) {
  if (issued.size === 0) issued.set('authority', newAuthority());
  if (!issued.has(name)) issued.set(name, newCertificates(name, issued.get('authority')));
  return issued.get(name);
}

function withCertificates(config, pod, secrets) {
  return revised(config, (key, value) => {
    if (key !== 'tls_certificate_sds_secret_configs') return value;
    const isIdentity = value[0].name === 'default';
    const name = isIdentity ? `URI:spiffe://cluster.local/ns/${pod.namespace}/sa/${pod.name}` : `DNS:${HOST}`;
    const { ca, cert, key: privateKey } = certificateFor(name);
    secrets.set(name, {
      tls_certificate: { certificate_chain: { filename: cert }, private_key: { filename: privateKey } },
    });
    secrets.set('ROOTCA', { validation_context: { trusted_ca: { filename: ca } } });
    return [{ name }];
  });
}

const socketOf = (cluster) => cluster.load_assignment?.endpoints?.[0].lb_endpoints[0].endpoint.address.socket_address;
const portOf = (cluster) => Number(cluster.name.split('|')[1] ?? socketOf(cluster)?.port_value);

function clusterAt(cluster, { host, port }, isMutualTls) {
  const { type, eds_cluster_config, lb_policy, cleanup_interval, upstream_bind_config, ...rest } = cluster;
  const metadata = isMutualTls
    ? { filter_metadata: { 'envoy.transport_socket_match': { tlsMode: 'istio' } } }
    : undefined;
  const lb_endpoints = [{ endpoint: { address: envoyAddress({ host, port }) }, metadata }];
  return {
    ...rest,
    type: 'STATIC',
    load_assignment: {
      cluster_name: cluster.name,
      endpoints: [{ lb_endpoints, load_balancing_weight: 1, locality: {} }],
    },
    // No ztunnel is here to end a tunnel, so what would go through one goes straight.
    transport_socket: undefined,
    transport_socket_matches: cluster.transport_socket_matches?.filter(({ name }) => name !== 'hbone'),
    filters: undefined,
  };
}

function listenerAt(listener, address, routes, keepsTls) {
  const chain = listener.default_filter_chain ?? listener.filter_chains[0];
  const { rds, ...manager } = chain.filters.find(({ name }) => name === MANAGER).typed_config;
  manager.route_config ??= routes.find(({ name }) => name === rds.route_config_name);
  manager.http_filters = manager.http_filters.filter(({ name }) => !ISTIO_ONLY.test(name));
  const named = /_(\d+)$/.exec(listener.name) ?? /^inbound-vip\|(\d+)/.exec(chain.name);
  const port = chain.filter_chain_match?.destination_port ?? Number(named?.[1] ?? API_PORT);
  const moved = revised(manager, (key, value) => {
    if (key === 'destination_port' && value === port) return address.port;
    // Node gives a child a socket for its output, which Envoy cannot open by name.
    return value === '/dev/stdout' ? address.log : value;
  });
  const transport_socket = keepsTls ? chain.transport_socket : undefined;
  return {
    address: envoyAddress(address),
    per_connection_buffer_limit_bytes: listener.per_connection_buffer_limit_bytes,
    filter_chains: [{ filters: [{ name: MANAGER, typed_config: moved }], transport_socket }],
  };
}

/**
 * An `edit` for a test stack. The first listener takes the stack's address, by default in plain text. It returns the address of
 * each listener in order, and the file of the access log. Tollgate's own sidecar is reached by mutual TLS.
 * `servers` gives the address of each API by its port in the cluster, where there are several.
 */
export const onLoopback =
  (name, target, variant = undefined, { isPlain = (position) => position === 0, servers = [] } = {}) =>
  async ({ config }) => {
    const { proxies } = inSnakeCase(recorded(name, target, variant));
    const stock = config.static_resources;
    const addressOf = ({ address, port_value }) => ({ host: address, port: port_value });
    const real = new Map([[API_PORT, addressOf(socketOf(stock.clusters[0]))], ...servers]);
    for (const [service, port] of Object.entries(target.ports)) {
      const cluster = stock.clusters.find((each) => each.name === `tollgate_${service}`);
      if (cluster) real.set(port, addressOf(socketOf(cluster)));
    }

    const secrets = new Map();
    const [listeners, clusters, entries, hops] = [[], [], [], new Map()];
    const log = scratchFile('access.log', '');
    const [front, sidecar] = ['front', 'tollgate'].map(
      (role) => proxies[role] && withCertificates(proxies[role], target.input.proxies?.[role], secrets),
    );
    for (const listener of sidecar?.listeners ?? []) {
      const address = await loopback();
      hops.set(listener.filter_chains[0].filter_chain_match.destination_port, address);
      listeners.push(listenerAt(listener, address, [], true));
    }
    for (const cluster of sidecar?.clusters ?? []) {
      if (real.has(portOf(cluster))) clusters.push(clusterAt(cluster, real.get(portOf(cluster))));
    }
    for (const [i, listener] of front.listeners.entries()) {
      entries.push(i === 0 ? addressOf(stock.listeners[0].address.socket_address) : await loopback());
      listeners.push(listenerAt(listener, { ...entries[i], log }, front.routes, !isPlain(i)));
    }
    for (const cluster of front.clusters) {
      const hop = hops.get(portOf(cluster));
      clusters.push(clusterAt(cluster, hop ?? real.get(portOf(cluster)), hop !== undefined));
    }
    config.static_resources = { listeners, clusters, secrets: [...secrets].map(([name, rest]) => ({ name, ...rest })) };
    return { entries, log };
  };
