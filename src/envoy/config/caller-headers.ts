// What Envoy does with a caller's headers before it chooses a route or runs a filter.

import { noted } from './commented-yaml.ts';
import { AUTHZ_FILTER, typed } from './filters.ts';

/** Envoy's default of 100 is less than some servers send. Node's server drops those past 1,000, and ours come last. */
export const MOST_HEADERS = 1000;

/**
 * Envoy holds a request to its limits once more after Check has added to it, and so after it has been charged. A caller
 * therefore gets less than Envoy takes. Check may add a second copy of the URL.
 */
const FOR_CALLERS = { headers: MOST_HEADERS - 20, bytes: 60 * 1024 };
const MOST_KIB = 128;

/** A caller cannot send this one, because of its prefix. */
const TOO_LARGE = 'x-envoy-tollgate-too-large';

/** Settings of the connection manager. */
export function callerHeaderSettings() {
  const isTooLarge = `size(request.headers) > ${FOR_CALLERS.headers} || request.total_size > ${FOR_CALLERS.bytes}`;
  const mutations = [
    noted(
      { remove_on_match: { key_matcher: { prefix: 'x-envoy-' } } },
      { '': 'These set timeouts and retries, and Envoy by itself removes only some of them.' },
    ),
    noted(
      { append: { header: { key: TOO_LARGE, value: `%CEL(${isTooLarge} ? 'true' : '')%` } } },
      { '': 'Marks a request that leaves no room for the headers that Check adds.' },
    ),
  ];
  const typed_config = typed('envoy.extensions.http.early_header_mutation.header_mutation.v3.HeaderMutation', {
    mutations,
  });
  return {
    common_http_protocol_options: { max_headers_count: MOST_HEADERS },
    max_request_headers_kb: MOST_KIB,
    early_header_mutation_extensions: [{ name: 'tollgate.caller_headers', typed_config }],
  };
}

/** For a route that Envoy answers by itself. */
export const UNCHECKED = {
  [AUTHZ_FILTER]: typed('envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute', { disabled: true }),
};

export function tooLargeRoute() {
  return noted(
    {
      match: { prefix: '/', headers: [{ name: TOO_LARGE, present_match: true }] },
      direct_response: { status: 431, body: { inline_string: 'Request Header Fields Too Large' } },
      typed_per_filter_config: UNCHECKED,
    },
    { '': 'Refuses such a request before it is charged.' },
  );
}
