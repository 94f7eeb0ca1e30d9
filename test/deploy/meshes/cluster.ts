// What a user's cluster holds before Tollgate's objects are applied, and how those are got.

import { parseAllDocuments } from 'yaml';
import { runTollgate } from '../../support/tollgate.ts';
import { render } from '../support/manifests.ts';

export const HOST = 'api.example';
export const API_PORT = 8200;
export const TCP_PORT = 5432;
export const USUAL_PORTS = { authz: 9001, rewrite: 9002, admin: 9003, metrics: 9004 };

export const object = (apiVersion, kind, where, rest) => {
  const [namespace, name] = where.split('/');
  return { apiVersion, kind, ...rest, metadata: { name, namespace, ...rest.metadata } };
};

export const namespaces = (...names) =>
  names.map((name) => ({ apiVersion: 'v1', kind: 'Namespace', metadata: { name } }));

/** A ready pod at 10.0.0.`host`, its Service at 10.96.0.`host`, and the slice that joins them. */
export function workload(where, host, labels, ports, { serviceLabels = undefined, annotations = undefined } = {}) {
  const [, name] = where.split('/');
  const ip = `10.0.0.${host}`;
  const listed = Object.entries(ports).map(([portName, port]) => ({
    name: portName,
    port,
    protocol: 'TCP',
    appProtocol: { authz: 'grpc', rewrite: 'grpc', https: 'https', mesh: 'hbone', tcp: 'tcp' }[portName] ?? 'http',
  }));
  const pod = object('v1', 'Pod', where, {
    metadata: { labels, annotations },
    spec: { serviceAccountName: name, containers: [{ name }] },
    status: { phase: 'Running', podIP: ip, podIPs: [{ ip }], conditions: [{ type: 'Ready', status: 'True' }] },
  });
  const service = object('v1', 'Service', where, {
    metadata: { labels: serviceLabels },
    spec: {
      clusterIP: `10.96.0.${host}`,
      selector: labels,
      ports: listed.map((each) => ({ ...each, targetPort: each.port })),
    },
  });
  const slice = object('discovery.k8s.io/v1', 'EndpointSlice', where, {
    metadata: { labels: { 'kubernetes.io/service-name': name } },
    addressType: 'IPv4',
    endpoints: [{ addresses: [ip], targetRef: { kind: 'Pod', name, namespace: pod.metadata.namespace } }],
    ports: listed,
  });
  return [pod, service, slice];
}

export const httpRoute = (where, parentRef, spec) =>
  object('gateway.networking.k8s.io/v1', 'HTTPRoute', where, { spec: { parentRefs: [parentRef], ...spec } });

/** What `tollgate mesh-config` prints. */
export async function printed(words, env = {}) {
  const { code, stdout, stderr } = await runTollgate(['mesh-config', ...words.split(' ')], env);
  if (code !== 0) throw new Error(stderr);
  return parseAllDocuments(stdout).map((document) => document.toJS());
}

/** An overlay's objects, but for those that neither platform reads, or that `workload` stands in for. */
export async function overlayObjects(name) {
  const { objects } = await render(`overlays/${name}`);
  return objects.filter(({ apiVersion }) => /istio|gateway/.test(apiVersion));
}

const nameOf = ({ kind, metadata }) => `${kind} ${metadata.name}`;

/** A variant changes a copy of its target's input. These delete each of our objects in turn. */
export function deletions(ours) {
  const without = (name) => (input) => (input.objects = input.objects.filter((each) => nameOf(each) !== name));
  return Object.fromEntries(ours.map(nameOf).map((name) => [`without ${name}`, without(name)]));
}

export const adding =
  (...objects) =>
  (input) =>
    input.objects.push(...objects);

export const removing = (isGone) => (input) => (input.objects = input.objects.filter((each) => !isGone(each)));
