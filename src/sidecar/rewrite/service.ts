import { type ServerDuplexStream, status } from '@grpc/grpc-js';
import {
  type ProcessingRequest,
  type ProcessingResponse,
  REWRITE_SERVICE,
  rewriteDefinition,
  rewriteProtos,
} from '../../envoy/wire/protos.ts';
import type { GrpcService } from '../grpc-server.ts';
import type { Monitor } from '../monitor/monitor.ts';
import type { RewriteOptions } from './exchange.ts';
import { Exchange } from './exchange.ts';

type Stream = ServerDuplexStream<ProcessingRequest, ProcessingResponse>;

/** Envoy's ext_proc service. */
export function rewriteService(monitor: Monitor, options: RewriteOptions): GrpcService {
  return {
    name: REWRITE_SERVICE,
    protos: rewriteProtos,
    definition: rewriteDefinition,
    handlers: { Process: (stream: Stream) => converse(stream, monitor, options) },
    // A buffered reply is one message, as large as Envoy's buffer limit allows.
    largestMessage: 64 * 1024 * 1024,
  };
}

function converse(stream: Stream, monitor: Monitor, options: RewriteOptions): void {
  let started = performance.now();
  let isOver = false;
  let turn = Promise.resolve();
  let stopWaiting = () => {};

  // Waiting for each write to leave is what holds a fast upstream to the pace of a slow reader.
  const send = (response: ProcessingResponse) =>
    new Promise<void>((resolve) => {
      stopWaiting = resolve;
      if (isOver || stream.cancelled) resolve();
      else stream.write(response, () => resolve());
    });
  const exchange = new Exchange(send, options);

  function end(): void {
    if (isOver) return;
    isOver = true;
    stopWaiting();
    exchange.close();
    monitor.rewrote(exchange.report, { started, metadata: stream.metadata });
    if (stream.cancelled) return;
    // After a clean end Envoy sends what is left of the body as it is, so only a finished reply may have one.
    const { result } = exchange.report;
    if (result !== undefined && result !== 'stopped') stream.end();
    else stream.emit('error', { code: status.ABORTED, details: 'the reply was not filtered to its end' });
  }

  stream.on('data', (message: ProcessingRequest) => {
    if (isOver) return;
    if (message.responseHeaders) started = performance.now();
    stream.pause();
    turn = exchange.receive(message).then(() => {
      if (exchange.report.result) end();
      stream.resume();
    });
  });
  stream.on('end', () => void turn.then(end));
  stream.on('cancelled', () => {
    stopWaiting();
    exchange.close();
    void turn.then(end);
  });
}
