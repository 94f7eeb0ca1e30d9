// The one source of the filter that tells Tollgate of a failed or priced reply. No other reply costs a call.

import {
  COST_HEADER,
  GRPC_FAILURES,
  METADATA_NAMESPACE,
  RECEIPT_KEY,
  SETTLE_DECLARATION,
  type Settling,
} from '../contract.ts';
import { noted } from './commented-yaml.ts';
import { composite, replyHeaderMatches, runs, verdictLacks } from './composite.ts';
import { checkTimeout, type GrpcTarget, grpcService, typed } from './filters.ts';

export const SETTLE_FILTER = 'tollgate.settle';

export interface SettleFilterOptions {
  settling: Settling;
  target: GrpcTarget;
  redisTimeoutMs: number;
  /** Istio's Envoy cannot, so there Tollgate's own faults are sent too. */
  matchesMetadata: boolean;
}

/** They go between Check's filter and the rewrite filter, so that they see a reply which that has turned into a fault. */
export function settleFilters({ settling, target, redisTimeoutMs, matchesMetadata }: SettleFilterOptions): object[] {
  const settings = typed('envoy.extensions.filters.http.ext_proc.v3.ExternalProcessor', {
    grpc_service: { ...grpcService(target), initial_metadata: [{ key: SETTLE_DECLARATION, value: settling }] },
    failure_mode_allow: true,
    message_timeout: checkTimeout(redisTimeoutMs),
    processing_mode: { request_header_mode: 'SKIP', response_header_mode: 'SEND' },
    metadata_options: { forwarding_namespaces: { untyped: [METADATA_NAMESPACE] } },
  });
  const signs = [
    replyHeaderMatches('status', ':status', '5..'),
    replyHeaderMatches('grpc', 'grpc-status', GRPC_FAILURES),
    ...(settling === 'prices' ? [replyHeaderMatches('price', COST_HEADER, '.*')] : []),
  ];
  const matters = { or_matcher: { predicate: signs } };
  const hasReceipt = { not_matcher: verdictLacks(RECEIPT_KEY) };
  const predicate = matchesMetadata ? { and_matcher: { predicate: [matters, hasReceipt] } } : matters;
  const on_match = runs(
    'envoy.filters.http.ext_proc',
    noted(settings, { failure_mode_allow: "If Tollgate is down, the reply passes and the route's cost stands." }),
  );
  const filter = noted(
    { name: SETTLE_FILTER, typed_config: composite({ matcher_list: { matchers: [{ predicate, on_match }] } }) },
    { '': 'Has Tollgate correct the charge for a reply that is a failure, or that names its price.' },
  );
  return settling === 'prices' ? [costHeaderFilter(), filter] : [filter];
}

function costHeaderFilter(): object {
  const typed_config = typed('envoy.extensions.filters.http.header_mutation.v3.HeaderMutation', {
    mutations: { response_mutations: [{ remove: COST_HEADER }] },
  });
  return noted(
    { name: 'tollgate.cost_header', typed_config },
    { '': 'Keeps the price from the caller, whatever the next filter does.' },
  );
}
