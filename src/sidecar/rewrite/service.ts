import { type ServerDuplexStream, status } from '@grpc/grpc-js';
import { decodeProcessingRequest, type ProcessingRequest } from '../../envoy/wire/processing-request.ts';
import { REWRITE_SERVICE, rewriteDefinition, rewriteProtos } from '../../envoy/wire/protos.ts';
import { Batcher } from '../batcher.ts';
import { withCodec } from '../grpc/codec.ts';
import { Conversation } from '../grpc/conversation.ts';
import type { GrpcService } from '../grpc/server.ts';
import type { Monitor } from '../monitor/monitor.ts';
import { notePassed } from '../v8-tuning.ts';
import type { RewriteOptions } from './exchange.ts';
import { Exchange } from './exchange.ts';

/** Envoy's ext_proc service. */
export function rewriteService(monitor: Monitor, options: () => RewriteOptions): GrpcService {
  const batcher = new Batcher();

  async function Process(call: ServerDuplexStream<ProcessingRequest, Buffer>): Promise<void> {
    let started = performance.now();
    const envoy = new Conversation(call);
    const exchange = new Exchange((message) => envoy.send(message), options());
    const { report } = exchange;
    // A reply that nobody waits for may be in the middle of a long decompression.
    call.on('cancelled', () => exchange.close());

    await batcher.join();
    for (let isFirst = true; report.result === undefined; isFirst = false) {
      const message = await envoy.read();
      if (message === undefined) break;
      // With proof the stream opens for the request, and the API's own time is not ours.
      if (message.phase === 'responseHeaders' && !isFirst) started = performance.now();
      notePassed(message.body.length);
      await exchange.receive(message);
    }
    exchange.close();
    monitor.rewrote(report, { started, metadata: call.metadata });
    // After a clean end Envoy sends what is left of the body as it is, so only a finished reply may have one.
    if (report.result !== undefined && report.result !== 'stopped') call.end();
    else call.emit('error', { code: status.ABORTED, details: 'the reply was not filtered to its end' });
  }

  return {
    name: REWRITE_SERVICE,
    protos: rewriteProtos,
    methods: { Process: withCodec(rewriteDefinition.Process, decodeProcessingRequest) },
    handlers: { Process },
    // A buffered reply is one message, as large as Envoy's buffer limit allows.
    largestMessage: 64 * 1024 * 1024,
  };
}
