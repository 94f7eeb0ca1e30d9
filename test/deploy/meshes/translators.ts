// Runs each platform's own code on a cluster's objects. This alone needs Go.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../../src/cli/up/machine.ts';
import { newCertificates } from '../../support/certificates.ts';
import { ROOT } from '../support/tools.ts';
import { object } from './cluster.ts';

export const EGCTL = 'github.com/envoyproxy/gateway/cmd/egctl@v1.9.1';
export const ISTIOD = 'test/deploy/meshes/istiod';

const TCP_PROXY = 'envoy.filters.network.tcp_proxy';

const program = (name) => join(cacheFolder(), 'translators', name);

export function buildTranslators() {
  const options = { env: { ...process.env, GOBIN: program('') }, stdio: ['ignore', 2, 2] };
  execFileSync('go', ['install', EGCTL], options);
  execFileSync('go', ['install', '.'], { ...options, cwd: join(ROOT, ISTIOD) });
}

function ask(name, args, input, env = {}) {
  return JSON.parse(execFileSync(program(name), args, { input, env, stdio: 'pipe', maxBuffer: 1 << 28 }));
}

/** Only what the listeners lead to, since a proxy's whole config is many times as long. */
function reachable(listeners, allRoutes, allClusters) {
  const namedIn =
    (users) =>
    ({ name }) =>
      JSON.stringify(users).includes(JSON.stringify(name));
  const byName = (a, b) => (a.name < b.name ? -1 : 1);
  const chains = listeners.map(({ name, ...rest }) => rest);
  const routes = allRoutes.filter(namedIn(chains)).sort(byName);
  return { listeners, routes, clusters: allClusters.filter(namedIn([chains, routes])).sort(byName) };
}

function istio(input) {
  // Without the first, Istio would ask each cloud's metadata address where it runs.
  const env = { CLOUD_PLATFORM: 'none', PILOT_ENABLE_AMBIENT: 'true' };
  const output = ask('istiod', [], JSON.stringify(input), env);
  const proxies = Object.entries(input.proxies).filter(([, proxy]) => proxy);
  const configs = proxies.map(([role, { chains }]) => {
    const { listeners, routes, clusters } = output[role];
    const wanted = listeners.flatMap(({ name, per_connection_buffer_limit_bytes, filter_chains = [] }) =>
      filter_chains
        .filter((chain) =>
          new RegExp(chains).test(`${name}/${chain.name}/${chain.filter_chain_match?.destination_port}`),
        )
        .filter((chain) => chain.filters.some((filter) => filter.name === TCP_PROXY) === (role === 'tcp'))
        .map((chain) => ({ name, per_connection_buffer_limit_bytes, filter_chains: [chain] })),
    );
    const key = ({ name, filter_chains: [chain] }) => `${name === 'main_internal'} ${name} ${chain.name}`;
    return [
      role,
      reachable(
        wanted.sort((a, b) => (key(a) < key(b) ? -1 : 1)),
        routes,
        clusters,
      ),
    ];
  });
  return { proxies: Object.fromEntries(configs), problems: [] };
}

function envoyGateway({ objects }) {
  const { cert, key } = newCertificates();
  const data = { 'tls.crt': readFileSync(cert, 'base64'), 'tls.key': readFileSync(key, 'base64') };
  const secret = object('v1', 'Secret', 'shop/tls', { type: 'kubernetes.io/tls', data });
  const text = [...objects, secret].map((each) => JSON.stringify(each)).join('\n---\n');
  const args = ['x', 'translate', '--from', 'gateway-api', '--to', 'gateway-api,xds', '-o', 'json', '-f', '-'];
  const { xds = {}, ...statuses } = ask('egctl', args, text);

  const dumps = Object.assign({}, ...(Object.values(xds)[0]?.configs ?? []));
  const plain = ({ '@type': _, ...resource }) => resource;
  const endpoints = (dumps.dynamicEndpointConfigs ?? []).map((each) => plain(each.endpointConfig));
  const clusters = (dumps.dynamicActiveClusters ?? []).map(({ cluster }) => ({
    loadAssignment: endpoints.find(({ clusterName }) => clusterName === cluster.name),
    ...plain(cluster),
  }));
  const listeners = (dumps.dynamicListeners ?? [])
    .map((each) => plain(each.activeState.listener))
    .filter(({ name }) => !name.includes('ready'));
  const routes = (dumps.dynamicRouteConfigs ?? []).map((each) => plain(each.routeConfig));
  // egctl ends with 0 whatever it makes of an object.
  const problems = JSON.stringify(statuses).match(/\{[^{}]*"status":"False"[^{}]*\}/g) ?? [];
  return {
    proxies: { front: reachable(listeners, routes, clusters) },
    problems: problems.map((condition) => JSON.parse(condition).message),
  };
}

/** There is no tracer to send to, and no server to fetch certificates from. */
const withoutUnused = (key, value) => (/^(tracing|sds_?config)$/i.test(key) ? undefined : value);

export function translate(platform, input) {
  return JSON.parse(JSON.stringify(platform === 'istio' ? istio(input) : envoyGateway(input), withoutUnused));
}
