import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { accepts } from '../../src/cli/up/machine.ts';
import { answers, spawnTollgate } from '../../src/cli/up/processes.ts';
import { formatAddress, parseTcpAddress } from '../../src/input/address.ts';
import { loadSettings, VERSION } from '../../src/settings/settings.ts';
import { send } from '../support/client.ts';
import { startServer } from '../support/redis.ts';
import { cleanEnvironment, loopback, scratchFolder } from '../support/resources.ts';
import { OVERLAYS, render, selects } from './support/manifests.ts';
import { ROOT } from './support/tools.ts';

describe.each([
  ['base', 'tollgate'],
  ['overlays/istio-sidecar', 'api'],
])("Tollgate's container in deploy/%s", async (folder, deployment) => {
  const { one, objects } = await render(folder);
  const pod = one('Deployment', deployment).spec.template;
  const container = [...pod.spec.containers, ...(pod.spec.initContainers ?? [])].find(
    ({ name }) => name === 'tollgate',
  );
  const env = {
    ...one('ConfigMap', container.envFrom[0].configMapRef.name).data,
    ...Object.fromEntries(container.env.map(({ name, value }) => [name, value])),
  };
  const numberOf = (port) => container.ports.find(({ name }) => name === port)?.containerPort ?? port;

  it('serves its ports, is alive without Redis, and is ready only with it', async () => {
    const redis = await startServer();
    onTestFinished(() => redis.stop());
    const moved = new Map();
    const local = { ...env, ...redis.env };
    for (const name of Object.keys(env).filter((name) => name.endsWith('_ADDR'))) {
      const address = await loopback();
      moved.set(parseTcpAddress(env[name]).port, address);
      local[name] = formatAddress(address);
    }
    const probe = async (name) => {
      const { port, path } = container[name].httpGet;
      return (await send(moved.get(numberOf(port)), path)).status;
    };
    const child = spawnTollgate(container.args, { env: cleanEnvironment(local) });
    onTestFinished(() => child.stop());
    await child.until(() => answers(moved.get(numberOf('metrics')), '/readyz'));

    expect(await probe('readinessProbe')).toBe(200);
    for (const { containerPort } of container.ports) expect(await accepts(moved.get(containerPort))).toBe(true);
    await redis.stop();
    await expect.poll(() => probe('readinessProbe')).toBe(503);
    expect([await probe('startupProbe'), await probe('livenessProbe')]).toEqual([200, 200]);
  });

  it('has drained and exited before Kubernetes would kill it', () => {
    const { drainMs, graceMs } = loadSettings(env);
    expect(drainMs).toBeLessThan(graceMs);
    expect(graceMs).toBeLessThan(pod.spec.terminationGracePeriodSeconds * 1000);
  });

  it('is this version, with no privilege', () => {
    expect(container.image).toBe(`tollgate:${VERSION}`);
    expect(container.securityContext).toMatchObject({
      runAsNonRoot: true,
      readOnlyRootFilesystem: true,
      allowPrivilegeEscalation: false,
      capabilities: { drop: ['ALL'] },
      seccompProfile: { type: 'RuntimeDefault' },
    });
  });

  it('is found by the ServiceMonitor, under the job name that the alerts use', () => {
    const { selector, endpoints, jobLabel } = one('ServiceMonitor').spec;
    const { metadata, spec } = objects.find(
      ({ kind, metadata }) => kind === 'Service' && selects(selector.matchLabels, metadata.labels ?? {}),
    );
    const { targetPort } = spec.ports.find(({ name }) => name === endpoints[0].port);
    expect(metadata.labels[jobLabel]).toBe('tollgate');
    expect(selects(spec.selector, pod.metadata.labels)).toBe(true);
    expect(env.TOLLGATE_METRICS_ADDR).toBe(`0.0.0.0:${numberOf(targetPort)}`);
  });
});

it("in deploy/overlays/istio-sidecar, Istio's proxy starts before Tollgate, whose probes go through it", async () => {
  const { metadata } = (await render('overlays/istio-sidecar')).one('Deployment').spec.template;
  expect(metadata.annotations['sidecar.istio.io/nativeSidecar']).toBe('true');
});

describe('the admin port', () => {
  const gateway = {
    namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': 'envoy-gateway-system' } },
    podSelector: {
      matchLabels: {
        'gateway.envoyproxy.io/owning-gateway-name': 'tollgate',
        'gateway.envoyproxy.io/owning-gateway-namespace': 'tollgate',
      },
    },
  };
  const labelled = { podSelector: { matchLabels: { 'tollgate/proxy': 'true' } } };

  it.each([
    ['base', labelled],
    ['overlays/istio-shared', labelled],
    ['overlays/envoy-gateway', gateway],
  ])('is open only to the proxy in deploy/%s', async (folder, proxy) => {
    const { one } = await render(folder);
    const { podSelector, ingress } = one('NetworkPolicy', 'tollgate').spec;
    const rules = ingress.filter(({ ports }) => !ports || ports.some(({ port }) => port === 9003));
    expect(selects(podSelector.matchLabels, one('Deployment', 'tollgate').spec.template.metadata.labels)).toBe(true);
    expect(rules.map(({ from }) => from)).toEqual([[proxy]]);
  });

  it("is on loopback inside the API's pod", async () => {
    const [{ env }] = (await render('overlays/istio-sidecar')).one('Deployment').spec.template.spec.initContainers;
    expect(env).toContainEqual({ name: 'TOLLGATE_ADMIN_ADDR', value: '127.0.0.1:9003' });
  });
});

describe.each(OVERLAYS)('deploy/%s', (folder) => {
  async function renderEdited(file, from, to) {
    const copy = scratchFolder();
    cpSync(join(ROOT, 'deploy'), copy, { recursive: true });
    writeFileSync(join(copy, file), readFileSync(join(copy, file), 'utf8').replace(from, to));
    return render(folder, copy);
  }

  it('moves to another namespace with one edit', async () => {
    const { text } = await renderEdited(`${folder}/kustomization.yaml`, 'namespace: tollgate', 'namespace: shop');
    expect(text).toContain('namespace: shop');
    expect(text).not.toMatch(/NAMESPACE|namespace: tollgate|\.tollgate\.svc|tollgate\/tollgate\//);
  });

  it('never assumes the rewrite filter', async () => {
    expect((await render(folder)).text).not.toContain('TOLLGATE_ASSUME_REWRITE');
  });

  if (!folder.includes('istio')) return;
  it("follows the API's container to another port", async () => {
    const { one } = await renderEdited('parts/sample-api/deployment.yaml', 'containerPort: 8200', 'containerPort: 81');
    const ports = JSON.stringify(one('EnvoyFilter')).match(/(?<="(portNumber|destinationPort)":)\d+/g);
    expect(ports).toEqual(Array(4).fill('81'));
    expect(one('AuthorizationPolicy', 'tollgate-require-check').spec.rules[0].to).toEqual([
      { operation: { ports: ['81'] } },
    ]);
  });
});
