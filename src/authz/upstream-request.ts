import type { CheckAnswer, Header } from '../envoy/check-response.ts';
import { APP_HEADER, OVERRIDE_HEADERS, TOKEN_HEADER } from '../envoy/contract.ts';
import type { Decision } from '../gate/decision.ts';
import type { HttpRequest } from '../http/request.ts';
import { withoutParameters } from '../http/target.ts';
import { isRead } from '../policy/filterable.ts';

const RANGE_HEADERS = ['range', 'if-range'];
const CONDITIONS = ['if-match', 'if-none-match', 'if-modified-since', 'if-unmodified-since'];
/** PHP and CGI servers read `x_http_method` as `x-http-method`. */
const FORGED = new RegExp(`^(x-tollgate-|(${OVERRIDE_HEADERS.join('|')})$)`.replaceAll('-', '[-_.]'));

/** How a request changes on its way upstream. A decision with a refusal gets here only in shadow mode. */
export function upstreamRequest(
  { call, token, refusal }: Decision,
  request: HttpRequest,
  upstreamCredential: Header | undefined,
  isFiltered: boolean,
): Pick<CheckAnswer, 'requestHeaders' | 'removedHeaders'> {
  const set: Header[] = [];
  // Named whether or not we see them, since a proxy may be set up to show us only some headers.
  const removed = [...OVERRIDE_HEADERS];
  for (const name of request.headers.keys()) if (FORGED.test(name)) removed.push(name);

  const admitted = refusal ? undefined : token;
  const app = admitted && (admitted.app ?? encodeURIComponent(call?.match.app ?? ''));
  if (app) set.push([APP_HEADER, app]);
  else removed.push(APP_HEADER);
  if (admitted) set.push([TOKEN_HEADER, admitted.fingerprint]);
  else removed.push(TOKEN_HEADER);
  if (call === undefined) return { requestHeaders: set, removedHeaders: removed };

  // The upstream token may do anything, so it never stands in where the other side must still judge the caller.
  const { route } = call.match;
  const keepsSecret = refusal || (admitted && (admitted.keepsSecret || route?.token_api || route?.keeps_secret));
  if (!keepsSecret) {
    removed.push(...call.presented.headers);
    if (call.presented.parameters.length > 0)
      set.push([':path', withoutParameters(call.target, call.presented.parameters)]);
    if (admitted && upstreamCredential) set.push(upstreamCredential);
  }

  if (isFiltered) {
    removed.push(...RANGE_HEADERS, ...(isRead(request.method) ? CONDITIONS : []));
    set.push(['accept-encoding', 'identity']);
  }
  // Envoy removes after it sets.
  return { requestHeaders: set, removedHeaders: removed.filter((name) => !set.some((header) => header[0] === name)) };
}
