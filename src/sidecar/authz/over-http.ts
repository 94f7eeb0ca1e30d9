import http, { type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import https from 'node:https';
import { buffer } from 'node:stream/consumers';
import { digestOfProfile, PROXY_HEADER, READY } from '../../envoy/contract.ts';
import type { ProxyWord } from '../../envoy/wire/http-check.ts';
import { readHttpCheck, writeHttpAnswer } from '../../envoy/wire/http-check.ts';
import type { Settings } from '../../settings/settings.ts';
import { tlsOptions } from '../listen.ts';
import type { Checker } from './checker.ts';
import { LARGEST_CHECK, unseenPart } from './checker.ts';

const NO_BODY = Buffer.alloc(0);
const SERVER_OPTIONS = {
  maxHeaderSize: 256 * 1024,
  requireHostHeader: false,
  // Closing an idle connection could cross Envoy's next Check.
  keepAliveTimeout: 0,
};

type Options = Pick<Settings, 'profile' | 'assumeRewrite' | 'proveRewrite' | 'grpcTls'> & { isReady(): boolean };

/** Envoy's ext_authz service, in its `http_service` form. */
export function httpAuthz(check: Checker, { profile, assumeRewrite, proveRewrite, grpcTls, isReady }: Options): Server {
  const digest = digestOfProfile(profile);

  function problemWith(word: ProxyWord | undefined): string | undefined {
    if (word === undefined)
      return `Envoy must set ${PROXY_HEADER} and withhold content-type, as "tollgate envoy-config --check-over http" does.`;
    return word.profile === digest ? undefined : "Envoy's config was printed for another profile.";
  }

  function onRequest(incoming: IncomingMessage, response: ServerResponse, body: Buffer): void {
    const { method = '', socket } = incoming;
    const { target, headers, word } = readHttpCheck(incoming);
    if (target === READY.path && !headers.has(PROXY_HEADER)) {
      response.writeHead(isReady() ? READY.status : 503).end();
      return;
    }
    const request = {
      method,
      target,
      headers,
      body,
      unseen: unseenPart(headers, body, word?.length),
      address: word?.address,
      routeName: word?.route,
      // Proof takes a change of path, which this form cannot make by itself.
      rewriteInstalled: !proveRewrite && (assumeRewrite || word?.rewrite === 'on'),
      // Envoy hangs up on a Check that it has given up on.
      isAbandoned: () => !socket.readable,
    };
    void check({ request, isLean: true, respond: (answer) => writeHttpAnswer(response, answer) }, problemWith(word));
  }

  function listener(incoming: IncomingMessage, response: ServerResponse): void {
    // Node has already made these, to look for Expect.
    const { 'content-length': length = '0', 'transfer-encoding': coding } = incoming.headers;
    if (coding !== undefined || Number(length) > LARGEST_CHECK) response.writeHead(413, { connection: 'close' }).end();
    else if (length === '0') onRequest(incoming, response, NO_BODY);
    else
      buffer(incoming).then(
        (body) => onRequest(incoming, response, body),
        () => {},
      );
  }

  const server = grpcTls
    ? https.createServer({ ...SERVER_OPTIONS, ...tlsOptions(grpcTls) }, listener)
    : http.createServer(SERVER_OPTIONS, listener);
  // Node would drop those past its limit in silence.
  server.maxHeadersCount = 0;
  return server;
}
