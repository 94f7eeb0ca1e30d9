import { lookup } from 'node:dns/promises';
import { createServer, type Server as Listener, type Socket } from 'node:net';
import { promisify } from 'node:util';
import { Server, ServerCredentials, type ServiceDefinition, type UntypedServiceImplementation } from '@grpc/grpc-js';
import type { PackageDefinition } from '@grpc/proto-loader';
import { HealthImplementation } from 'grpc-health-check';
import type { Address } from '../../input/address.ts';
import type { TlsMaterial } from '../../settings/certificates.ts';
import { listen, listenError } from '../listen.ts';
import type { Renewable } from '../renewals.ts';
import { reflectionOf } from './reflection.ts';

export interface GrpcService {
  name: string;
  /** For reflection. */
  protos: PackageDefinition;
  methods: ServiceDefinition;
  handlers: UntypedServiceImplementation;
  largestMessage: number;
}

export interface GrpcServer {
  setServing(isServing: boolean): void;
  /** Takes no new calls, and resolves when those in flight are done. */
  drain(): Promise<unknown>;
  /** Resets what is still in flight, which Envoy takes as an error. */
  abort(): void;
}

/** Serves our services, with the standard health service beside them. Reflection describes the first. */
export async function serveGrpc(
  services: readonly GrpcService[],
  address: Address,
  setting: string,
  tls: Renewable | undefined,
): Promise<GrpcServer> {
  const server = new Server({
    'grpc.max_receive_message_length': Math.max(...services.map(({ largestMessage }) => largestMessage)),
    'grpc.enable_channelz': 0,
  });
  const names = ['', ...services.map(({ name }) => name)];
  const health = new HealthImplementation(Object.fromEntries(names.map((name) => [name, 'NOT_SERVING'])));
  for (const { methods, handlers } of services) server.addService(methods, handlers);
  health.addToServer(server);
  reflectionOf(services[0]?.protos ?? {}).addToServer(server);

  // The credentials of a bound port cannot change. So we accept the connections, and hand each to the newest ones.
  let injector = server.createConnectionInjector(credentialsOf(tls?.current));
  tls?.onRenewal((renewed) => (injector = server.createConnectionInjector(credentialsOf(renewed))));
  const sockets = new Set<Socket>();
  const listeners = await listenAtEach(address, setting, (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    injector.injectConnection(socket);
  });
  const stopListening = () => listeners.map((listener) => new Promise((closed) => listener.close(closed)));

  return {
    setServing(isServing) {
      for (const name of names) health.setStatus(name, isServing ? 'SERVING' : 'NOT_SERVING');
    },
    drain: () => Promise.all([...stopListening(), promisify(server.tryShutdown.bind(server))()]),
    abort() {
      stopListening();
      for (const socket of sockets) socket.destroy();
    },
  };
}

function credentialsOf(tls: TlsMaterial | undefined): ServerCredentials {
  if (tls === undefined) return ServerCredentials.createInsecure();
  const pair = { cert_chain: Buffer.from(tls.cert ?? ''), private_key: Buffer.from(tls.key ?? '') };
  return ServerCredentials.createSsl(tls.ca === undefined ? null : Buffer.from(tls.ca), [pair], tls.ca !== undefined);
}

/** A name such as `localhost` stands for several addresses, of which this machine may lack some. */
async function listenAtEach(address: Address, setting: string, accept: (socket: Socket) => void): Promise<Listener[]> {
  const places = await addressesOf(address).catch((error) => Promise.reject(listenError(address, setting, error)));
  const listeners = places.map(() => createServer(accept));
  const results = await Promise.allSettled(places.map((place, i) => listen(listeners[i] as Listener, place, setting)));
  const open = listeners.filter(({ listening }) => listening);
  if (open.length === 0) throw results.find((result) => result.status === 'rejected')?.reason;
  return open;
}

async function addressesOf(address: Address): Promise<Address[]> {
  if ('path' in address) return [address];
  return (await lookup(address.host, { all: true })).map(({ address: host }) => ({ host, port: address.port }));
}
