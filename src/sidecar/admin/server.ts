import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { describeCredential } from '../../core/profile/credentials.ts';
import { loadProfile, type Profile } from '../../core/profile/profile.ts';
import { joinHeaders } from '../../core/request/request.ts';
import { readCall } from '../../core/rules/call.ts';
import { errorBody, INTERNAL, type Refusal, STORE_UNAVAILABLE, statusOf } from '../../core/rules/refusal.ts';
import type { Token } from '../../core/token/token.ts';
import { InputError, messageOf } from '../../input/input-error.ts';
import { StoreUnavailable } from '../../store/connection.ts';
import { OwnedByAnotherApp, type TokenStore } from '../../store/token-store.ts';
import type { Monitor } from '../monitor/monitor.ts';
import { admit } from './admit.ts';
import { ApiError, readJson, sendJson, sendPages } from './json-io.ts';
import { OPERATIONS } from './operations.ts';

export interface AdminOptions {
  store: TokenStore;
  profile: Profile;
  environmentTokens: ReadonlyMap<string, Token>;
  /** The only endpoints that a caller other than the god token may grant, unless it is empty. */
  endpointCap: readonly string[];
  monitor: Monitor;
  isReady(): boolean;
}

/** The token API. It has Apisearch's routes in every profile, and takes a secret in Apisearch's way or the profile's. */
export function adminServer({
  store,
  profile,
  environmentTokens,
  endpointCap,
  monitor,
  isReady,
}: AdminOptions): Server {
  const apisearch = loadProfile('apisearch');
  // A browser sends its cookies whoever asks, so another site could manage tokens through it.
  const ways = [...apisearch.credentials, ...profile.credentials].filter(({ cookie }) => cookie === undefined);
  const api = { ...apisearch, credentials: [...new Map(ways.map((way) => [describeCredential(way), way])).values()] };

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<Refusal | undefined> {
    const headers = joinHeaders(
      Object.entries(request.headersDistinct).map(([name, values]) => [name, String(values)]),
    );
    const { method = '', url: target = '' } = request;
    const call = readCall({ method, target, headers, body: Buffer.alloc(0), rewriteInstalled: false }, api);
    if ('reason' in call) return call;

    const { route, app = '' } = call.match;
    const operation = OPERATIONS[route?.name ?? ''];
    if (!operation) throw new ApiError(404, 'not_found', 'The token API has no such route.');
    // An empty $TOKEN in a script must not turn "revoke one" into "revoke all".
    if (method === 'DELETE' && call.target.path.endsWith('/tokens/')) {
      throw new ApiError(400, 'bad_request', 'Name the token to delete, or leave out the last slash to delete all.');
    }
    const caller = await admit(call, store, environmentTokens);
    if ('reason' in caller) return caller;

    const result = await operation({
      store,
      app,
      id: call.target.segments[3]?.replace(/^ +| +$/g, '') ?? '',
      mayGrant: caller.app === undefined ? [] : endpointCap,
      readBody: () => readJson(request),
      changed: (change, token) =>
        monitor.tokenChanged(change, { request_id: headers.get('x-request-id'), token, app }, caller.fingerprint),
    });
    if (typeof result === 'object' && Symbol.asyncIterator in result) await sendPages(response, result);
    else sendJson(response, 200, JSON.stringify(result));
    return undefined;
  }

  const server = createServer(async (request, response) => {
    // For Envoy's health check, which can ask only the port that it sends requests to.
    if (request.url === '/readyz') return void response.writeHead(isReady() ? 200 : 503, { 'content-length': 0 }).end();
    const failure = await handle(request, response).catch(explain);
    request.resume();
    if (failure === undefined) return;
    const status = failure instanceof ApiError ? failure.status : statusOf(failure.reason, profile.faultStatus);
    if (!(failure instanceof ApiError)) {
      monitor.refused(
        failure,
        { request_id: request.headersDistinct['x-request-id']?.[0], token: undefined, route: 'token_api' },
        true,
      );
    }
    // A listing that breaks off must not look complete.
    if (response.headersSent) response.destroy();
    else sendJson(response, status, errorBody(failure, status));
  });
  // Envoy keeps idle connections for an hour. If we closed first, a request could cross the close and be lost.
  server.keepAliveTimeout = 0;
  return server;
}

function explain(error: unknown): ApiError | Refusal {
  if (error instanceof ApiError) return error;
  if (error instanceof OwnedByAnotherApp) return new ApiError(409, 'conflict', error.message);
  if (error instanceof InputError) return new ApiError(400, 'bad_request', error.problems.slice(0, 20).join('; '));
  return { ...(error instanceof StoreUnavailable ? STORE_UNAVAILABLE : INTERNAL), cause: messageOf(error) };
}
