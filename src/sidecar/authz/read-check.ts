import type { HttpRequest } from '../../core/request/request.ts';
import { REWRITE_DECLARATION, ROUTE_EXTENSION } from '../../envoy/contract.ts';
import type { CheckRequest } from '../../envoy/wire/check-request.ts';

/** A Check from a TCP listener has no path, and so is refused as a bad request. */
export function readCheck(
  { method, path, headers, body, contextExtensions }: CheckRequest,
  rewriteDeclared: boolean,
  isAbandoned: () => boolean,
): HttpRequest {
  const isCut = headers.get('x-envoy-auth-partial-body') === 'true';
  // A withheld body that has no length leaves no trace in a Check. Only `tollgate doctor` can find that mistake.
  const isAnnounced = Number(headers.get('content-length')) > 0;
  return {
    method,
    target: path,
    headers,
    body,
    unseen: isCut ? 'rest' : isAnnounced && body.length === 0 ? 'all' : undefined,
    routeName: contextExtensions?.get(ROUTE_EXTENSION),
    rewriteInstalled: rewriteDeclared || contextExtensions?.get(REWRITE_DECLARATION) === 'on',
    isAbandoned,
  };
}
