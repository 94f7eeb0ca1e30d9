import type { Api } from '../api/api.ts';
import { isFenced } from '../api/fences.ts';
import { describeCredential, findSecrets, type Presented } from '../profile/credentials.ts';
import type { Profile } from '../profile/profile.ts';
import type { RouteMatch } from '../profile/router.ts';
import { overridingMethods, unseenMethods } from '../request/method-override.ts';
import { phpName, valueOfParameter } from '../request/parameters.ts';
import { segmentsOf } from '../request/path-readings.ts';
import type { HttpRequest } from '../request/request.ts';
import { parseTarget, type Target } from '../request/target.ts';
import { admitsRequest } from '../token/endpoint.ts';
import { LONGEST_SECRET } from '../token/fingerprint.ts';
import type { Token } from '../token/token.ts';
import { API_UNKNOWN, type Refusal, refusal } from './refusal.ts';

/** A request as its profile reads it: all that can be known without its token. */
export interface Call {
  request: HttpRequest;
  api: Api;
  profile: Profile;
  target: Target;
  match: RouteMatch;
  presented: Presented;
  /** The apps that its URL parameters name. */
  namedApps: readonly string[];
  /** The other calls that the API might take it for. It passes only if all of them would. */
  others: readonly OtherReading[];
}

export interface OtherReading {
  call: Call;
  /** What makes it possible: an overriding method, a form that we cannot see, odd characters in the path, or a route spelled another way. */
  by: 'method' | 'form' | 'path' | 'spelling';
}

export const AMBIGUOUS: Record<OtherReading['by'], Refusal> = {
  method: refusal(
    'bad_request',
    'Send the method itself: a rule depends on it, and this request may name another in a header or a _method field.',
  ),
  form: refusal(
    'bad_request',
    'A form over 64 KiB, or a compressed one, could hide a _method, and a rule depends on the method. Send it as JSON or multipart.',
  ),
  path: refusal(
    'bad_request',
    'Servers differ on how to read ";", "\\", "//", an encoded slash or a broken escape, and a rule depends on this path.',
  ),
  spelling: refusal('bad_request', 'The API could take this path for another route. Spell it as that route does.'),
};

const MOST_OVERRIDES = 4;
const MOST_READINGS = 256;

export function readCall(request: HttpRequest, api: Api): Call | Refusal {
  const { profile, fences } = api;
  const target = parseTarget(request.target);
  if (typeof target === 'string') return refusal('bad_request', target);
  const overrides = overridingMethods(request, target);
  const problem = methodProblem(request, overrides);
  if (problem) return refusal('bad_request', problem);
  const paths = profile.rereadPath(target.path);
  if (paths === undefined || paths.length * (overrides.length + 1) > MOST_READINGS)
    return refusal('bad_request', 'The path can be read in too many ways.');
  if (fences.length > 0 && [target.path, ...paths].some((path) => isFenced(fences, segmentsOf(path))))
    return API_UNKNOWN;

  const match = profile.router.match(request.method, target.segments, request.routeName);
  const presented = findSecrets(profile.credentials, request.headers, target);
  const appParameters = profile.appParameter
    ? target.parameters.filter((each) => phpName(each) === profile.appParameter)
    : [];
  const namedApps = appParameters.length > 0 ? [...new Set(appParameters.map(valueOfParameter))] : [];
  const call: Call = { request, api, profile, target, match, presented, namedApps, others: [] };
  const others = otherReadings(call, overrides, paths);
  // These change what the API is told, whoever asks.
  const disputed = others.find(({ by, call: other }) => {
    if (by === 'path' && (other.match.app !== match.app || other.match.index !== match.index)) return true;
    return isPreflight(request) ? by === 'method' : isPublic(call) && !isPublic(other);
  });
  return disputed ? AMBIGUOUS[disputed.by] : others.length > 0 ? { ...call, others } : call;
}

function methodProblem({ method, headers, body, unseen }: HttpRequest, overrides: string[]): string | undefined {
  // These send the request back, with the upstream token in it.
  if (method === 'TRACK' || method === 'TRACE' || overrides.includes('TRACE'))
    return 'TRACE and TRACK are not allowed.';
  if (/[a-z]/.test(method)) return 'The method must be in capitals.';
  if (overrides.length > MOST_OVERRIDES) return 'The request names too many methods.';
  // Envoy shows us no body of an upgrade.
  if (headers.get('upgrade')?.toLowerCase() === 'websocket' && (method !== 'GET' || unseen || body.length > 0))
    return 'A WebSocket must be opened with a GET that has no body.';
  return undefined;
}

function otherReadings(call: Call, overrides: readonly string[], paths: readonly string[]): OtherReading[] {
  const { request, target, profile } = call;
  // A public route lends no upstream token, and its callers, such as webhooks, cannot be asked to send anything else.
  const unseen = isPublic(call) ? [] : unseenMethods(request);
  const methods = [request.method, ...overrides, ...unseen.filter((method) => !overrides.includes(method))];
  const others: OtherReading[] = [];
  for (const segments of [target.segments, ...paths.map(segmentsOf)]) {
    for (const method of methods) {
      const byMethod = overrides.includes(method) ? 'method' : 'form';
      const by = method !== request.method ? byMethod : segments !== target.segments ? 'path' : 'spelling';
      const matches = profile.router.lookalikes(method, segments, request.routeName);
      if (segments === target.segments)
        matches.push(...profile.router.undecodedMatches(method, target.path, request.routeName));
      if (by !== 'spelling') matches.push(profile.router.match(method, segments, request.routeName));
      for (const match of matches) {
        others.push({ by, call: { ...call, request: { ...request, method }, target: { ...target, segments }, match } });
      }
    }
  }
  return others;
}

/** Whether it needs no token. */
export function isPublic({ api, match: { route }, request, target }: Call): boolean {
  if (route?.public) return true;
  return api.publicEndpoints.some((entry) => admitsRequest(entry, route?.names ?? [], request.method, target.segments));
}

export const shapeOf = ({ match, profile }: Call) => match.route?.reply ?? profile.reply;

/** The field rules that this call's reply must be filtered by, if any. */
export const rulesForReply = ({ match }: Call, { replyFields }: Token) =>
  match.route?.no_fields ? undefined : replyFields;

/** In units. No other spelling of a route is cheaper than that route. */
export function costOf({ match, others }: Call): number {
  return others.reduce((most, { call }) => Math.max(most, call.match.route?.cost ?? 1), match.route?.cost ?? 1);
}

export function isPreflight({ method, headers, body, unseen }: HttpRequest): boolean {
  if (method !== 'OPTIONS' || unseen || body.length > 0) return false;
  return headers.has('origin') && headers.has('access-control-request-method');
}

/** What the caller's secret may be, likeliest first. Only `Basic` gives more than one. */
export function secretsOf({ presented, profile }: Call): readonly string[] | Refusal {
  const [first, second] = presented.found;
  if (first === undefined)
    return refusal('token_missing', `Send a token in ${profile.credentials.map(describeCredential).join(' or ')}.`);
  if (second !== undefined) {
    const [one, other] = [first, second].map(({ credential }) => describeCredential(credential));
    const where =
      one === other
        ? `${one}`
        : `${one} and ${other}. If one of them is the API's own, leave it out of "credentials" in Tollgate's profile`;
    return refusal('bad_request', `The request carries two different tokens, in ${where}.`);
  }
  const secrets = first.secrets.filter((secret) => Buffer.byteLength(secret) <= LONGEST_SECRET);
  return secrets.length > 0 ? secrets : refusal('token_unknown', `No token is longer than ${LONGEST_SECRET} bytes.`);
}
