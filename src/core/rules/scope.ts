import { quote } from '../../input/quote.ts';
import { wholeApi } from '../api/api.ts';
import type { Uses } from '../guards/guard.ts';
import { isUpgrade } from '../request/request.ts';
import { admitsRequest, onApi } from '../token/endpoint.ts';
import { isUnrestricted, type Token } from '../token/token.ts';
import type { Call } from './call.ts';
import { type Refusal, refusal } from './refusal.ts';

const ENDPOINT_DENIED = refusal('endpoint_denied', 'This token may not use this route.');
const ONLY_FOR_STAFF = refusal('endpoint_denied', 'A token with a role opens only the console and the admin API.');
const API_DENIED = refusal('api_denied', 'This token may not use this API.');

export function checkApi({ api: { name = '' } }: Call, { apis }: Token): Refusal | undefined {
  return apis.length === 0 || apis.includes(name) ? undefined : API_DENIED;
}

/** `operations` are the kinds of request that the route's guard found in it. */
export function checkEndpoint(
  { request, target, match, profile, api }: Call,
  token: Token,
  operations: readonly string[] = [],
): Refusal | undefined {
  if (token.role) return ONLY_FOR_STAFF;
  const { route } = match;
  const endpoints = onApi(api.name, token.endpoints);
  const isGranted = (name: string) => endpoints.some((entry) => 'name' in entry && entry.name === name);
  const hasEveryRoute = token.endpoints.length === 0 || (api.name !== undefined && isGranted(wholeApi(api.name)));
  if (route === undefined || route.isUnlisted) {
    const isUnderOwnApp = match.app !== undefined || token.app === undefined || !profile.router.hasApps;
    if (!isUnderOwnApp || token.indices.length > 0 || token.fields !== undefined) return ENDPOINT_DENIED;
    if (route === undefined) return hasEveryRoute ? undefined : ENDPOINT_DENIED;
  }

  // Whoever can write tokens can lift their own limits, so that right is never implied by an empty list or a wildcard.
  const admitted = route.token_api
    ? mayManage(token, route.names)
    : hasEveryRoute || endpoints.some((entry) => admitsRequest(entry, route.names, request.method, target.segments));
  if (admitted) return undefined;
  // What follows an upgrade could be any operation.
  return operations.length > 0 && operations.every(isGranted) && !isUpgrade(request) ? undefined : ENDPOINT_DENIED;
}

function mayManage(token: Token, routeNames: readonly string[]): boolean {
  if (token.account) return false;
  return (
    token.isAdmin ||
    isUnrestricted(token) ||
    token.endpoints.some((entry) => 'name' in entry && routeNames.includes(entry.name))
  );
}

/** Envoy knows the token API by its plain path. Under any other, the call would reach the API with the caller's secret. */
export function checkTokenApiPath({ match, target }: Call): Refusal | undefined {
  const [version, , resource] = target.segments;
  if (!match.route?.token_api || version !== 'v1' || resource !== 'tokens') return undefined;
  return /^\/v1\/[^/]+\/tokens(\/|$)/.test(target.path)
    ? undefined
    : refusal('bad_request', 'Write /v1/APP/tokens without escapes.');
}

/** `uses` is absent where the request's query could not be read. */
export function checkIndices(
  { request, match }: Call,
  { indices }: Token,
  uses: Uses | undefined,
): Refusal | undefined {
  if (indices.length === 0 || match.route?.token_api) return undefined;
  const named = uses?.indices ?? [];
  const findsIndices = match.route?.guard?.findsIndices;
  const spansTheApp = findsIndices && uses ? uses.spansIndices : match.index === undefined && match.app !== undefined;
  if (spansTheApp || match.route?.all_indices) {
    return refusal('index_denied', 'This token is limited to certain indices, and this route covers all of them.');
  }
  if (findsIndices && isUpgrade(request)) {
    return refusal(
      'index_denied',
      'This token may not upgrade a connection here, since what follows could name any index.',
    );
  }
  for (const list of match.index === undefined ? named : [match.index, ...named]) {
    const other = list.split(',').find((id) => !indices.includes(id));
    if (other !== undefined) return refusal('index_denied', `This token may not use the index ${quote(other)}.`);
  }
  return undefined;
}
