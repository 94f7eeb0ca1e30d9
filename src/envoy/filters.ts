// The one source of Tollgate's two Envoy filters.
import { LARGEST_QUERY } from '../policy/query-guard.ts';
import { statusOf } from '../policy/refusal.ts';
import { credentialHeaders } from '../profile/credentials.ts';
import type { Profile } from '../profile/profile.ts';
import { noted } from './commented-yaml.ts';
import { METADATA_NAMESPACE, REWRITE_DECLARATION, REWRITE_KEY, SKIP_REWRITE } from './contract.ts';

export const AUTHZ_CLUSTER = 'tollgate_authz';
export const REWRITE_CLUSTER = 'tollgate_rewrite';

/** How the names of common headers start that no rule reads. */
const UNREAD_HEADERS = [':', 'accept', 'cookie', 'sec-', 'user-agent', 'x-forwarded-'];

export const typed = <Config extends object>(type: string, config: Config) => ({
  '@type': `type.googleapis.com/${type}`,
  ...config,
});

/** `redisTimeoutMs` is Tollgate's own. Envoy must outwait it, or callers get Envoy's empty error instead of ours. */
export function authzFilter(profile: Profile, redisTimeoutMs: number): object {
  const readsQueries = profile.router.routes.some(({ query }) => query !== undefined);
  const credentials = credentialHeaders(profile.credentials);
  const unread = UNREAD_HEADERS.filter((prefix) => !credentials.some((name) => name.startsWith(prefix)));
  const config = typed('envoy.extensions.filters.http.ext_authz.v3.ExtAuthz', {
    grpc_service: noted(
      {
        envoy_grpc: { cluster_name: AUTHZ_CLUSTER, skip_envoy_headers: true },
        timeout: `${Math.max(2000, 4 * redisTimeoutMs) / 1000}s`,
        initial_metadata: [{ key: REWRITE_DECLARATION, value: 'on' }],
      },
      {
        initial_metadata: `Promises Tollgate that the next filter is installed. If you remove that filter, remove this too:
          tokens with field rules are then refused, instead of seeing every field.`,
      },
    ),
    failure_mode_allow: false,
    status_on_error: { code: statusOf('internal', profile.faultStatus) },
    encode_raw_headers: true,
    disallowed_headers: { patterns: unread.map((prefix) => ({ prefix })) },
    with_request_body: readsQueries
      ? { max_request_bytes: LARGEST_QUERY + 1, allow_partial_message: true, pack_as_bytes: true }
      : undefined,
  });
  return noted(
    {
      name: 'envoy.filters.http.ext_authz',
      typed_config: noted(config, {
        disallowed_headers: 'Kept from Tollgate, which has no use for them. They still reach the API.',
        with_request_body: 'The query guard reads the body. Longer uploads pass, and Tollgate sees only their start.',
      }),
    },
    { '': 'Asks Tollgate whether each request may pass.' },
  );
}

export function rewriteFilter(profile: Profile): object {
  const processor = typed('envoy.extensions.filters.http.ext_proc.v3.ExternalProcessor', {
    grpc_service: { envoy_grpc: { cluster_name: REWRITE_CLUSTER, skip_envoy_headers: true } },
    failure_mode_allow: false,
    status_on_error: { code: statusOf('internal', profile.faultStatus) },
    message_timeout: '10s',
    processing_mode: {
      request_header_mode: 'SKIP',
      response_header_mode: 'SEND',
      response_body_mode: 'FULL_DUPLEX_STREAMED',
      response_trailer_mode: 'SEND',
    },
    metadata_options: { forwarding_namespaces: { untyped: [METADATA_NAMESPACE] } },
  });
  const extProc = {
    name: 'envoy.filters.http.ext_proc',
    typed_config: noted(processor, {
      failure_mode_allow: 'If this were true, a reply would pass unfiltered whenever Tollgate is down.',
      metadata_options: 'How the field rules get from the first filter to this one.',
    }),
  };
  // Wrapping ext_proc itself would work too, but Envoy would then build it for every request, only to skip it.
  const run = typed('envoy.extensions.filters.http.composite.v3.ExecuteFilterAction', { typed_config: extProc });
  const config = typed('envoy.extensions.common.matching.v3.ExtensionWithMatcher', {
    extension_config: {
      name: 'composite',
      typed_config: typed('envoy.extensions.filters.http.composite.v3.Composite', {}),
    },
    xds_matcher: { ...skipWhenTold(), on_no_match: { action: { name: 'rewrite', typed_config: run } } },
  });
  return noted(
    {
      name: 'tollgate.rewrite',
      typed_config: noted(config, {
        xds_matcher: 'Tokens without field rules skip this filter, and cost no second call.',
      }),
    },
    { '': 'Removes the fields that a token may not see.' },
  );
}

function skipWhenTold(): object {
  const input = typed('envoy.extensions.matching.common_inputs.network.v3.DynamicMetadataInput', {
    filter: METADATA_NAMESPACE,
    path: [{ key: REWRITE_KEY }],
  });
  const isSkip = typed('envoy.extensions.matching.input_matchers.metadata.v3.Metadata', {
    value: { string_match: { exact: SKIP_REWRITE } },
  });
  const predicate = {
    single_predicate: {
      input: { name: 'verdict', typed_config: input },
      custom_match: { name: 'is_skip', typed_config: isSkip },
    },
  };
  const action = {
    name: 'skip',
    typed_config: typed('envoy.extensions.filters.common.matcher.action.v3.SkipFilter', {}),
  };
  return { matcher_list: { matchers: [{ predicate, on_match: { action } }] } };
}
