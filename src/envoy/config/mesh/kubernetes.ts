// What the objects for every platform share.

import type { Api } from '../../../core/api/api.ts';
import { labelOnMesh } from '../../api-label.ts';
import { noted } from '../commented-yaml.ts';
import { checkReadsBodies } from '../filters.ts';
import { servesTokenApi } from '../routes.ts';

export interface Ref {
  namespace: string;
  name: string;
}

export type Labels = Readonly<Record<string, string>>;

export interface TollgateService extends Ref {
  ports: { authz: number; rewrite: number; admin: number; metrics: number };
  clusterDomain: string;
}

export interface MeshOptions {
  /** Those that the objects guard. Each one's `prefix` is what stands before its paths at this proxy. */
  apis: readonly Api[];
  redisTimeoutMs: number;
  tollgate: TollgateService;
}

/** The name and namespace are those of the printed objects. */
export interface ProtectionOptions extends MeshOptions, Ref {
  fieldRules: boolean;
}

/** Some pods of one namespace. */
export interface Pods {
  namespace: string;
  labels: Labels;
}

export const GATEWAY_API = 'gateway.networking.k8s.io';
export const TOLLGATE_PODS: Labels = { 'app.kubernetes.io/name': 'tollgate' };

export const hostOfService = ({ name, namespace }: Ref, clusterDomain: string) =>
  `${name}.${namespace}.svc.${clusterDomain}`;

export const gatewayRef = (name: string) => ({ group: GATEWAY_API, kind: 'Gateway', name });

const API_VERSIONS = {
  NetworkPolicy: 'networking.k8s.io/v1',
  AuthorizationPolicy: 'security.istio.io/v1',
  DestinationRule: 'networking.istio.io/v1',
  EnvoyFilter: 'networking.istio.io/v1alpha3',
  Gateway: `${GATEWAY_API}/v1`,
  HTTPRoute: `${GATEWAY_API}/v1`,
  ReferenceGrant: `${GATEWAY_API}/v1beta1`,
  ClientTrafficPolicy: 'gateway.envoyproxy.io/v1alpha1',
  EnvoyExtensionPolicy: 'gateway.envoyproxy.io/v1alpha1',
  EnvoyPatchPolicy: 'gateway.envoyproxy.io/v1alpha1',
  EnvoyProxy: 'gateway.envoyproxy.io/v1alpha1',
  HTTPRouteFilter: 'gateway.envoyproxy.io/v1alpha1',
  SecurityPolicy: 'gateway.envoyproxy.io/v1alpha1',
};

export interface Metadata {
  name: string;
  /** An overlay leaves it to kustomize. */
  namespace?: string | undefined;
  annotations?: Labels | undefined;
}

/** `job` is printed above the object. */
export function manifest(kind: keyof typeof API_VERSIONS, given: Metadata, job: string, spec: object): object {
  const metadata = { name: given.name, namespace: given.namespace, annotations: given.annotations };
  return noted({ apiVersion: API_VERSIONS[kind], kind, metadata, spec }, { '': job });
}

/** For an object in another's namespace, where those of every API meet. No name holds a dot, so none can clash. */
export function placedIn(namespace: string, owner: Ref): Ref {
  return { namespace, name: namespace === owner.namespace ? owner.name : `${owner.name}.${owner.namespace}` };
}

export function networkPolicy(where: Ref, job: string, pods: Labels, from: Pods, ports?: readonly number[]): object {
  const peer = {
    namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': from.namespace } },
    podSelector: { matchLabels: from.labels },
  };
  return manifest('NetworkPolicy', where, job, {
    podSelector: { matchLabels: pods },
    policyTypes: ['Ingress'],
    ingress: [{ from: [peer], ports: ports?.map((port) => ({ port })) }],
  });
}

/** A fault status of its own is there for a client that needs it, and does the others no harm. */
export const faultsOf = ({ apis }: MeshOptions) => ({
  faultStatus: apis.find(({ profile }) => profile.faultStatus)?.profile.faultStatus,
});

export const readsBodies = ({ apis }: MeshOptions) => apis.some(({ profile }) => checkReadsBodies(profile));

export const withTokenApi = ({ apis }: MeshOptions) => apis.filter(({ profile }) => servesTokenApi(profile));

/** What tells Check which API it is, unless that has no name. */
export const labelOf = (api: Api | undefined) => (api?.name === undefined ? undefined : labelOnMesh(api, api.prefix));

/** Those of Tollgate's ports that the proxy calls. */
export function portsInUse(options: ProtectionOptions): number[] {
  const {
    tollgate: { ports },
    fieldRules,
  } = options;
  return [
    ports.authz,
    ...(fieldRules ? [ports.rewrite] : []),
    ...(withTokenApi(options).length > 0 ? [ports.admin] : []),
  ];
}

export function admitToTollgate(options: ProtectionOptions, proxy: Pods, ports = portsInUse(options)): object {
  const job = "Lets the proxy's pods past Tollgate's own NetworkPolicy.";
  return networkPolicy(placedIn(options.tollgate.namespace, options), job, TOLLGATE_PODS, proxy, ports);
}
