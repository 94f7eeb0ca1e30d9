// The messages that the rewrite service sends to Envoy.
import { STATUS_CODES } from 'node:http';
import type { Headers } from '../../core/request/request.ts';
import { errorBody } from '../../core/rules/refusal.ts';
import type { Header } from '../../envoy/wire/check-response.ts';
import type { ProcessingResponse } from '../../envoy/wire/protos.ts';

const OVERWRITE = 2;

/** Headers that describe the bytes before filtering, or that would let a shared cache keep the result. */
const STALE =
  /^(content-(length|encoding|md5|range|digest)|etag|digest|repr-digest|signature(-input)?|accept-ranges|surrogate-control|x-accel-expires|x-goog-hash|x-amz-checksum-.*|.+-cache-control)$/;
/** What a client still needs from a reply whose body we replace. */
const OUTLIVES_THE_BODY =
  /^(access-control-.*|vary|(content-)?location|retry-after|(x-)?rate-?limit.*|www-authenticate|allow|set-cookie|date|x-request-id)$/;

/** Tells a client that the API did send a body. */
const BODY_REMOVED = 'x-tollgate-body';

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

function mutating(setHeaders: ReturnType<typeof header>[], removeHeaders: string[]): ProcessingResponse {
  return { responseHeaders: { response: { headerMutation: { setHeaders, removeHeaders } } } };
}

export function changedRequest(set: readonly Header[], removeHeaders: string[]): ProcessingResponse {
  return {
    requestHeaders: {
      response: { headerMutation: { setHeaders: set.map(([name, value]) => header(name, value)), removeHeaders } },
    },
  };
}

const privateCaching = (headers: Headers) => header('cache-control', privately(headers.get('cache-control')));
const staleAmong = (headers: Headers) => [...headers.keys()].filter((name) => STALE.test(name));

export function filteredHeaders(headers: Headers): ProcessingResponse {
  return mutating([privateCaching(headers)], staleAmong(headers));
}

/** For a write that succeeded, and whose body is dropped. */
export function emptiedHeaders(headers: Headers): ProcessingResponse {
  return mutating([privateCaching(headers), header(BODY_REMOVED, 'removed')], [...staleAmong(headers), 'content-type']);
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

/** For a reply whose body is replaced. Unlike `immediateReply`, this lets Envoy add the limit headers afterwards. */
export function substitutedHeaders(headers: Headers): ProcessingResponse {
  const isDropped = (name: string) => name[0] !== ':' && !OUTLIVES_THE_BODY.test(name) && !ERROR_HEADERS.has(name);
  return mutating(errorHeaders(), [...headers.keys()].filter(isDropped));
}

/** Ends the reply at once, with an error in its place or else no body. A page can still read it. */
export function immediateReply(
  status: number,
  error: { reason: string; message: string } | undefined,
  original: readonly Header[],
): ProcessingResponse {
  // Appended, since a cookie cannot be joined with another.
  const kept = original
    .filter(([name]) => OUTLIVES_THE_BODY.test(name))
    .map(([name, value]) => ({ header: header(name, value).header, append: { value: true } }));
  const setHeaders = [...kept, ...(error ? errorHeaders() : [header(BODY_REMOVED, 'removed')])];
  const body = Buffer.from(error ? errorBody(error, status) : '');
  const details = `tollgate_${error?.reason ?? 'body_removed'}`;
  return { immediateResponse: { status: { code: status }, headers: { setHeaders }, body, details } };
}

export function upstreamError(status: number): { reason: string; message: string } {
  return { reason: 'upstream_error', message: STATUS_CODES[status] ?? `Status ${status}` };
}
