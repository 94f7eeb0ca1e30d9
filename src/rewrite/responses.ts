// The messages that the rewrite service sends to Envoy.
import { STATUS_CODES } from 'node:http';
import type { HeaderMutation, ProcessingResponse } from '../envoy/protos.ts';
import type { Headers } from '../http/request.ts';
import { errorBody } from '../policy/refusal.ts';

const OVERWRITE = 2;

/** Headers that describe the bytes before filtering, or that would let a shared cache keep the result. */
const STALE =
  /^(content-(length|encoding|md5|range|digest)|etag|digest|repr-digest|signature(-input)?|accept-ranges|surrogate-control|x-accel-expires|x-goog-hash|x-amz-checksum-.*|.+-cache-control)$/;
/** What a client still needs from a reply whose body we replace. */
const OUTLIVES_THE_BODY = /^(access-control-.*|vary|location|retry-after|www-authenticate|allow|set-cookie|date)$/;

const ERROR_HEADERS = new Map([
  ['content-type', 'application/json'],
  ['cache-control', 'private, no-store'],
]);

const header = (key: string, value: string) =>
  ({ header: { key, rawValue: Buffer.from(value, 'latin1') }, appendAction: OVERWRITE }) as const;
const errorHeaders = () => [...ERROR_HEADERS].map(([name, value]) => header(name, value));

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

/** For a reply whose body is replaced. Unlike `errorReply`, this lets Envoy add the limit headers afterwards. */
export function substitutedHeaders(headers: Headers): ProcessingResponse {
  const isDropped = (name: string) => name[0] !== ':' && !OUTLIVES_THE_BODY.test(name) && !ERROR_HEADERS.has(name);
  const headerMutation = { setHeaders: errorHeaders(), removeHeaders: [...headers.keys()].filter(isDropped) };
  return { responseHeaders: { response: { headerMutation } } };
}

/** Ends the reply at once, with an error in its place. A page can still read it. */
export function errorReply(
  status: number,
  error: { reason: string; message: string },
  headers: Headers,
): ProcessingResponse {
  const cors = [...headers].filter(([name]) => name.startsWith('access-control-') || name === 'vary');
  const setHeaders = [...cors.map(([name, value]) => header(name, value)), ...errorHeaders()];
  const body = Buffer.from(errorBody(error, status));
  return {
    immediateResponse: { status: { code: status }, headers: { setHeaders }, body, details: `tollgate_${error.reason}` },
  };
}

export function upstreamError(status: number): { reason: string; message: string } {
  return { reason: 'upstream_error', message: STATUS_CODES[status] ?? `Status ${status}` };
}
