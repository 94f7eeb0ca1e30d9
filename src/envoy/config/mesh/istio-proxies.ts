// The three places in which Istio runs an Envoy, and how its objects name each.
import type { TcpAddress } from '../../../input/address.ts';
import type { Labels, Pods, Ref } from './kubernetes.ts';
import { GATEWAY_API, gatewayRef, hostOfService } from './kubernetes.ts';

interface Rule {
  to: { operation: object }[] | undefined;
  when?: object[] | undefined;
}

export interface IstioProxy {
  pods: Pods;
  /** What an AuthorizationPolicy is attached to. */
  attachment: object;
  /** The rules of such a policy that pick the API's requests. */
  rules: Rule[];
  /** What an EnvoyFilter is attached to. */
  filterAttachment: object;
  context: 'SIDECAR_INBOUND' | 'GATEWAY';
  /** An EnvoyFilter's matches for the API's filter chains and routes. */
  chain: object;
  routes: object[];
  /** The API's own pods, where only a policy keeps callers from going straight to them. */
  lockedPods?: { labels: Labels; waypoint: Ref };
  /** How many load balancers stand in front of a gateway. */
  trustedHops?: number;
  /** Where the ports in `rules` are a guess: the hosts to close on any other HTTP port. None means all. */
  closedHosts?: readonly string[] | undefined;
}

export interface GatewayTraffic {
  /** The API's. None means all. */
  hosts: readonly string[];
  /** Of the gateway's pods. `usual` needs the EnvoyFilter, which closes the others. `all` denies TCP servers too. */
  ports: readonly number[] | 'usual' | 'all';
  /** The TLS-passthrough servers, which may share one of those ports. */
  passthrough: readonly TcpAddress[];
  trustedHops: number;
}

/** Istio's gateway chart and the Gateway API listen on the first two, and the gateway of istioctl on the others. */
export const USUAL_HTTP_PORTS = [80, 443, 8080, 8443];

const onPort = (port: number): Rule[] => [{ to: [{ operation: { ports: [String(port)] } }] }];

export const hostRoutes = (hosts: readonly string[]) => hosts.map((domainName) => ({ vhost: { domainName } }));

const GATEWAY_LABEL = `${GATEWAY_API}/gateway-name`;

export function sidecar(pods: Pods, port: number): IstioProxy {
  return {
    pods,
    attachment: { selector: { matchLabels: pods.labels } },
    rules: onPort(port),
    filterAttachment: { workloadSelector: { labels: pods.labels } },
    context: 'SIDECAR_INBOUND',
    // The listener's own port would miss the chain by which callers in ambient mode arrive.
    chain: { destinationPort: port },
    routes: [{ portNumber: port }],
  };
}

/** For a TCP or TLS-passthrough server, Istio drops the hosts from a rule. Only a port or a TLS name spares such a server. */
function gatewayRules({ hosts, ports, passthrough }: GatewayTraffic): Rule[] {
  // Routes ignore the port in a Host header, and policies do not.
  const spellings = hosts.length > 0 ? hosts.flatMap((host) => [host, `${host}:*`]) : undefined;
  if (ports === 'all') return [{ to: spellings && [{ operation: { hosts: spellings } }] }];

  const to = (list: readonly number[]) => [{ operation: { hosts: spellings, ports: list.map(String) } }];
  const passedOn = (port: number) => passthrough.filter((server) => server.port === port).map(({ host }) => host);
  const listed = ports === 'usual' ? USUAL_HTTP_PORTS : ports;
  const own = listed.filter((port) => passedOn(port).length === 0);
  // On any other port, a caller could give that TLS name to an HTTPS server.
  const shared = listed
    .filter((port) => !own.includes(port))
    .map((port) => ({ to: to([port]), when: [{ key: 'connection.sni', notValues: passedOn(port) }] }));
  return [...(own.length > 0 ? [{ to: to(own) }] : []), ...shared];
}

/** `which` is the name of a Gateway API Gateway, or the labels of a gateway's pods. */
export function ingressGateway(namespace: string, which: string | Labels, traffic: GatewayTraffic): IstioProxy {
  const { hosts, ports, trustedHops } = traffic;
  const byName = typeof which === 'string' && { targetRefs: [gatewayRef(which)] };
  const labels = typeof which === 'string' ? { [GATEWAY_LABEL]: which } : which;
  return {
    pods: { namespace, labels },
    attachment: byName || { selector: { matchLabels: labels } },
    rules: gatewayRules(traffic),
    trustedHops,
    closedHosts: ports === 'usual' ? hosts : undefined,
    filterAttachment: byName || { workloadSelector: { labels } },
    context: 'GATEWAY',
    chain: {},
    routes: hosts.length > 0 ? hostRoutes(hosts) : [{}],
  };
}

export function waypoint(gateway: Ref, service: Ref & { port: number; labels: Labels }, domain: string): IstioProxy {
  const { namespace, name } = gateway;
  const { port, labels } = service;
  const chain = `inbound-vip|${port}|http|${hostOfService(service, domain)}`;
  return {
    pods: { namespace, labels: { [GATEWAY_LABEL]: name } },
    attachment: { targetRefs: [{ group: '', kind: 'Service', name: service.name }] },
    rules: onPort(port),
    filterAttachment: { targetRefs: [gatewayRef(name)] },
    // The context WAYPOINT is accepted, and patches nothing.
    context: 'SIDECAR_INBOUND',
    chain: { name: chain },
    routes: [{ name: chain }],
    lockedPods: { labels, waypoint: gateway },
  };
}
