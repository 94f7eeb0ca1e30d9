// Each target is a cluster with our objects in it.
import {
  API_PORT,
  adding,
  deletions,
  HOST,
  httpRoute,
  namespaces,
  object,
  overlayObjects,
  printed,
  USUAL_PORTS,
  workload,
} from './cluster.ts';

const GATEWAY_CLASS = {
  apiVersion: 'gateway.networking.k8s.io/v1',
  kind: 'GatewayClass',
  metadata: { name: 'eg' },
  spec: { controllerName: 'gateway.envoyproxy.io/gatewayclass-controller' },
};

const serviceOf = (...args) => workload(...args)[1];
const toApi = { backendRefs: [{ name: 'api', port: API_PORT }] };

export function target({ ours, theirs = [], variants = {}, env = {}, apiNamespace = 'shop', ...place }) {
  const { where = 'tollgate/tollgate', ports = USUAL_PORTS } = place;
  const objects = [
    GATEWAY_CLASS,
    ...namespaces('shop', 'infra', where.split('/')[0]),
    serviceOf(`${apiNamespace}/api`, 1, { app: 'api' }, { http: API_PORT }),
    serviceOf(where, 2, { 'app.kubernetes.io/name': 'tollgate' }, ports),
    ...theirs,
    ...ours,
  ];
  return { platform: 'envoy-gateway', input: { objects }, ours, variants, env, ports };
}

/** A second route to the API, which takes the requests that the tests send. */
function ownRoutes(namespace, parentRef, hostnames = undefined) {
  const matches = [{ path: { type: 'PathPrefix', value: '/v1/shop/indices' } }];
  const route = httpRoute(`${namespace}/own`, parentRef, { hostnames, rules: [{ matches, ...toApi }] });
  const targetRefs = [{ group: 'gateway.networking.k8s.io', kind: 'HTTPRoute', name: 'own' }];
  const policy = (kind, spec) =>
    object('gateway.envoyproxy.io/v1alpha1', kind, `${namespace}/own`, { spec: { targetRefs, ...spec } });
  const cors = (mergeType) => policy('SecurityPolicy', { mergeType, cors: { allowOrigins: ['https://shop.example'] } });
  const lua = (mergeType) =>
    policy('EnvoyExtensionPolicy', { mergeType, lua: [{ type: 'Inline', inline: 'function envoy_on_request() end' }] });
  return {
    'with another route': adding(route),
    'with a route that has its own SecurityPolicy': adding(route, cors()),
    'with a route that has its own EnvoyExtensionPolicy': adding(route, lua()),
    'with a route that has both of its own': adding(route, cors(), lua()),
    'with a route that merges both of its own': adding(route, cors('StrategicMerge'), lua('StrategicMerge')),
  };
}

async function ownGatewayTarget() {
  const ours = await printed(
    `envoy-gateway -n shop --service api --port ${API_PORT} --selector app=api --tls-secret tls`,
  );
  return target({ ours, variants: { ...deletions(ours), ...ownRoutes('shop', { name: `tollgate-api-${API_PORT}` }) } });
}

const SHARED = { namespace: 'infra', name: 'public' };
const allowedRoutes = { namespaces: { from: 'All' } };
export const sharedGateway = object('gateway.networking.k8s.io/v1', 'Gateway', 'infra/public', {
  spec: { gatewayClassName: 'eg', listeners: [{ name: 'http', protocol: 'HTTP', port: 80, allowedRoutes }] },
});

async function sharedGatewayTarget() {
  const ours = await printed(`envoy-gateway -n shop --gateway infra/public --route api --host ${HOST}`);
  const theirs = [sharedGateway, httpRoute('shop/api', SHARED, { hostnames: [HOST], rules: [toApi] })];
  const { 'with another route': another } = ownRoutes('shop', SHARED, [HOST]);
  return target({ ours, theirs, variants: { ...deletions(ours), 'with another route': another } });
}

async function ownNamesTarget() {
  const env = { TOLLGATE_PROFILE: 'generic' };
  const flags = '--name guard --tollgate auth/gate --tollgate-ports 7001,7002,7003,7004';
  return target({
    where: 'auth/gate',
    ports: { authz: 7001, rewrite: 7002, admin: 7003, metrics: 7004 },
    env,
    theirs: [sharedGateway],
    ours: await printed(`envoy-gateway -n shop --gateway infra/public --service api --port ${API_PORT} ${flags}`, env),
  });
}

async function overlayTarget() {
  const ours = await overlayObjects('envoy-gateway');
  const variants = {
    ...deletions(ours),
    ...ownRoutes('tollgate', { name: 'tollgate' }),
    "when the filter's patch misses": ({ objects }) => {
      const { jsonPatches } = objects.find(({ kind }) => kind === 'EnvoyPatchPolicy').spec;
      jsonPatches[1].operation.jsonPath = "$..http_filters[?(@.name == 'renamed')]";
    },
  };
  return target({ ours, variants, apiNamespace: 'tollgate' });
}

export const ENVOY_GATEWAY_TARGETS = {
  'envoy-gateway': await ownGatewayTarget(),
  'envoy-gateway-shared': await sharedGatewayTarget(),
  'envoy-gateway-own-names': await ownNamesTarget(),
  'overlay-envoy-gateway': await overlayTarget(),
};
