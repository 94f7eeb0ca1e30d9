import { REWRITE_DECLARATION, ROUTE_EXTENSION } from '../envoy/contract.ts';
import { readHeaderMap } from '../envoy/header-map.ts';
import type { CheckRequest } from '../envoy/protos.ts';
import type { HttpRequest } from '../http/request.ts';

const NO_BODY = Buffer.alloc(0);

/** A Check from a TCP listener has no path, and so is refused as a bad request. */
export function readCheck({ attributes }: CheckRequest, rewriteDeclared: boolean): HttpRequest {
  const http = attributes?.request?.http ?? {};
  const extensions = attributes?.contextExtensions;
  const headers = http.headerMap ? readHeaderMap(http.headerMap, 'utf8') : new Map(Object.entries(http.headers ?? {}));

  const body = http.rawBody ?? (http.body ? Buffer.from(http.body) : NO_BODY);
  const isCut = headers.get('x-envoy-auth-partial-body') === 'true';
  // A withheld body that has no length leaves no trace in a Check. Only `tollgate doctor` can find that mistake.
  const isAnnounced = Number(headers.get('content-length')) > 0;
  return {
    method: http.method ?? '',
    target: http.path ?? '',
    headers,
    body: isCut ? 'cut' : isAnnounced && body.length === 0 ? 'withheld' : body,
    routeName: extensions?.[ROUTE_EXTENSION],
    rewriteInstalled: rewriteDeclared || extensions?.[REWRITE_DECLARATION] === 'on',
  };
}
