import { describe, expect, it } from 'vitest';
import { HELD_PATH_HEADER } from '../../src/envoy/contract.ts';
import { itReadsForwardedFor } from '../support/callers.ts';
import { send } from '../support/client.ts';
import { GOD, SEARCH } from '../support/stack.ts';
import { HOST, TCP_PORT } from './meshes/cluster.ts';
import { ISTIO_TARGETS } from './meshes/istio-targets.ts';
import {
  closedWith,
  GUARDED,
  HIDES_COST,
  itGivesTheFaultStatus,
  itLeavesOpenRepliesAlone,
  itProtectsTheApi,
  itSurvives,
  itTakesOrdinaryClients,
  OPEN,
  useMesh,
} from './meshes/protection.ts';
import { recorded } from './meshes/recordings.ts';
import { tcpServers } from './meshes/tcp-servers.ts';

const NO_FILTER = ['401 token_missing', '200', '500 rewrite_missing', 'fields'];
const NO_ENVOY_FILTER = [...NO_FILTER, 'token API'];

/** `name` is that of the printed objects, and `namespace` theirs. */
const usualFailures = (name, namespace, more = {}) => ({
  [`without NetworkPolicy ${name}.${namespace}`]: GUARDED,
  [`without AuthorizationPolicy ${name}.${namespace}-callers`]: closedWith('500'),
  'without DestinationRule tollgate': GUARDED,
  [`without EnvoyFilter ${name}`]: NO_ENVOY_FILTER,
  [`without AuthorizationPolicy ${name}`]: closedWith('403'),
  [`without AuthorizationPolicy ${name}-require-check`]: GUARDED,
  ...more,
  'without the provider': closedWith('403'),
  'without both AuthorizationPolicies': OPEN,
});

function describeTarget(name, tests, env = {}) {
  describe(name, () => tests(useMesh(name, ISTIO_TARGETS[name], env), ISTIO_TARGETS[name]));
}

function itGuardsAmbientCallers(stack) {
  it('passes the doctor on the chain by which callers in ambient mode arrive', async () => {
    expect(await stack.doctor(stack.made.entries[1])).toEqual([]);
  });
}

describeTarget('istio-sidecar', (stack, target) => {
  itProtectsTheApi(stack);
  itLeavesOpenRepliesAlone(stack, 0);
  itGuardsAmbientCallers(stack);
  itSurvives(stack, target, {
    ...usualFailures('tollgate-api-8200', 'shop'),
    'with policies of its own': GUARDED,
    'under a Sidecar that leaves Tollgate out': closedWith('500'),
  });

  it('lets no caller choose the path that the API gets, or an address', async () => {
    const headers = { [HELD_PATH_HEADER]: '/v1/other/indices/products', 'x-forwarded-for': '203.0.113.9' };
    for (const rules of [{}, HIDES_COST]) {
      expect((await stack.ask(await stack.token(rules), SEARCH, { headers })).status).toBe(200);
      expect(stack.api.last.url).toBe(SEARCH);
    }
    const secret = await stack.token({}, { ips: ['203.0.113.9'] });
    expect((await stack.ask(secret, SEARCH, { headers })).outcome).toBe('403 address_denied');
  });

  it('answers too many headers at once', async () => {
    expect((await stack.ask(GOD, SEARCH, { headers: { long: 'x'.repeat(70_000) } })).status).toBe(431);
  });
});

describeTarget('istio-gateway', (stack, target) => {
  itProtectsTheApi(stack);
  itLeavesOpenRepliesAlone(stack, 0);
  itSurvives(stack, target, {
    ...usualFailures('tollgate-api-example', 'istio-system'),
    'with policies of its own': GUARDED,
    'with a route for every host': [...GUARDED, 'refusal'],
    "with --no-field-rules and the guide's token route": NO_FILTER,
  });

  it('passes the doctor over HTTPS', async () => {
    expect(await stack.doctor(stack.made.entries[1], 'https')).toEqual([]);
  });

  it.each([`${HOST}:1`, HOST.toUpperCase(), `${HOST}.`, `${HOST}:`])('no Host such as %s gets by', async (host) => {
    await stack.send(SEARCH, { headers: { host } });
    expect(stack.api.count).toBe(0);
  });
});

