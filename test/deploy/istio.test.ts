import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { loopback, projectFile } from '../support/resources.ts';
import { partsOf, useStack } from '../support/stack.ts';
import { BOTH_ENVOYS } from '../support/versions.ts';
import { asIstioSidecar } from './support/istio.ts';
import { render, selects } from './support/manifests.ts';
import { itProtectsTheApi, referenceFilters } from './support/protection.ts';

const freeHops = async () => ({ 9001: await loopback(), 9002: await loopback(), 9003: await loopback() });

describe.each(['istio-shared', 'istio-sidecar'])('the overlay %s', async (overlay) => {
  const { objects, one } = await render(`overlays/${overlay}`);
  const { configPatches, workloadSelector } = one('EnvoyFilter').spec;

  it('has the filters and the token route of envoy-config, but for where they lead', () => {
    const { authz } = referenceFilters();
    const { manager, rewrite } = partsOf(parse(projectFile('envoy/envoy.yaml')));
    const [tokenRoute] = manager.route_config.virtual_hosts[0].routes;
    const anywhere = (filter) => ({
      ...filter,
      grpc_service: { ...filter.grpc_service, envoy_grpc: expect.anything() },
    });
    const [second, first, { match, route }] = configPatches.map(({ patch }) => patch.value);

    expect(first.typed_config).toEqual(anywhere(authz.typed_config));
    expect(second.typed_config).toEqual(anywhere(rewrite));
    expect({ match, route }).toEqual({ ...tokenRoute, route: { ...tokenRoute.route, cluster: expect.any(String) } });
  });

  it('inserts both filters under one match, with no anchor that could be missing', () => {
    const matches = configPatches.filter(({ applyTo }) => applyTo === 'HTTP_FILTER').map(({ match }) => match);
    expect(matches).toEqual(Array(2).fill({ context: 'SIDECAR_INBOUND', listener: { portNumber: 8200 } }));
  });

  it("selects the API's pods for the filters and for the policy that requires them", () => {
    expect(selects(workloadSelector.labels, one('Deployment', 'api').spec.template.metadata.labels)).toBe(true);
    expect(one('AuthorizationPolicy').spec.selector.matchLabels).toEqual(workloadSelector.labels);
  });

  describe.each(BOTH_ENVOYS)('in Envoy %s', async (envoy) => {
    const hops = await freeHops();
    const stack = useStack({ envoy, split: true, edit: (parts) => asIstioSidecar(parts, objects, hops) });

    itProtectsTheApi(stack);

    it('closes the API when the EnvoyFilter is gone', async () => {
      const [rest, otherHops] = [objects.filter(({ kind }) => kind !== 'EnvoyFilter'), await freeHops()];
      const { ask } = await stack.addEnvoy({ edit: (parts) => asIstioSidecar(parts, rest, otherHops) });
      expect([(await ask(await stack.token())).status, stack.api.count]).toEqual([403, 0]);
    });
  });

  describe('in shadow mode', async () => {
    const hops = await freeHops();
    const stack = useStack({ env: { TOLLGATE_MODE: 'shadow' }, edit: (parts) => asIstioSidecar(parts, objects, hops) });

    it('passes a request that would be refused', async () => {
      expect((await stack.ask('unknown')).outcome).toBe('200');
    });
  });
});
