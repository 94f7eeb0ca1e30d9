// How Envoy treats callers. Its defaults are made for the inside of a mesh, where every client is another Envoy.

import type { Api } from '../../core/api/api.ts';
import { credentialHeaders } from '../../core/profile/credentials.ts';
import type { Profile } from '../../core/profile/profile.ts';
import type { IpRange } from '../../core/token/address.ts';
import { dialable, formatAddress, type TcpAddress } from '../../input/address.ts';
import { EXPOSED_HEADERS, REDACTED } from '../contract.ts';
import { callerHeaderSettings } from './caller-headers.ts';
import { noted } from './commented-yaml.ts';

export interface EdgeOptions {
  listen: TcpAddress;
  /** How long a request or its reply may stay silent. 0 is for ever. */
  idleSeconds: number;
  /** How many proxies in front of Envoy may say who the caller is. */
  trustedHops: number;
  /** The same by their addresses. With `proxyProtocol` they say it in that, and nobody else may connect. */
  trustedProxies: readonly IpRange[];
  proxyProtocol: boolean;
}

/** Whether some peers' `X-Forwarded-*` headers count. */
export const believesHeaders = ({ trustedHops, trustedProxies, proxyProtocol }: EdgeOptions) =>
  trustedHops > 0 || (trustedProxies.length > 0 && !proxyProtocol);

/** RE2 cannot say "not", so this lists the ways in which a word can differ from "websocket" at its start or its end. */
export const NOT_WEBSOCKET = ['(?i)([^w]|w[^e]|we[^b]|web[^s]).*', '(?i)w(eb?)?|websocket.+'];

export function http1Settings(defaultHost: string): object {
  return noted(
    {
      accept_http_10: true,
      default_host_for_http_10: defaultHost,
      enable_trailers: true,
      ignore_http_11_upgrade: NOT_WEBSOCKET.map((regex) => ({ safe_regex: { regex } })),
    },
    { ignore_http_11_upgrade: 'A client that offers any upgrade but a WebSocket gets a plain reply.' },
  );
}

/** Settings of the connection manager. */
export function edgeSettings(options: EdgeOptions) {
  const { listen, idleSeconds, trustedHops } = options;
  return {
    use_remote_address: true,
    xff_num_trusted_hops: believesHeaders(options) ? trustedHops || 1 : undefined,
    skip_xff_append: true,
    preserve_external_request_id: true,
    server_header_transformation: 'PASS_THROUGH',
    request_headers_timeout: '60s',
    stream_idle_timeout: `${idleSeconds}s`,
    ...callerHeaderSettings(),
    http_protocol_options: http1Settings(formatAddress(dialable(listen))),
    http2_protocol_options: {
      max_concurrent_streams: 100,
      initial_stream_window_size: 1 << 20,
      initial_connection_window_size: 4 << 20,
    },
    upgrade_configs: [{ upgrade_type: 'websocket' }],
  };
}

/** Who the caller is, as servers read it besides `X-Forwarded-For`, `-Host` and `-Proto`. */
export const CLAIMS = [
  ...['forwarded', 'x-real-ip', 'client-ip', 'x-client-ip', 'true-client-ip', 'x-original-uri'],
  ...['port', 'prefix', 'path', 'uri', 'scheme', 'protocol', 'ssl', 'server', 'user'].map(
    (name) => `x-forwarded-${name}`,
  ),
];

/** Settings of a virtual host or a route, which tell the API who called it. */
export function forwardedHeaders(options: EdgeOptions, { prefix }: Api, isRoutedByHost: boolean) {
  const [isBelieved, peer] = [believesHeaders(options), options.proxyProtocol ? 'REMOTE' : 'DIRECT_REMOTE'];
  const replacing = (key: string, value: string) => ({
    header: { key, value },
    append_action: 'OVERWRITE_IF_EXISTS_OR_ADD',
  });
  const hostClaims = isRoutedByHost ? ['forwarded'] : [];
  return {
    request_headers_to_add: [
      noted(
        { header: { key: 'x-forwarded-for', value: `%DOWNSTREAM_${peer}_ADDRESS_WITHOUT_PORT%` } },
        { '': "Left to itself, Envoy would put this machine's address in place of a peer on loopback." },
      ),
      // Most load balancers pass a caller's on, and a server that holds two APIs may tell them apart by it.
      {
        ...replacing('x-forwarded-host', '%REQ(:authority)%'),
        ...(isBelieved && !isRoutedByHost && { append_action: 'ADD_IF_ABSENT' }),
      },
      ...(prefix ? [replacing('x-forwarded-prefix', prefix)] : []),
    ],
    request_headers_to_remove: ['x-envoy-external-address', ...(isBelieved ? hostClaims : CLAIMS)],
  };
}

/** Settings of a virtual host or a route: the part of each answer that never varies, which Envoy then need not be told. */
export function unvaryingReplyHeaders({ credentials, upstreamCredential }: Profile, more: readonly object[] = []) {
  const names = credentialHeaders(credentials).join(', ');
  const header = (key: string, value: string) => ({ header: { key, value: value.replaceAll('%', '%%') } });
  return {
    response_headers_to_add: [
      ...(names ? [header('vary', names)] : []),
      header('access-control-expose-headers', EXPOSED_HEADERS),
      ...upstreamCredential.echoed_in.map((name) => ({
        ...header(name, REDACTED),
        append_action: 'OVERWRITE_IF_EXISTS',
      })),
      ...more,
    ],
  };
}

export const methodIs = (exact: string) => ({ name: ':method', string_match: { exact } });
export const IS_HEAD = methodIs('HEAD');
