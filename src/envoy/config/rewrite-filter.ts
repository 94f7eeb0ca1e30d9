// The one source of the filter that calls the rewrite service.

import type { Profile } from '../../core/profile/profile.ts';
import { METADATA_NAMESPACE, REWRITE_CLUSTER, REWRITE_KEY, SHORT_REWRITE_CLUSTER, SKIP_REWRITE } from '../contract.ts';
import { noted } from './commented-yaml.ts';
import { composite, ifPathIsHeld, replyHeaderMatches, runs, verdictLacks, verdictMatches } from './composite.ts';
import type { GrpcTarget } from './filters.ts';
import { grpcService, REWRITE_FILTER, REWRITE_TIMEOUT, statusOnError, typed } from './filters.ts';

const EXT_PROC = 'envoy.filters.http.ext_proc';

/** With `proves`, the rewrite service also sees each request, to make whole those that Check has disabled. */
export function rewriteSettings(profile: Pick<Profile, 'faultStatus'>, target: GrpcTarget, proves = false) {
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

/** With `sharesConnections`, the config has the cluster for short replies, which costs far less. */
export function rewriteFilter(
  profile: Pick<Profile, 'faultStatus'>,
  { proves = false, sharesConnections = false, isAlone = false } = {},
): object {
  const run = (cluster_name: string) => runs(EXT_PROC, rewriteSettings(profile, { cluster_name, isAlone }, proves));
  const isShort = replyHeaderMatches('length', 'content-length', '\\d{1,4}');
  // With proof the filter must be chosen before there is a reply.
  const short =
    sharesConnections && !proves
      ? [
          noted(
            { predicate: isShort, on_match: run(SHORT_REWRITE_CLUSTER) },
            { '': 'Replies under 10 KB cannot hold each other up, and so share connections.' },
          ),
        ]
      : [];
  return rewriteWhere({ matcher_list: { matchers: [...needless(), ...short] }, on_no_match: run(REWRITE_CLUSTER) });
}

/** For Istio, whose Envoy cannot match on metadata. It is safe only with proof: what it skips wrongly stays disabled. */
export function provenRewriteFilter(profile: Pick<Profile, 'faultStatus'>, target: GrpcTarget): object {
  return rewriteWhere(ifPathIsHeld(runs(EXT_PROC, rewriteSettings(profile, target, true))));
}

function rewriteWhere(matcher: object): object {
  const config = noted(composite(matcher), {
    xds_matcher: 'Tokens without field rules skip this filter, and cost no second call.',
  });
  return noted({ name: REWRITE_FILTER, typed_config: config }, { '': 'Removes the fields that a token may not see.' });
}

/** Skipping whatever has no verdict would let a reply by unfiltered wherever Check is missing. */
function needless(): object[] {
  const isError = replyHeaderMatches('status', ':status', '[45]..');
  const isUnchecked = verdictLacks(REWRITE_KEY);
  const skip = {
    action: { name: 'skip', typed_config: typed('envoy.extensions.filters.common.matcher.action.v3.SkipFilter', {}) },
  };
  return [
    {
      predicate: verdictMatches(REWRITE_KEY, 'is_skip', { value: { string_match: { exact: SKIP_REWRITE } } }),
      on_match: skip,
    },
    noted(
      { predicate: { and_matcher: { predicate: [isUnchecked, isError] } }, on_match: skip },
      { '': "Envoy's own errors have no verdict, and must not wait for Tollgate." },
    ),
  ];
}
