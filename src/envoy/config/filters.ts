// The one source of Tollgate's two Envoy filters.

import { LARGEST_QUERY } from '../../core/guards/guard.ts';
import { credentialHeaders } from '../../core/profile/credentials.ts';
import type { Profile } from '../../core/profile/profile.ts';
import { statusOf } from '../../core/rules/refusal.ts';
import {
  ADDRESS_METADATA,
  AUTHZ_CLUSTER,
  HELD_PATH_HEADER,
  METADATA_NAMESPACE,
  REWRITE_CLUSTER,
  REWRITE_DECLARATION,
  REWRITE_KEY,
  SKIP_REWRITE,
} from '../contract.ts';
import { noted } from './commented-yaml.ts';

export const AUTHZ_FILTER = 'envoy.filters.http.ext_authz';
export const REWRITE_FILTER = 'tollgate.rewrite';
export const EXT_AUTHZ = 'envoy.extensions.filters.http.ext_authz.v3.ExtAuthz';

/** One byte more than Check reads, so that it can tell a body that is too long. */
export const BODY_FOR_CHECK = {
  max_request_bytes: LARGEST_QUERY + 1,
  allow_partial_message: true,
  pack_as_bytes: true,
};

export const RETRY_PAUSE_MS = 25;

/** For a replica that has died and is not yet known to have. Only a call that it cannot have seen is sent again. */
export const ON_ANOTHER_REPLICA = {
  retry_on: 'connect-failure,refused-stream',
  num_retries: 4,
  // A gRPC service's default is a second, and doubles.
  retry_back_off: { base_interval: `${RETRY_PAUSE_MS / 1000}s` },
  retry_host_predicate: [
    {
      name: 'envoy.retry_host_predicates.previous_hosts',
      typed_config: {
        '@type': 'type.googleapis.com/envoy.extensions.retry.host.previous_hosts.v3.PreviousHostsPredicate',
      },
    },
  ],
  host_selection_retry_max_attempts: 8,
};

export const checkReadsBodies = ({ router }: Profile) => router.routes.some(({ guard }) => guard?.readsBody);

/** How the names of common headers start that no rule reads. */
const UNREAD_HEADERS = [':', 'accept', 'cookie', 'sec-', 'user-agent', 'x-forwarded-'];

export const typed = <Config extends object>(type: string, config: Config) => ({
  '@type': `type.googleapis.com/${type}`,
  ...config,
});

/** `redisTimeoutMs` is Tollgate's own. Envoy must outwait it, or callers get Envoy's empty error instead of ours. */
export const checkTimeout = (redisTimeoutMs: number) => `${Math.max(2000, 4 * redisTimeoutMs) / 1000}s`;
export const REWRITE_TIMEOUT = '10s';

/** What callers get when Tollgate does not answer. */
export const statusOnError = ({ faultStatus }: Profile) => statusOf('internal', faultStatus);

/** How a filter reaches one of Tollgate's services. */
export interface GrpcTarget {
  cluster_name: string;
  /** For a cluster whose name is no valid host. */
  authority?: string;
}

export const grpcService = (target: GrpcTarget) => ({
  envoy_grpc: { ...target, skip_envoy_headers: true },
  retry_policy: ON_ANOTHER_REPLICA,
});

export const CALLER_ADDRESS = noted(
  { key: ADDRESS_METADATA, value: '%DOWNSTREAM_REMOTE_ADDRESS_WITHOUT_PORT%' },
  { '': 'For address lists and visitor limits. Without use_remote_address, a caller could forge it.' },
);

/** `knowsCaller` says that the proxy's idea of the caller's address can be trusted. */
export function checkSettings(profile: Profile, redisTimeoutMs: number, knowsCaller: boolean) {
  const credentials = credentialHeaders(profile.credentials);
  const unread = UNREAD_HEADERS.filter((prefix) => !credentials.some((name) => name.startsWith(prefix)));
  const config = typed(EXT_AUTHZ, {
    grpc_service: noted(
      {
        ...grpcService({ cluster_name: AUTHZ_CLUSTER }),
        timeout: checkTimeout(redisTimeoutMs),
        initial_metadata: [{ key: REWRITE_DECLARATION, value: 'on' }, ...(knowsCaller ? [CALLER_ADDRESS] : [])],
      },
      {
        initial_metadata: `The first promises Tollgate that the rewrite filter is installed. If you remove that filter, remove it too:
          tokens with field rules are then refused, instead of seeing every field.`,
      },
    ),
    failure_mode_allow: false,
    status_on_error: { code: statusOnError(profile) },
    encode_raw_headers: true,
    disallowed_headers: { patterns: unread.map((prefix) => ({ prefix })) },
    with_request_body: checkReadsBodies(profile) ? BODY_FOR_CHECK : undefined,
  });
  return noted(config, {
    disallowed_headers: 'Kept from Tollgate, which has no use for them. They still reach the API.',
    with_request_body: 'The query guard reads the body. Longer uploads pass, and Tollgate sees only their start.',
  });
}

