import { type Metadata, status } from '@grpc/grpc-js';
import {
  ADDRESS_METADATA,
  digestOfProfile,
  PROFILE_METADATA,
  REWRITE_DECLARATION,
  ROUTE_EXTENSION,
} from '../../envoy/contract.ts';
import type { CheckRequest } from '../../envoy/wire/check-request.ts';
import { decodeCheckRequest } from '../../envoy/wire/check-request.ts';
import type { CheckAnswer } from '../../envoy/wire/check-response.ts';
import { encodeCheckResponse } from '../../envoy/wire/check-response.ts';
import { AUTHZ_SERVICE, authzDefinition, authzProtos } from '../../envoy/wire/protos.ts';
import type { Settings } from '../../settings/settings.ts';
import type { GrpcCall, GrpcService } from '../grpc-server.ts';
import type { Checker } from './checker.ts';
import { LARGEST_CHECK, unseenPart } from './checker.ts';

const OK = { code: status.OK, details: '' };

/** Envoy's ext_authz service, in its gRPC form. */
export function grpcAuthz(
  check: Checker,
  options: Pick<Settings, 'profile' | 'assumeRewrite' | 'proveRewrite'>,
): GrpcService {
  const bySettings = options.proveRewrite ? 'prove' : options.assumeRewrite && 'on';
  const digest = digestOfProfile(options.profile);

  function serve(call: GrpcCall): void {
    let metadata: Metadata;
    let isCancelled = false;
    const said = (name: string) => metadata.get(name)[0]?.toString();
    const isAbandoned = () => isCancelled || Date.now() >= Number(call.getDeadline());

    function respond(answer: CheckAnswer): void {
      call.sendMessage(encodeCheckResponse(answer), () => {});
      call.sendStatus(OK);
    }

    // A Check from a TCP listener has no path, and so is refused as a bad request.
    function onReceiveMessage({ method, path, headers, body, peer, contextExtensions }: CheckRequest): void {
      const declarations = [bySettings, said(REWRITE_DECLARATION), contextExtensions?.get(REWRITE_DECLARATION)];
      const request = {
        method,
        target: path,
        headers,
        body,
        unseen: unseenPart(headers, body, headers.get('content-length')),
        address: said(ADDRESS_METADATA) ?? peer,
        routeName: contextExtensions?.get(ROUTE_EXTENSION),
        rewriteInstalled: declarations.includes('on') || declarations.includes('prove'),
        provesRewrite: declarations.includes('prove'),
        isAbandoned,
      };
      void check({ request, isLean: said(PROFILE_METADATA) === digest, metadata, respond });
    }

    call.start({
      onReceiveMetadata(received) {
        metadata = received;
        call.startRead();
      },
      onReceiveMessage,
      onReceiveHalfClose: () => call.sendStatus({ code: status.UNIMPLEMENTED, details: 'no Check was sent' }),
      onCancel: () => (isCancelled = true),
    });
  }

  return {
    name: AUTHZ_SERVICE,
    protos: authzProtos,
    path: authzDefinition.Check.path,
    decode: decodeCheckRequest,
    serve,
    largestMessage: LARGEST_CHECK,
  };
}
