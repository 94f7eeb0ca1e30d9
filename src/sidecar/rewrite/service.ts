import { status } from '@grpc/grpc-js';
import { decodeProcessingRequest } from '../../envoy/wire/processing-request.ts';
import { REWRITE_SERVICE, rewriteDefinition, rewriteProtos } from '../../envoy/wire/protos.ts';
import { Gathering } from '../gathering.ts';
import type { GrpcCall } from '../grpc/call.ts';
import type { GrpcService } from '../grpc/server.ts';
import { notePassed } from '../heap.ts';
import type { Monitor } from '../monitor/monitor.ts';
import type { RewriteOptions } from './exchange.ts';
import { Exchange } from './exchange.ts';

/** Envoy's ext_proc service. */
export function rewriteService(monitor: Monitor, options: RewriteOptions): GrpcService {
  const gathering = new Gathering();
  return {
    name: REWRITE_SERVICE,
    protos: rewriteProtos,
    path: rewriteDefinition.Process.path,
    serve: (call) => converse(call, gathering, monitor, options),
    // A buffered reply is one message, as large as Envoy's buffer limit allows.
    largestMessage: 64 * 1024 * 1024,
  };
}

async function converse(
  call: GrpcCall,
  gathering: Gathering,
  monitor: Monitor,
  options: RewriteOptions,
): Promise<void> {
  let started = performance.now();
  const exchange = new Exchange((message) => call.send(message), options);
  const { report } = exchange;
  // A reply that nobody waits for may be in the middle of a long decompression.
  call.onClose(() => exchange.close());

  await gathering.join();
  for (let isFirst = true; report.result === undefined; isFirst = false) {
    const message = await call.read(decodeProcessingRequest);
    if (message === undefined) break;
    // With proof the stream opens for the request, and the API's own time is not ours.
    if (message.phase === 'responseHeaders' && !isFirst) started = performance.now();
    notePassed(message.body.length);
    await exchange.receive(message);
  }
  exchange.close();
  monitor.rewrote(report, { started, metadata: call.metadata });
  // After a clean end Envoy sends what is left of the body as it is, so only a finished reply may have one.
  if (report.result !== undefined && report.result !== 'stopped') call.end(status.OK);
  else call.end(status.ABORTED, 'the reply was not filtered to its end');
}
