// Release 0.2 takes no notice of the API that a Check over gRPC names, and would judge every request by its one profile.

import { STATUSES } from '../../core/rules/refusal.ts';
import { API_KEY, REWRITE_KEY } from '../contract.ts';
import { noted } from './commented-yaml.ts';
import { composite, runs, verdictLacks } from './composite.ts';
import { typed } from './filters.ts';

export function oldReplicaFilter(): object {
  const abort = typed('envoy.extensions.filters.http.fault.v3.HTTPFault', {
    abort: { http_status: STATUSES.internal, percentage: { numerator: 100 } },
  });
  const predicate = { and_matcher: { predicate: [verdictLacks(API_KEY), { not_matcher: verdictLacks(REWRITE_KEY) }] } };
  const matchers = [{ predicate, on_match: runs('envoy.filters.http.fault', abort) }];
  return noted(
    { name: 'tollgate.old_replica', typed_config: composite({ matcher_list: { matchers } }) },
    { '': 'Fails a request that was admitted by a Tollgate which knows nothing of several APIs.' },
  );
}
