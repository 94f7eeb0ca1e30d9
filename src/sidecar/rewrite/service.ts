import { type Metadata, status } from '@grpc/grpc-js';
import type { ProcessingRequest } from '../../envoy/wire/processing-request.ts';
import { decodeProcessingRequest } from '../../envoy/wire/processing-request.ts';
import { REWRITE_SERVICE, rewriteDefinition, rewriteProtos } from '../../envoy/wire/protos.ts';
import type { GrpcCall, GrpcService } from '../grpc-server.ts';
import { notePassed } from '../heap.ts';
import type { Monitor } from '../monitor/monitor.ts';
import type { RewriteOptions } from './exchange.ts';
import { Exchange } from './exchange.ts';

const FINISHED = { code: status.OK, details: '' };
const BROKEN_OFF = { code: status.ABORTED, details: 'the reply was not filtered to its end' };
/** As much as a stream may have waiting to leave before we read on. */
const MOST_UNSENT = 32 * 1024;

/** Envoy's ext_proc service. */
export function rewriteService(monitor: Monitor, options: RewriteOptions): GrpcService {
  return {
    name: REWRITE_SERVICE,
    protos: rewriteProtos,
    path: rewriteDefinition.Process.path,
    decode: decodeProcessingRequest,
    serve: (call) => converse(call, monitor, options),
    // A buffered reply is one message, as large as Envoy's buffer limit allows.
    largestMessage: 64 * 1024 * 1024,
  };
}

function converse(call: GrpcCall, monitor: Monitor, options: RewriteOptions): void {
  let started = performance.now();
  let metadata: Metadata | undefined;
  let isOver = false;
  let isCancelled = false;
  let turn = Promise.resolve();
  let unsent = 0;
  let stopWaiting = () => {};

  // Waiting for much to leave is what holds a fast upstream to the pace of a slow reader.
  function send(message: Buffer): Promise<void> | undefined {
    if (isOver || isCancelled) return undefined;
    unsent += message.length;
    call.sendMessage(message, () => {
      unsent -= message.length;
      if (unsent <= MOST_UNSENT) stopWaiting();
    });
    return unsent > MOST_UNSENT ? new Promise((resolve) => (stopWaiting = resolve)) : undefined;
  }
  const exchange = new Exchange(send, options);

  function end(): void {
    if (isOver) return;
    isOver = true;
    exchange.close();
    monitor.rewrote(exchange.report, { started, metadata });
    // After a clean end Envoy sends what is left of the body as it is, so only a finished reply may have one.
    const { result } = exchange.report;
    call.sendStatus(result !== undefined && result !== 'stopped' ? FINISHED : BROKEN_OFF);
  }

  call.start({
    onReceiveMetadata(received) {
      metadata = received;
      call.startRead();
    },
    onReceiveMessage(message: ProcessingRequest) {
      if (message.phase === 'responseHeaders') started = performance.now();
      notePassed(message.body.length);
      turn = exchange.receive(message).then(() => (exchange.report.result ? end() : call.startRead()));
    },
    onReceiveHalfClose: end,
    onCancel() {
      if (isOver) return;
      isCancelled = true;
      stopWaiting();
      exchange.close();
      void turn.then(end);
    },
  });
}
