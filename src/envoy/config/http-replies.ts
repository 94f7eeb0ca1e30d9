// What an answer over HTTP cannot do to the caller's reply by itself, and has the config do.

import { METADATA_NAMESPACE, NO_SHARED_CACHE, REASON_HEADER } from '../contract.ts';
import { carrierOf } from '../wire/http-check.ts';
import { noted } from './commented-yaml.ts';
import { methodIs } from './edge.ts';

/** The headers of an answer that these settings read, once Envoy has filed them as metadata. */
export const REPLY_METADATA_KEYS = [REASON_HEADER, ...new Set(NO_SHARED_CACHE.map(carrierOf))];

/** For the virtual host. Where Check has sent no such metadata, the value is empty and Envoy leaves the header alone. */
export function sharedCacheHeaders(): object[] {
  return NO_SHARED_CACHE.map((header) => ({
    header: { key: header[0], value: `%DYNAMIC_METADATA(${METADATA_NAMESPACE}:${carrierOf(header)})%` },
    append_action: 'OVERWRITE_IF_EXISTS',
  }));
}

/** It changes only a reply that Envoy makes itself, after the request has been refused. */
export function rpcRefusalMapper(): object {
  const hasReason = {
    matcher: { filter: METADATA_NAMESPACE, path: [{ key: REASON_HEADER }], value: { present_match: true } },
    match_if_key_not_found: false,
  };
  const type = { name: 'content-type', string_match: { safe_regex: { regex: 'application/(grpc-web|connect\\+).*' } } };
  const filters = [
    { metadata_filter: hasReason },
    ...[methodIs('POST'), type].map((header) => ({ header_filter: { header } })),
  ];
  return noted(
    { filter: { and_filter: { filters } }, status_code: 200 },
    { '': 'gRPC-Web and Connect streams read a refusal only out of a 200, which from Tollgate itself would admit.' },
  );
}
