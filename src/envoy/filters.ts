// The one source of Tollgate's two Envoy filters.
import { LARGEST_QUERY } from '../policy/query-guard.ts';
import { statusOf } from '../policy/refusal.ts';
import type { Profile } from '../profile/profile.ts';
import { noted } from './commented-yaml.ts';
import { METADATA_NAMESPACE, REWRITE_DECLARATION, REWRITE_KEY, SKIP_REWRITE } from './contract.ts';

export const AUTHZ_CLUSTER = 'tollgate_authz';
export const REWRITE_CLUSTER = 'tollgate_rewrite';

export const typed = <Config extends object>(type: string, config: Config) => ({
  '@type': `type.googleapis.com/${type}`,
  ...config,
});

/** `redisTimeoutMs` is Tollgate's own. Envoy must outwait it, or callers get Envoy's empty error instead of ours. */
export function authzFilter(profile: Profile, redisTimeoutMs: number): object {
  const readsQueries = profile.router.routes.some(({ query }) => query !== undefined);
  const config = typed('envoy.extensions.filters.http.ext_authz.v3.ExtAuthz', {
    grpc_service: noted(
      {
        envoy_grpc: { cluster_name: AUTHZ_CLUSTER },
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
    with_request_body: readsQueries
      ? { max_request_bytes: LARGEST_QUERY + 1, allow_partial_message: true, pack_as_bytes: true }
      : undefined,
  });
  return noted(
    {
      name: 'envoy.filters.http.ext_authz',
      typed_config: noted(config, {
        with_request_body: 'The query guard reads the body. Longer uploads pass, and Tollgate sees only their start.',
      }),
    },
    { '': 'Asks Tollgate whether each request may pass.' },
  );
}

export function rewriteFilter(profile: Profile): object {
  const processor = typed('envoy.extensions.filters.http.ext_proc.v3.ExternalProcessor', {
    grpc_service: { envoy_grpc: { cluster_name: REWRITE_CLUSTER } },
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
  const config = typed('envoy.extensions.common.matching.v3.ExtensionWithMatcher', {
    extension_config: {
      name: 'envoy.filters.http.ext_proc',
      typed_config: noted(processor, {
        failure_mode_allow: 'If this were true, a reply would pass unfiltered whenever Tollgate is down.',
        metadata_options: 'How the field rules get from the first filter to this one.',
      }),
    },
    xds_matcher: skipWhenTold(),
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
