import {
  Server,
  ServerCredentials,
  ServerInterceptingCall,
  type ServerInterceptingCallInterface,
  type ServerInterceptor,
} from '@grpc/grpc-js';
import type { PackageDefinition } from '@grpc/proto-loader';
import { ReflectionService } from '@grpc/reflection';
import { HealthImplementation } from 'grpc-health-check';
import { type Address, formatAddress } from '../input/address.ts';
import type { ServerTls } from '../settings/settings.ts';
import { listenError } from './listen.ts';

/** Its messages are sent as bytes. */
export type GrpcCall = ServerInterceptingCallInterface;

export interface GrpcService {
  name: string;
  protos: PackageDefinition;
  /** Of its one method. */
  path: string;
  decode(bytes: Buffer): unknown;
  serve(call: GrpcCall): void;
  largestMessage: number;
}

export interface GrpcServer {
  setServing(isServing: boolean): void;
  /** Takes no new calls, and resolves when those in flight are done. */
  drain(): Promise<void>;
  /** Resets what is still in flight, which Envoy takes as an error. */
  abort(): void;
}

/** Serves one of our services, with the standard health and reflection services beside it. */
export async function serveGrpc(
  service: GrpcService,
  address: Address,
  setting: string,
  tls: ServerTls | undefined,
): Promise<GrpcServer> {
  const server = new Server({
    'grpc.enable_channelz': 0,
    'grpc.max_receive_message_length': service.largestMessage,
    interceptors: [servedDirectly(service)],
  });
  server.register(
    service.path,
    () => {},
    (bytes: Buffer) => bytes,
    service.decode,
    'unary',
  );
  const health = new HealthImplementation({ '': 'NOT_SERVING', [service.name]: 'NOT_SERVING' });
  health.addToServer(server);
  new ReflectionService(service.protos).addToServer(server);

  await new Promise<void>((resolve, reject) =>
    server.bindAsync(formatAddress(address), credentialsFor(tls), (error) =>
      error ? reject(listenError(address, setting, error)) : resolve(),
    ),
  );
  return {
    setServing(isServing) {
      for (const name of ['', service.name]) health.setStatus(name, isServing ? 'SERVING' : 'NOT_SERVING');
    },
    drain: () => new Promise((resolve) => server.tryShutdown(() => resolve())),
    abort: () => server.forceShutdown(),
  };
}

/**
 * Takes our method's calls before grpc-js's handlers do. Those wait for each message to leave before they send the next,
 * or the status, so that one answer would take several writes, and wake Envoy for each.
 */
function servedDirectly({ path, serve }: GrpcService): ServerInterceptor {
  return (method, call) => new ServerInterceptingCall(call, method.path === path ? { start: () => serve(call) } : {});
}

function credentialsFor(tls: ServerTls | undefined): ServerCredentials {
  if (!tls) return ServerCredentials.createInsecure();
  const pair = { cert_chain: Buffer.from(tls.cert), private_key: Buffer.from(tls.key) };
  return ServerCredentials.createSsl(
    tls.clientCa ? Buffer.from(tls.clientCa) : null,
    [pair],
    tls.clientCa !== undefined,
  );
}
