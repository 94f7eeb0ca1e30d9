// A Gateway of Envoy Gateway's for one API, which treats callers as the config of `envoy-config` does.

import { METADATA_NAMESPACE } from '../../contract.ts';
import { NOT_WEBSOCKET } from '../edge.ts';
import type { Metadata, Ref } from './kubernetes.ts';
import { gatewayRef, manifest } from './kubernetes.ts';

export interface OwnGateway {
  className: string;
  /** The Secret with the certificate, for a listener on port 443. */
  tlsSecret: string | undefined;
}

export function ownGateway(where: Ref, { className, tlsSecret }: OwnGateway): object[] {
  const http = { name: 'http', protocol: 'HTTP', port: 80 };
  const https = { name: 'https', protocol: 'HTTPS', port: 443, tls: { certificateRefs: [{ name: tlsSecret }] } };
  return [
    logWithoutSecrets(where),
    manifest('Gateway', where, 'Tollgate guards every route of this Gateway.', {
      gatewayClassName: className,
      infrastructure: { parametersRef: { group: 'gateway.envoyproxy.io', kind: 'EnvoyProxy', name: where.name } },
      listeners: tlsSecret ? [http, https] : [http],
    }),
    clientTraffic(where),
  ];
}

export function logWithoutSecrets(where: Metadata): object {
  const facts = ['verdict', 'reason', 'route', 'app', 'token'];
  const json = {
    start_time: '%START_TIME%',
    request_id: '%REQ(X-REQUEST-ID)%',
    caller: '%DOWNSTREAM_REMOTE_ADDRESS_WITHOUT_PORT%',
    method: '%REQ(:METHOD)%',
    authority: '%REQ(:AUTHORITY)%',
    route_name: '%ROUTE_NAME%',
    response_code: '%RESPONSE_CODE%',
    response_code_details: '%RESPONSE_CODE_DETAILS%',
    response_flags: '%RESPONSE_FLAGS%',
    bytes_received: '%BYTES_RECEIVED%',
    bytes_sent: '%BYTES_SENT%',
    duration: '%DURATION%',
    upstream_host: '%UPSTREAM_HOST%',
    ...Object.fromEntries(facts.map((key) => [`tollgate_${key}`, `%DYNAMIC_METADATA(${METADATA_NAMESPACE}:${key})%`])),
  };
  const settings = [{ format: { type: 'JSON', json }, sinks: [{ type: 'File', file: { path: '/dev/stdout' } }] }];
  const job =
    "The default access log shows each URL, and so a secret in one. This has Tollgate's name for the route instead.";
  return manifest('EnvoyProxy', where, job, {
    mergeType: 'StrategicMerge',
    telemetry: { accessLog: { settings } },
  });
}

export function clientTraffic(where: Metadata): object {
  const spec = {
    targetRefs: [gatewayRef(where.name)],
    connection: { bufferLimit: '1Mi' },
    path: { escapedSlashesAction: 'KeepUnchanged', disableMergeSlashes: true },
    headers: { withUnderscoresAction: 'Allow' },
    http1: {
      http10: {},
      enableTrailers: true,
      ignoredUpgradeTypes: NOT_WEBSOCKET.map((value) => ({ type: 'RegularExpression', value })),
    },
    http2: { initialStreamWindowSize: '1Mi' },
  };
  const job = 'The defaults redirect a path with %2F, and hang up on a header with _ in its name. Check judges both.';
  return manifest('ClientTrafficPolicy', where, job, spec);
}
