// The three places in which Istio runs an Envoy, and how its objects name each.
import type { Labels, Pods, Ref } from './kubernetes.ts';
import { GATEWAY_API, gatewayRef, hostOfService } from './kubernetes.ts';

export interface IstioProxy {
  pods: Pods;
  /** What an AuthorizationPolicy is attached to. */
  attachment: object;
  /** Which of the requests there go to the API, if not all. */
  requests: { ports: string[] } | { hosts: string[] } | undefined;
  /** What an EnvoyFilter is attached to. */
  filterAttachment: object;
  context: 'SIDECAR_INBOUND' | 'GATEWAY';
  /** An EnvoyFilter's matches for the API's filter chains and routes. */
  chain: object;
  routes: object[];
  /** The API's own pods, where only a policy keeps callers from going straight to them. */
  lockedPods?: { labels: Labels; waypoint: Ref };
}

const GATEWAY_LABEL = `${GATEWAY_API}/gateway-name`;

export function sidecar(pods: Pods, port: number): IstioProxy {
  return {
    pods,
    attachment: { selector: { matchLabels: pods.labels } },
    requests: { ports: [String(port)] },
    filterAttachment: { workloadSelector: { labels: pods.labels } },
    context: 'SIDECAR_INBOUND',
    // The listener's own port would miss the chain by which callers in ambient mode arrive.
    chain: { destinationPort: port },
    routes: [{ portNumber: port }],
  };
}

/** `which` is the name of a Gateway API Gateway, or the labels of a gateway's pods. Without `hosts`, all are meant. */
export function ingressGateway(namespace: string, which: string | Labels, hosts: readonly string[]): IstioProxy {
  const byName = typeof which === 'string' && { targetRefs: [gatewayRef(which)] };
  const labels = typeof which === 'string' ? { [GATEWAY_LABEL]: which } : which;
  return {
    pods: { namespace, labels },
    attachment: byName || { selector: { matchLabels: labels } },
    // Routes ignore the port in a Host header, and policies do not.
    requests: hosts.length > 0 ? { hosts: hosts.flatMap((host) => [host, `${host}:*`]) } : undefined,
    filterAttachment: byName || { workloadSelector: { labels } },
    context: 'GATEWAY',
    chain: {},
    routes: hosts.length > 0 ? hosts.map((domainName) => ({ vhost: { domainName } })) : [{}],
  };
}

export function waypoint(gateway: Ref, service: Ref & { port: number; labels: Labels }, domain: string): IstioProxy {
  const { namespace, name } = gateway;
  const { port, labels } = service;
  const chain = `inbound-vip|${port}|http|${hostOfService(service, domain)}`;
  return {
    pods: { namespace, labels: { [GATEWAY_LABEL]: name } },
    attachment: { targetRefs: [{ group: '', kind: 'Service', name: service.name }] },
    requests: { ports: [String(port)] },
    filterAttachment: { targetRefs: [gatewayRef(name)] },
    // The context WAYPOINT is accepted, and patches nothing.
    context: 'SIDECAR_INBOUND',
    chain: { name: chain },
    routes: [{ name: chain }],
    lockedPods: { labels, waypoint: gateway },
  };
}
