// How Envoy treats callers. Its defaults are made for the inside of a mesh, where every client is another Envoy.

import { credentialHeaders } from '../../core/profile/credentials.ts';
import type { Profile } from '../../core/profile/profile.ts';
import { errorBody } from '../../core/rules/refusal.ts';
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
}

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
export function edgeSettings({ listen, idleSeconds, trustedHops }: EdgeOptions) {
  return {
    use_remote_address: true,
    xff_num_trusted_hops: trustedHops || undefined,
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
const CLAIMS = [
  ...['forwarded', 'x-real-ip', 'client-ip', 'x-client-ip', 'true-client-ip', 'x-original-uri'],
  ...['port', 'prefix', 'path', 'uri', 'scheme', 'protocol', 'ssl', 'server', 'user'].map(
    (name) => `x-forwarded-${name}`,
  ),
];

/** Settings of the virtual host, which tell the API who called it. */
export function forwardedHeaders({ trustedHops }: EdgeOptions) {
  return {
    request_headers_to_add: [
      noted(
        { header: { key: 'x-forwarded-for', value: '%DOWNSTREAM_DIRECT_REMOTE_ADDRESS_WITHOUT_PORT%' } },
        { '': "Left to itself, Envoy would put this machine's address in place of a peer on loopback." },
      ),
      {
        header: { key: 'x-forwarded-host', value: '%REQ(:authority)%' },
        append_action: trustedHops > 0 ? 'ADD_IF_ABSENT' : 'OVERWRITE_IF_EXISTS_OR_ADD',
      },
    ],
    request_headers_to_remove: ['x-envoy-external-address', ...(trustedHops > 0 ? [] : CLAIMS)],
  };
}

/** Settings of the virtual host: the part of each answer that never varies, which Envoy then need not be told. */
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

/** Envoy's flags for an API that is unreachable, broken or silent. */
const API_FAILED = ['UH', 'UT', 'LR', 'UR', 'UF', 'UC', 'UO', 'URX', 'SI', 'UPE', 'NC', 'DF'];

/** Gives Envoy's own failures the profile's fault status, for clients that take any other for a success. */
export function faultStatusMappers(faultStatus: number | undefined): object[] {
  if (faultStatus === undefined) return [];
  const body = errorBody({ reason: 'upstream_error', message: 'The API did not answer.' }, faultStatus);
  const failed = { response_flag_filter: { flags: API_FAILED } };
  const isHead = { header_filter: { header: IS_HEAD } };
  const asJson = { text_format_source: { inline_string: '%LOCAL_REPLY_BODY%' }, content_type: 'application/json' };
  return [
    { filter: { and_filter: { filters: [failed, isHead] } }, status_code: faultStatus, body: { inline_string: '' } },
    { filter: failed, status_code: faultStatus, body: { inline_string: body }, body_format_override: asJson },
  ];
}
