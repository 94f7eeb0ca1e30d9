/** By lower-case name. Repeated headers are joined with commas. */
export type Headers = ReadonlyMap<string, string>;

/** A request to be judged, whichever way it reached us. */
export interface HttpRequest {
  method: string;
  /** The path and query string, as they were sent. */
  target: string;
  headers: Headers;
  /** `cut` if the proxy sent only its start, and `withheld` if there is a body that the proxy did not send. */
  body: Buffer | 'cut' | 'withheld';
  /** The route's name, if the proxy's config gives it. */
  routeName?: string | undefined;
  /** Whether the proxy's config declares that replies pass through the rewrite service. */
  rewriteInstalled: boolean;
}

export function joinHeaders(pairs: Iterable<readonly [name: string, value: string]>): Map<string, string> {
  const headers = new Map<string, string>();
  for (const [name, value] of pairs) addHeader(headers, name.toLowerCase(), value);
  return headers;
}

export function addHeader(headers: Map<string, string>, name: string, value: string): void {
  const earlier = headers.get(name);
  headers.set(name, earlier === undefined ? value : `${earlier},${value}`);
}