describeTarget('istio-gateway-mixed', (stack, target) => {
  itReadsForwardedFor(stack, (hops) => (hops === 1 ? stack : stack.variant('with --port')));

  it.each([
    [undefined, { 8443: 'open', 9443: 'open', 31400: 'open' }],
    ['with no flags', { 8443: 'closed', 9443: 'open', 31400: 'open' }],
    ['with --port', { 8443: 'open', 9443: 'open', 31400: 'open' }],
    ['with --no-field-rules', { 8443: 'closed', 9443: 'closed', 31400: 'closed' }],
  ])('%s, its TCP and TLS-passthrough servers are %j', async (variant, expected) => {
    expect(await tcpServers(stack.name, target, variant)).toEqual(expected);
  });

  it('passes the doctor over HTTPS, on the port that it shares with TLS passthrough', async () => {
    expect(await stack.doctor(stack.made.entries[1], 'https')).toEqual([]);
  });

  it.each([
    [undefined, ['403', '403']],
    ['with --port', ['401 token_missing', '200']],
    ['with --no-field-rules', ['401 token_missing', '200']],
  ])('%s, an HTTP server on an unusual port is never open: %j', async (variant, expected) => {
    const { made } = await stack.variant(variant);
    const asking = ['', `?token=${GOD}`].map((query) =>
      send(made.entries[2], SEARCH + query, { headers: { host: HOST } }),
    );
    expect((await Promise.all(asking)).map(({ outcome }) => outcome)).toEqual(expected);
  });
});

it.each(['istio-sidecar', 'istio-waypoint'])("%s leaves the API's TCP port open", async (name) => {
  expect(await tcpServers(name, ISTIO_TARGETS[name])).toEqual({ [TCP_PORT]: 'open' });
});

describeTarget('istio-waypoint', (stack, target) => {
  itProtectsTheApi(stack);
  itLeavesOpenRepliesAlone(stack, 0);
  itSurvives(stack, target, {
    ...usualFailures('tollgate-api-8200', 'shop', {
      'without AuthorizationPolicy tollgate-api-8200-via-waypoint': GUARDED,
    }),
    // A waypoint applies no route patch to a VirtualService's routes.
    'with policies of its own': [...GUARDED, 'token API'],
  });
});

for (const name of ['istio-gateway-api', 'istio-own-names']) {
  describeTarget(name, (stack) => {
    it('passes the doctor', async () => {
      expect(await stack.doctor()).toEqual([]);
    });
  });
}

const withoutOverlayFilter = {
  'without AuthorizationPolicy tollgate-require-check': GUARDED,
};

for (const [name, failures] of Object.entries({
  'overlay-istio-shared': {
    'without DestinationRule tollgate': GUARDED,
    'without EnvoyFilter tollgate': closedWith('403'),
    'without AuthorizationPolicy tollgate-callers': closedWith('500'),
    ...withoutOverlayFilter,
  },
  'overlay-istio-sidecar': { 'without EnvoyFilter tollgate': closedWith('403'), ...withoutOverlayFilter },
})) {
  describeTarget(name, (stack, target) => {
    itProtectsTheApi(stack);
    itGuardsAmbientCallers(stack);
    itTakesOrdinaryClients(stack);
    itGivesTheFaultStatus(stack);
    itSurvives(stack, target, failures);
  });
}

describe('in shadow mode', () => {
  for (const name of ['istio-sidecar', 'overlay-istio-sidecar']) {
    const passes = (stack) =>
      it('passes a request that would be refused', async () => {
        expect((await stack.ask('unknown')).outcome).toBe('200');
      });
    describeTarget(name, passes, { TOLLGATE_MODE: 'shadow' });
  }
});

it('a recording is refused once an object has changed', () => {
  const target = ISTIO_TARGETS['istio-sidecar'];
  const input = structuredClone(target.input);
  input.objects.at(-1).spec.action = 'ALLOW';
  expect(recorded('istio-sidecar', target).proxies.front.listeners).toHaveLength(2);
  expect(() => recorded('istio-sidecar', { ...target, input })).toThrow('is stale');
});
