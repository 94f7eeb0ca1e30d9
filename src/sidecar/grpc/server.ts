// gRPC straight on node:http2. The server of grpc-js would add half to the CPU of a Check.

import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import type { IncomingHttpHeaders, OutgoingHttpHeaders, ServerHttp2Session, ServerHttp2Stream } from 'node:http2';
import { constants, createSecureServer, createServer } from 'node:http2';
import { Duplex } from 'node:stream';
import { status } from '@grpc/grpc-js';
import type { PackageDefinition } from '@grpc/proto-loader';
import { HealthImplementation } from 'grpc-health-check';
import type { Address } from '../../input/address.ts';
import { listenError, renewedServer } from '../listen.ts';
import type { Renewable } from '../renewals.ts';
import { GrpcCall, RESPONSE_HEADERS } from './call.ts';
import { CODINGS } from './frames.ts';
import { reflectionOf } from './reflection.ts';
import { type Method, methodsOf } from './standard-methods.ts';

export interface GrpcService {
  name: string;
  protos: PackageDefinition;
  /** Of its one method. */
  path: string;
  serve: Method;
  largestMessage: number;
}

export interface GrpcServer {
  setServing(isServing: boolean): void;
  /** Takes no new calls, and resolves when those in flight are done. */
  drain(): Promise<unknown>;
  /** Resets what is still in flight, which Envoy takes as an error. */
  abort(): void;
}

/** At Node's own limits, one call would fail the others on its connection. Each call bounds its own memory. */
const OPTIONS = { maxSessionMemory: Number.MAX_SAFE_INTEGER, maxSendHeaderBlockLength: Number.MAX_SAFE_INTEGER };

const ignore = () => {};
const RESET = new Error('The stream was reset.');

/** Envoy resets each stream of the rewrite service, and Node would make a new error, with its stack, for each. */
function destroyCheaply(this: ServerHttp2Stream, error?: Error): ServerHttp2Stream {
  Duplex.prototype.destroy.call(this, error ?? (this.rstCode ? RESET : undefined));
  return this;
}

/** Serves one of our services, with the standard health and reflection services beside it. */
export async function serveGrpc(
  service: GrpcService,
  address: Address,
  setting: string,
  tls: Renewable | undefined,
): Promise<GrpcServer> {
  const health = new HealthImplementation({ '': 'NOT_SERVING', [service.name]: 'NOT_SERVING' });
  const methods = methodsOf(health, reflectionOf(service.protos)).set(service.path, service.serve);
  const sessions = new Set<ServerHttp2Session>();

  function onStream(stream: ServerHttp2Stream, headers: IncomingHttpHeaders): void {
    // The call learns of an error when its stream closes.
    stream.on('error', ignore).destroy = destroyCheaply;
    if (stream.closed || stream.destroyed) return;
    const method = methods.get(headers[':path'] ?? '');
    const refusal = refusalOf(headers, method !== undefined);
    if (refusal) stream.respond(refusal, { endStream: true });
    else void method?.(new GrpcCall(stream, headers, service.largestMessage));
  }

  async function open(where: Address) {
    const server = tls
      ? renewedServer(tls, (secure) => createSecureServer({ ...OPTIONS, ...secure }))
      : createServer(OPTIONS);
    server.on('stream', onStream).on('session', (session: ServerHttp2Session) => {
      sessions.add(session.on('close', () => sessions.delete(session)));
      // Its TLS handshake may have outlasted the start of a drain.
      if (!server.listening) session.close();
    });
    // Node leaves the socket of a client that speaks no HTTP/2 without this.
    server.on('secureConnection', (socket: Duplex) => socket.on('error', ignore));
    await once(server.listen(where), 'listening');
    return server;
  }

  const servers = await atEach(address, open).catch((error) => Promise.reject(listenError(address, setting, error)));
  return {
    setServing(isServing) {
      for (const name of ['', service.name]) health.setStatus(name, isServing ? 'SERVING' : 'NOT_SERVING');
    },
    drain() {
      for (const session of sessions) session.close();
      return Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
    },
    abort() {
      for (const server of servers) server.close();
      for (const session of sessions) session.destroy(RESET, constants.NGHTTP2_CANCEL);
    },
  };
}

function refusalOf(headers: IncomingHttpHeaders, isKnown: boolean): OutgoingHttpHeaders | undefined {
  if (!headers['content-type']?.startsWith('application/grpc')) return { ':status': 415 };
  if (isKnown && CODINGS.includes(String(headers['grpc-encoding'] ?? 'identity'))) return undefined;
  return { ...RESPONSE_HEADERS, 'grpc-status': status.UNIMPLEMENTED, 'grpc-accept-encoding': CODINGS.join() };
}

/** A name such as `localhost` stands for several addresses, of which this machine may lack some. */
async function atEach<Opened>(address: Address, open: (where: Address) => Promise<Opened>): Promise<Opened[]> {
  if ('path' in address) return [await open(address)];
  const found = await lookup(address.host, { all: true });
  const results = await Promise.allSettled(found.map(({ address: host }) => open({ host, port: address.port })));
  const opened = results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
  if (opened.length === 0) throw results.find((result) => result.status === 'rejected')?.reason;
  return opened;
}