export function authzFilter(profile: Profile, redisTimeoutMs: number): object {
  return noted(
    { name: AUTHZ_FILTER, typed_config: checkSettings(profile, redisTimeoutMs, true) },
    { '': 'Asks Tollgate whether each request may pass.' },
  );
}

/** With `proves`, the rewrite service also sees each request, to make whole those that Check has disabled. */
export function rewriteSettings(profile: Profile, target: GrpcTarget, proves = false) {
  const config = typed('envoy.extensions.filters.http.ext_proc.v3.ExternalProcessor', {
    grpc_service: grpcService(target),
    failure_mode_allow: false,
    status_on_error: { code: statusOnError(profile) },
    message_timeout: REWRITE_TIMEOUT,
    processing_mode: {
      request_header_mode: proves ? 'SEND' : 'SKIP',
      response_header_mode: 'SEND',
      response_body_mode: 'FULL_DUPLEX_STREAMED',
      response_trailer_mode: 'SEND',
    },
    metadata_options: { forwarding_namespaces: { untyped: [METADATA_NAMESPACE] } },
  });
  return noted(config, {
    failure_mode_allow: 'If this were true, a reply would pass unfiltered whenever Tollgate is down.',
    metadata_options: "How the field rules get from Check's filter to this one.",
  });
}

export function rewriteFilter(profile: Profile): object {
  return rewriteWhere(unlessNeedless, rewriteSettings(profile, { cluster_name: REWRITE_CLUSTER }));
}

/** For Istio, whose Envoy cannot match on metadata. It is safe only with proof: what it skips wrongly stays disabled. */
export function provenRewriteFilter(profile: Profile, target: GrpcTarget): object {
  const input = typed('envoy.type.matcher.v3.HttpRequestHeaderMatchInput', { header_name: HELD_PATH_HEADER });
  const isHeld = { single_predicate: { input: { name: 'held', typed_config: input }, value_match: { prefix: '/' } } };
  const ifHeld = (run: object) => ({ matcher_list: { matchers: [{ predicate: isHeld, on_match: run }] } });
  return rewriteWhere(ifHeld, rewriteSettings(profile, target, true));
}

function rewriteWhere(matcher: (run: object) => object, settings: object): object {
  const extProc = { name: 'envoy.filters.http.ext_proc', typed_config: settings };
  // Wrapping ext_proc itself would work too, but Envoy would then build it for every request, only to skip it.
  const run = typed('envoy.extensions.filters.http.composite.v3.ExecuteFilterAction', { typed_config: extProc });
  const config = typed('envoy.extensions.common.matching.v3.ExtensionWithMatcher', {
    extension_config: {
      name: 'composite',
      typed_config: typed('envoy.extensions.filters.http.composite.v3.Composite', {}),
    },
    xds_matcher: matcher({ action: { name: 'rewrite', typed_config: run } }),
  });
  return noted(
    {
      name: REWRITE_FILTER,
      typed_config: noted(config, {
        xds_matcher: 'Tokens without field rules skip this filter, and cost no second call.',
      }),
    },
    { '': 'Removes the fields that a token may not see.' },
  );
}

/** Skipping whatever has no verdict would let a reply by unfiltered wherever Check is missing. */
function unlessNeedless(run: object): object {
  const verdictIs = (name: string, value: object) => ({
    single_predicate: {
      input: {
        name: 'verdict',
        typed_config: typed('envoy.extensions.matching.common_inputs.network.v3.DynamicMetadataInput', {
          filter: METADATA_NAMESPACE,
          path: [{ key: REWRITE_KEY }],
        }),
      },
      custom_match: {
        name,
        typed_config: typed('envoy.extensions.matching.input_matchers.metadata.v3.Metadata', value),
      },
    },
  });
  const isError = {
    single_predicate: {
      input: {
        name: 'status',
        typed_config: typed('envoy.type.matcher.v3.HttpResponseHeaderMatchInput', { header_name: ':status' }),
      },
      value_match: { safe_regex: { google_re2: {}, regex: '[45]..' } },
    },
  };
  const isUnchecked = verdictIs('is_absent', { value: { present_match: true }, invert: true });
  const skip = {
    action: { name: 'skip', typed_config: typed('envoy.extensions.filters.common.matcher.action.v3.SkipFilter', {}) },
  };
  const matchers = [
    { predicate: verdictIs('is_skip', { value: { string_match: { exact: SKIP_REWRITE } } }), on_match: skip },
    noted(
      { predicate: { and_matcher: { predicate: [isUnchecked, isError] } }, on_match: skip },
      { '': "Envoy's own errors have no verdict, and must not wait for Tollgate." },
    ),
  ];
  return { matcher_list: { matchers }, on_no_match: run };
}
