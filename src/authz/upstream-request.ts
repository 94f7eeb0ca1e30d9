import type { CheckAnswer, Header } from '../envoy/check-response.ts';
import { APP_HEADER, OVERRIDE_HEADERS, TOKEN_HEADER } from '../envoy/contract.ts';
import type { Decision } from '../gate/decision.ts';
import type { HttpRequest } from '../http/request.ts';
import { withoutParameters } from '../http/target.ts';
import { isRead } from '../policy/filterable.ts';

const RANGE_HEADERS = ['range', 'if-range'];
const CONDITIONS = ['if-match', 'if-none-match', 'if-modified-since', 'if-unmodified-since'];
const NEVER_FORWARDED = [APP_HEADER, TOKEN_HEADER, ...OVERRIDE_HEADERS];

/** How a request changes on its way upstream. A decision with a refusal gets here only in shadow mode. */
export function upstreamRequest(
  { call, token, refusal }: Decision,
  request: HttpRequest,
  upstreamCredential: Header | undefined,
  isFiltered: boolean,
): Pick<CheckAnswer, 'requestHeaders' | 'removedHeaders'> {
  const set: Header[] = [];
  const removed = [...NEVER_FORWARDED];
  for (const name of request.headers.keys()) {
    // PHP and CGI servers read `x_http_method` as `x-http-method`.
    const spelled = name[0] === 'x' ? name.replace(/[_.]/g, '-') : '';
    if (spelled.startsWith('x-tollgate-') || OVERRIDE_HEADERS.includes(spelled)) removed.push(name);
  }

  if (call === undefined) return { requestHeaders: set, removedHeaders: removed };

  const admitted = refusal ? undefined : token;
  if (admitted) {
    const app = admitted.app ?? (call.match.app && encodeURIComponent(call.match.app));
    if (app) set.push([APP_HEADER, app]);
    set.push([TOKEN_HEADER, admitted.fingerprint]);
  }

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
  return { requestHeaders: set, removedHeaders: removed.filter((name) => !set.some(([other]) => other === name)) };
}
