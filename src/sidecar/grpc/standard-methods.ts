// Health and reflection come from gRPC's own libraries, which take any server that has `addService`.

import { Duplex } from 'node:stream';
import { type MethodDefinition, type ServiceDefinition, status } from '@grpc/grpc-js';
import type { GrpcCall } from './call.ts';

export type Method = (call: GrpcCall) => Promise<void>;

type Definition = MethodDefinition<object, object>;
type Answer = (error: { code: status; details: string } | null, message?: object) => void;
type Handler = (stream: Duplex, answer: Answer) => void;

interface Library {
  addToServer(server: { addService(definitions: ServiceDefinition, handlers: Record<string, unknown>): void }): void;
}

/** The methods of these libraries, by their paths. */
export function methodsOf(...libraries: Library[]): Map<string, Method> {
  const methods = new Map<string, Method>();
  function addService(definitions: ServiceDefinition, handlers: Record<string, unknown>): void {
    for (const [name, definition] of Object.entries<Definition>(definitions)) {
      const handler = (handlers[name] ?? handlers[definition.originalName ?? name]) as Handler;
      methods.set(definition.path, (call) => run(handler, definition, call).catch(() => call.end(status.INTERNAL)));
    }
  }
  for (const library of libraries) library.addToServer({ addService });
  return methods;
}

async function run(handler: Handler, definition: Definition, call: GrpcCall): Promise<void> {
  const read = () => call.read(definition.requestDeserialize);
  const request = definition.requestStream ? {} : await read();
  if (request === undefined) return call.end(status.UNIMPLEMENTED, 'no request was sent');

  // The libraries write without waiting, so the next request waits instead.
  let sending: Promise<void> | undefined;
  const pass = async () => {
    await sending;
    stream.push((await read()) ?? null);
  };
  const stream = new Duplex({
    objectMode: true,
    readableHighWaterMark: 0,
    read: () => pass().catch(() => call.end(status.INTERNAL)),
    write(message: object, _, done) {
      sending = call.send(definition.responseSerialize(message));
      done();
    },
    final: () => call.end(status.OK),
  });
  call.onClose(() => stream.emit('cancelled'));
  handler(Object.assign(stream, { request }), (error, message) =>
    error ? call.end(error.code, error.details) : stream.end(message),
  );
}
