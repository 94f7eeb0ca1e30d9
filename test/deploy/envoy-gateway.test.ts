import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { projectFile } from '../support/resources.ts';
import { partsOf, SEARCH, useStack } from '../support/stack.ts';
import { BOTH_ENVOYS } from '../support/versions.ts';
import { asGatewayProxy } from './support/envoy-gateway.ts';
import { render } from './support/manifests.ts';
import { HIDES_COST, itProtectsTheApi, referenceFilters } from './support/protection.ts';

const { objects, one } = await render('overlays/envoy-gateway');

/** The overlay, with only the patches that `isKept` picks. */
function withPatches(isKept) {
  const policy = one('EnvoyPatchPolicy');
  policy.spec.jsonPatches = policy.spec.jsonPatches.filter(isKept);
  return [policy, ...objects.filter(({ kind }) => kind !== policy.kind)];
}

describe('the overlay envoy-gateway', () => {
  it('ends in the filters and the token route of envoy-config', () => {
    const parts = partsOf(parse(projectFile('envoy/envoy.yaml')));
    const tokenRoute = () => parts.manager.route_config.virtual_hosts[0].routes[0];
    const { match, route } = tokenRoute();
    asGatewayProxy(parts, objects);

    const { authz, rewrite } = referenceFilters();
    // A SecurityPolicy lacks the three settings that only save CPU, and the retry on another replica.
    delete authz.typed_config.grpc_service.retry_policy;
    authz.typed_config.grpc_service.envoy_grpc = { cluster_name: 'tollgate:9001' };
    Object.assign(authz.typed_config, { encode_raw_headers: undefined, disallowed_headers: undefined });
    expect(parts.manager.http_filters[0].typed_config).toEqual(authz.typed_config);
    expect(parts.manager.http_filters[1]).toEqual(rewrite);
    expect(tokenRoute()).toMatchObject({ match, route: { timeout: route.timeout } });
  });

  it('aims its policies at the whole Gateway', () => {
    const gateway = { group: 'gateway.networking.k8s.io', kind: 'Gateway', name: one('Gateway').metadata.name };
    expect(one('SecurityPolicy').spec.targetRefs).toEqual([gateway]);
    expect(one('ClientTrafficPolicy').spec.targetRefs).toEqual([gateway]);
    expect(one('EnvoyPatchPolicy').spec.targetRef).toEqual(gateway);
  });

  describe.each(BOTH_ENVOYS)('in Envoy %s', (envoy) => {
    const stack = useStack({ envoy, split: true, edit: (parts) => asGatewayProxy(parts, objects) });

    itProtectsTheApi(stack);

    it.each([
      ['no patch applies', () => false],
      ['only the patch with the rewrite filter fails', ({ operation }) => operation.value.name !== 'tollgate.rewrite'],
    ])('checks tokens, and refuses field-limited ones, when %s', async (_, isKept) => {
      const { ask, send } = await stack.addEnvoy({ edit: (parts) => asGatewayProxy(parts, withPatches(isKept)) });
      expect((await send(SEARCH)).outcome).toBe('401 token_missing');
      expect((await ask(await stack.token())).outcome).toBe('200');
      expect((await ask(await stack.token(HIDES_COST))).outcome).toBe('500 rewrite_missing');
    });

    it('refuses a long upload when no patch applies', async () => {
      const unpatched = withPatches(() => false);
      const { ask } = await stack.addEnvoy({ edit: (parts) => asGatewayProxy(parts, unpatched) });
      const upload = await ask(await stack.token(), `${SEARCH}/items`, { method: 'PUT', body: 'x'.repeat(70_000) });
      expect([upload.status, stack.api.count]).toEqual([413, 0]);
    });

    it("passes no reply on a route whose own SecurityPolicy has replaced Tollgate's", async () => {
      const { send } = await stack.addEnvoy({
        edit(parts) {
          asGatewayProxy(parts, objects);
          parts.manager.route_config.virtual_hosts[0].routes.at(-1).typed_per_filter_config = {};
        },
      });
      expect((await send(SEARCH)).outcome).toBe('500 rewrite_missing');
    });
  });
});
