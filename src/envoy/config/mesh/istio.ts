// Tollgate as Istio's external authorizer: an extension provider, and a CUSTOM policy that names it.

import { API_KEY, METADATA_NAMESPACE } from '../../contract.ts';
import { REWRITE_CONNECTION } from '../clusters.ts';
import { noted } from '../commented-yaml.ts';
import { BODY_FOR_CHECK, checkTimeout, statusOnError } from '../filters.ts';
import { fieldRulesFilter, VERDICTS } from './istio-filter.ts';
import type { IstioProxy } from './istio-proxies.ts';
import type { MeshOptions, Metadata, ProtectionOptions, Ref } from './kubernetes.ts';
import {
  admitToTollgate,
  faultsOf,
  hostOfService,
  manifest,
  placedIn,
  portsInUse,
  TOLLGATE_PODS,
} from './kubernetes.ts';

const HBONE_PORT = 15_008;

const MOST_REQUESTS = 240;
const WHY_RENEWED =
  "The call of a caller who hangs up is reset, and Tollgate's sidecar hangs up after 250 early resets.";

export interface IstioOptions extends ProtectionOptions {
  provider: string;
}

/** To merge into the mesh's config. */
export function istioProvider(options: MeshOptions, name: string, readsBodies: boolean) {
  const { redisTimeoutMs, tollgate } = options;
  const body = { maxRequestBytes: BODY_FOR_CHECK.max_request_bytes, allowPartialMessage: true, packAsBytes: true };
  const envoyExtAuthzGrpc = noted(
    {
      service: hostOfService(tollgate, tollgate.clusterDomain),
      port: tollgate.ports.authz,
      timeout: checkTimeout(redisTimeoutMs),
      statusOnError: String(statusOnError(faultsOf(options))),
      includeRequestBodyInCheck: readsBodies ? body : undefined,
    },
    {
      timeout: 'The default is ten minutes.',
      includeRequestBodyInCheck: 'Longer uploads pass, and Tollgate sees only their start.',
    },
  );
  return noted(
    { meshConfig: { extensionProviders: [{ name, envoyExtAuthzGrpc }] } },
    { '': "Merge this into the values that install Istio. It is no Kubernetes object. Keep the list's other entries." },
  );
}

export function istioObjects(options: IstioOptions, proxy: IstioProxy): object[] {
  const { name, namespace, tollgate, fieldRules } = options;
  const { attachment, rules, pods, lockedPods } = proxy;
  const ports = portsInUse(options);
  const forTollgate = placedIn(tollgate.namespace, options);
  // Each object needs those before it, and kubectl applies them in order.
  return [
    admitToTollgate(options, pods, [...ports, HBONE_PORT]),
    allowTollgate(
      { ...forTollgate, name: `${forTollgate.name}-callers` },
      ports,
      tollgate.ports.metrics,
      pods.namespace,
    ),
    connectionsToTollgate(tollgate, hostOfService(tollgate, tollgate.clusterDomain), tollgate.ports),
    ...(fieldRules ? [fieldRulesFilter(options, proxy)] : []),
    manifest('AuthorizationPolicy', options, 'Asks Tollgate whether each request may pass.', {
      ...attachment,
      action: 'CUSTOM',
      provider: { name: options.provider },
      rules,
    }),
    requireCheck(
      { name: `${name}-require-check`, namespace },
      proxy,
      options.apis.flatMap((api) => api.name ?? []),
    ),
    ...(lockedPods ? [onlyThrough({ name: `${name}-via-waypoint`, namespace }, lockedPods)] : []),
  ];
}

/** `apis` are the names of the guarded APIs, if they have any. */
export function requireCheck(
  where: Metadata,
  proxy: Pick<IstioProxy, 'attachment' | 'rules'>,
  apis: readonly string[] = [],
) {
  const lacks = (key: string, notValues: readonly string[], why: string) =>
    noted({ key: `experimental.${METADATA_NAMESPACE}[${key}]`, notValues }, { '': why });
  const hasNoVerdict =
    apis.length > 0
      ? lacks(API_KEY, apis, 'A verdict for another API will not do, nor one from a Tollgate that knows of no APIs.')
      : lacks('verdict', VERDICTS, 'Any verdict will do, since shadow mode passes on the others too.');
  const job = 'Refuses what has no verdict from Tollgate, so that the API closes if the object that calls it is lost.';
  return manifest('AuthorizationPolicy', where, job, {
    ...proxy.attachment,
    action: 'DENY',
    rules: proxy.rules.map(({ to, when = [] }) => ({ to, when: [...when, hasNoVerdict] })),
  });
}

/** Without `callers`, it is left to the NetworkPolicy to say who may call. */
export function allowTollgate(where: Metadata, ports: number[], metricsPort: number, callers?: string) {
  const to = (list: number[]) => [{ operation: { ports: list.map(String) } }];
  return manifest('AuthorizationPolicy', where, 'Keeps Tollgate reachable where the mesh allows nothing by default.', {
    selector: { matchLabels: TOLLGATE_PODS },
    action: 'ALLOW',
    rules: [{ from: callers && [{ source: { namespaces: [callers] } }], to: to(ports) }, { to: to([metricsPort]) }],
  });
}

/** One object serves every API of the mesh, so it is the same with and without field rules. */
export function connectionsToTollgate(where: Metadata, host: string, ports: { authz: number; rewrite: number }) {
  const { mostStreams, whyAlone } = REWRITE_CONNECTION;
  const pool = (number: number, maxConcurrentStreams?: number) => {
    const http = noted(
      { maxRequestsPerConnection: MOST_REQUESTS, maxConcurrentStreams },
      { maxRequestsPerConnection: WHY_RENEWED, maxConcurrentStreams: whyAlone },
    );
    return { port: { number }, connectionPool: { http } };
  };
  const job = "Istio applies this on both hops: out of the proxy, and from Tollgate's sidecar to Tollgate.";
  return manifest('DestinationRule', where, job, {
    host,
    trafficPolicy: { portLevelSettings: [pool(ports.authz), pool(ports.rewrite, mostStreams)] },
  });
}

function onlyThrough(where: Ref, { labels, waypoint }: NonNullable<IstioProxy['lockedPods']>): object {
  const job = "A call to a pod's own address, or from outside the ambient mesh, would go round the waypoint.";
  return manifest('AuthorizationPolicy', where, job, {
    selector: { matchLabels: labels },
    action: 'DENY',
    rules: [{ from: [{ source: { notServiceAccounts: [`${waypoint.namespace}/${waypoint.name}`] } }] }],
  });
}
