import type { handleUnaryCall } from '@grpc/grpc-js';
import { withoutToken } from '../../core/gate/decision.ts';
import type { Gate } from '../../core/gate/gate.ts';
import type { HttpRequest } from '../../core/request/request.ts';
import { INTERNAL } from '../../core/rules/refusal.ts';
import { ADDRESS_METADATA, REWRITE_DECLARATION, ROUTE_EXTENSION } from '../../envoy/contract.ts';
import type { CheckRequest } from '../../envoy/wire/check-request.ts';
import { decodeCheckRequest } from '../../envoy/wire/check-request.ts';
import { type CheckAnswer, encodeCheckResponse } from '../../envoy/wire/check-response.ts';
import { AUTHZ_SERVICE, authzDefinition, authzProtos } from '../../envoy/wire/protos.ts';
import { messageOf } from '../../input/input-error.ts';
import type { GrpcService } from '../grpc-server.ts';
import type { Monitor } from '../monitor/monitor.ts';
import { type AnswerOptions, answerer } from './answerer.ts';

/** Envoy's ext_authz service. A fault is a denial of ours, never a gRPC error, which `failure_mode_allow` would admit. */
export function authzService(
  gate: Gate,
  monitor: Monitor,
  options: AnswerOptions & { assumeRewrite: boolean; proveRewrite: boolean },
): GrpcService {
  const answer = answerer(options);
  const bySettings = options.proveRewrite ? 'prove' : options.assumeRewrite && 'on';

  const Check: handleUnaryCall<CheckRequest, CheckAnswer> = async (call, respond) => {
    const { metadata } = call;
    const started = performance.now();
    const declarations = [
      bySettings,
      metadata.get(REWRITE_DECLARATION)[0],
      call.request.contextExtensions?.get(REWRITE_DECLARATION),
    ];
    const request = readCheck(
      call.request,
      declarations,
      metadata.get(ADDRESS_METADATA)[0]?.toString(),
      () => call.cancelled || Date.now() >= Number(call.getDeadline()),
    );
    let decision = await gate.decide(request);
    try {
      respond(null, answer(decision, request));
    } catch (error) {
      decision = withoutToken(undefined, { ...INTERNAL, cause: messageOf(error) });
      respond(null, answer(decision, request));
    }
    monitor.checked(decision, request, { started, metadata });
  };

  return {
    name: AUTHZ_SERVICE,
    protos: authzProtos,
    definition: {
      Check: {
        ...authzDefinition.Check,
        requestDeserialize: decodeCheckRequest,
        responseSerialize: encodeCheckResponse,
      },
    },
    handlers: { Check },
    largestMessage: 16 * 1024 * 1024,
  };
}

/** A Check from a TCP listener has no path, and so is refused as a bad request. */
function readCheck(
  { method, path, headers, body, peer, contextExtensions }: CheckRequest,
  declarations: readonly unknown[],
  address: string | undefined,
  isAbandoned: () => boolean,
): HttpRequest {
  const isCut = headers.get('x-envoy-auth-partial-body') === 'true';
  // A withheld body that has no length leaves no trace in a Check. Only `tollgate doctor` can find that mistake.
  const isAnnounced = Number(headers.get('content-length')) > 0;
  return {
    method,
    target: path,
    headers,
    body,
    unseen: isCut ? 'rest' : isAnnounced && body.length === 0 ? 'all' : undefined,
    address: address ?? peer,
    routeName: contextExtensions?.get(ROUTE_EXTENSION),
    rewriteInstalled: declarations.includes('on') || declarations.includes('prove'),
    provesRewrite: declarations.includes('prove'),
    isAbandoned,
  };
}
