import type { HttpRequest } from '../http/request.ts';
import { parseTarget, type Target } from '../http/target.ts';
import { describeCredentials, findSecrets, type Presented } from '../profile/credentials.ts';
import type { Profile } from '../profile/profile.ts';
import type { RouteMatch } from '../profile/router.ts';
import { LONGEST_SECRET } from '../token/fingerprint.ts';
import { type Refusal, refusal } from './refusal.ts';

/** A request as its profile reads it: all that can be known without its token. */
export interface Call {
  request: HttpRequest;
  profile: Profile;
  target: Target;
  match: RouteMatch;
  presented: Presented;
}

export function readCall(request: HttpRequest, profile: Profile): Call | Refusal {
  const target = parseTarget(request.target);
  if (typeof target === 'string') return refusal('bad_request', target);
  const match = profile.router.match(request.method, target.segments, request.routeName);
  return { request, profile, target, match, presented: findSecrets(profile.credentials, request.headers, target) };
}

export function isPreflight({ method, headers, body }: HttpRequest): boolean {
  if (method !== 'OPTIONS' || typeof body === 'string' || body.length > 0) return false;
  return headers.has('origin') && headers.has('access-control-request-method');
}

export function secretOf({ presented, profile }: Call): string | Refusal {
  const [secret, other] = presented.secrets;
  if (other !== undefined) return refusal('bad_request', 'The request carries two different tokens.');
  if (secret === undefined)
    return refusal('token_missing', `Send a token in ${describeCredentials(profile.credentials)}.`);
  if (Buffer.byteLength(secret) > LONGEST_SECRET) {
    return refusal('token_unknown', `No token is longer than ${LONGEST_SECRET} bytes.`);
  }
  return secret;
}
