// The messages that the rewrite service sends to Envoy.
import { STATUS_CODES } from 'node:http';
import type { HeaderMutation, ProcessingResponse } from '../envoy/protos.ts';
import type { Headers } from '../http/request.ts';
import { errorBody } from '../policy/refusal.ts';

const APPEND = 0;
const OVERWRITE = 2;

/** Headers that describe the bytes before filtering, or that would let a shared cache keep the result. */
const STALE =
  /^(content-(length|encoding|md5|range|digest)|etag|digest|repr-digest|signature(-input)?|accept-ranges|surrogate-control|x-accel-expires|x-goog-hash|x-amz-checksum-.*|.+-cache-control)$/;
/** What a client still needs from a reply whose body we replace. */
const KEPT_ON_ERROR = /^(access-control-.*|vary|location|retry-after|www-authenticate|allow|set-cookie)$/;

const header = (key: string, value: string, appendAction: typeof APPEND | typeof OVERWRITE = OVERWRITE) => ({
  header: { key, rawValue: Buffer.from(value, 'latin1') },
  appendAction,
});

function privately(cacheControl: string | undefined): string {
  // `private="name"` would leave all the rest of the reply public.
  const others = cacheControl
    ?.match(/[\w-]+(=("[^"]*"|[^,\s]*))?/g)
    ?.filter((part) => !/^(public|private|s-maxage)\b/i.test(part));
  return ['private', ...(others ?? [])].join(', ');
}

export function filteredHeaders(headers: Headers): ProcessingResponse {
  const headerMutation: HeaderMutation = {
    setHeaders: [header('cache-control', privately(headers.get('cache-control')))],
    removeHeaders: [...headers.keys()].filter((name) => STALE.test(name)),
  };
  return { responseHeaders: { response: { headerMutation } } };
}

/** Trailers are mostly digests of the unfiltered body, so all of them go. */
export function withoutTrailers(names: string[]): ProcessingResponse {
  return { responseTrailers: { headerMutation: { removeHeaders: names } } };
}

export function replacedBody(body: Buffer) {
  return { response: { bodyMutation: body.length > 0 ? { body } : { clearBody: true } } };
}

export function streamedBody(body: Buffer, endOfStream: boolean) {
  return { response: { bodyMutation: { streamedResponse: { body, endOfStream } } } };
}

export function errorReply(
  status: number,
  error: { reason: string; message: string },
  upstreamHeaders: readonly (readonly [string, string])[],
): ProcessingResponse {
  const kept = upstreamHeaders.filter(([name]) => KEPT_ON_ERROR.test(name));
  const setHeaders = [
    ...kept.map(([name, value], i) =>
      header(name, value, kept.findIndex(([other]) => other === name) < i ? APPEND : OVERWRITE),
    ),
    header('content-type', 'application/json'),
    header('cache-control', 'private, no-store'),
  ];
  const body = Buffer.from(errorBody(error, status));
  return {
    immediateResponse: { status: { code: status }, headers: { setHeaders }, body, details: `tollgate_${error.reason}` },
  };
}

export function upstreamError(status: number): { reason: string; message: string } {
  return { reason: 'upstream_error', message: STATUS_CODES[status] ?? `Status ${status}` };
}
