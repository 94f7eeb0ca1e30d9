// Envoy's ext_proc service, for the headers of a reply that may change what its request was charged.

import { type ServerDuplexStream, status } from '@grpc/grpc-js';
import { readPrice } from '../../core/billing/price.ts';
import { type Headers, joinHeaders } from '../../core/request/request.ts';
import {
  COST_HEADER,
  GRPC_FAILURES,
  PROBE_RECEIPT,
  RECEIPT_KEY,
  SETTLE_DECLARATION,
  SETTLE_PROBE_HEADER,
} from '../../envoy/contract.ts';
import { decodeProcessingRequest, type ProcessingRequest } from '../../envoy/wire/processing-request.ts';
import { changedHeaders, type HeaderChanges } from '../../envoy/wire/processing-response.ts';
import { REWRITE_SERVICE, rewriteDefinition, rewriteProtos } from '../../envoy/wire/protos.ts';
import { firstOf, withCodec } from '../grpc/codec.ts';
import { Conversation } from '../grpc/conversation.ts';
import type { GrpcService } from '../grpc/server.ts';
import type { Corrector } from './corrector.ts';

const GRPC_FAILURE = new RegExp(`^(${GRPC_FAILURES})$`);

const isFailure = (headers: Headers) =>
  Number(headers.get(':status')) >= 500 || GRPC_FAILURE.test(headers.get('grpc-status') ?? '');

export function settleService(corrector: Corrector): GrpcService {
  async function settle({ headers: list, facts }: ProcessingRequest): Promise<HeaderChanges> {
    const [, allowed = '', receipt] = /^(\S+)(?: (.*))?$/s.exec(facts?.get(RECEIPT_KEY) ?? '') ?? [];
    if (allowed === PROBE_RECEIPT) return { set: [[SETTLE_PROBE_HEADER, 'yes']] };
    const headers = joinHeaders(list);
    const header = headers.get(COST_HEADER);
    if (receipt && allowed.includes('refund') && isFailure(headers)) {
      await corrector.apply(receipt, { kind: 'refund' });
    } else if (receipt && allowed.includes('price') && header !== undefined) {
      const amounts = readPrice(header);
      if (amounts) await corrector.apply(receipt, { kind: 'price', amounts });
      else corrector.noteUnreadable();
    }
    return { remove: header === undefined ? [] : [COST_HEADER] };
  }

  async function Process(call: ServerDuplexStream<ProcessingRequest, Buffer>): Promise<void> {
    const envoy = new Conversation(call);
    const message = await envoy.read();
    const isNamed = firstOf(call.metadata, SETTLE_DECLARATION) !== undefined || message?.route !== undefined;
    // A rewrite filter that is sent here by mistake would take a clean end for leave to send the reply as it is.
    if (message?.phase !== 'responseHeaders' || message.modes?.response || !isNamed) {
      call.emit('error', { code: status.UNIMPLEMENTED, details: 'the rewrite service has an address of its own' });
      return;
    }
    envoy.send(changedHeaders('responseHeaders', await settle(message)));
    call.end();
  }

  return {
    name: REWRITE_SERVICE,
    protos: rewriteProtos,
    methods: { Process: withCodec(rewriteDefinition.Process, decodeProcessingRequest) },
    handlers: { Process },
    largestMessage: 1024 * 1024,
  };
}
