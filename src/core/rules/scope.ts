import { quote } from '../../input/quote.ts';
import { isUpgrade } from '../request/request.ts';
import { admitsRequest } from '../token/endpoint.ts';
import { isUnrestricted, type Token } from '../token/token.ts';
import type { Call } from './call.ts';
import { type Refusal, refusal } from './refusal.ts';

const ENDPOINT_DENIED = refusal('endpoint_denied', 'This token may not use this route.');

export function checkEndpoint({ request, target, match, profile }: Call, token: Token): Refusal | undefined {
  const { route } = match;
  if (route === undefined || route.isUnlisted) {
    const isUnderOwnApp = match.app !== undefined || token.app === undefined || !profile.router.hasApps;
    if (!isUnderOwnApp || token.indices.length > 0 || token.fields !== undefined) return ENDPOINT_DENIED;
    if (route === undefined) return token.endpoints.length > 0 ? ENDPOINT_DENIED : undefined;
  }

  // Whoever can write tokens can lift their own limits, so that right is never implied by an empty list or a wildcard.
  const admitted = route.token_api
    ? isUnrestricted(token) || token.endpoints.some((entry) => 'name' in entry && route.names.includes(entry.name))
    : token.endpoints.length === 0 ||
      token.endpoints.some((entry) => admitsRequest(entry, route.names, request.method, target.segments));
  return admitted ? undefined : ENDPOINT_DENIED;
}

/** `named` are the indices that the request's query asks for. */
export function checkIndices(
  { request, match }: Call,
  { indices }: Token,
  named: readonly string[],
): Refusal | undefined {
  if (indices.length === 0 || match.route?.token_api) return undefined;
  const spansTheApp = match.index === undefined && (match.app !== undefined || match.route?.guard !== undefined);
  if (spansTheApp || match.route?.all_indices) {
    return refusal('index_denied', 'This token is limited to certain indices, and this route covers all of them.');
  }
  if (match.route?.guard !== undefined && isUpgrade(request)) {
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
