import { describe, expect, it } from 'vitest';
import { ENVOY_GATEWAY_TARGETS } from './meshes/envoy-gateway-targets.ts';
import { ISTIO_TARGETS } from './meshes/istio-targets.ts';
import { SEVERAL_APIS_TARGETS } from './meshes/several-apis-targets.ts';
import { OVERLAYS, render } from './support/manifests.ts';
import { schemaProblems } from './support/schemas.ts';

describe('the published schemas', () => {
  it.each(['base', ...OVERLAYS, 'monitoring'])('accept all of deploy/%s', async (folder) => {
    const { objects } = await render(folder);
    expect(objects.length).toBeGreaterThan(1);
    expect(await schemaProblems(objects)).toEqual([]);
  });

  it.each(
    Object.entries({ ...ISTIO_TARGETS, ...ENVOY_GATEWAY_TARGETS, ...SEVERAL_APIS_TARGETS }).filter(
      ([name]) => !name.includes('overlay'),
    ),
  )('accept what mesh-config prints for %s', async (_, { ours }) => expect(await schemaProblems(ours)).toEqual([]));

  // One for each package of schemas.
  it.each([
    ['Deployment', 'base', (spec) => spec.template.spec.containers[0].securityContext],
    ['ServiceMonitor', 'base', (spec) => spec.endpoints[0]],
    ['EnvoyFilter', 'overlays/istio-shared', (spec) => spec.configPatches[0].match.listener],
    ['HTTPRoute', 'overlays/envoy-gateway', (spec) => spec.rules[0].timeouts],
  ])('refuse an unknown field deep in a %s', async (kind, folder, partOf) => {
    const object = (await render(folder)).one(kind);
    partOf(object.spec).misspelled = true;
    expect(await schemaProblems([object])).toEqual([expect.stringContaining('misspelled')]);
  });

  it('refuse a value of the right type and the wrong form', async () => {
    const monitor = (await render('base')).one('ServiceMonitor');
    monitor.spec.endpoints[0].interval = 'often';
    expect(await schemaProblems([monitor])).toEqual([expect.stringContaining('interval')]);
  });
});
