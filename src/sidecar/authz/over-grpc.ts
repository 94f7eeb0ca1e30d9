import { status } from '@grpc/grpc-js';
import {
  ADDRESS_METADATA,
  digestOfProfile,
  PROFILE_LABEL,
  PROFILE_METADATA,
  REWRITE_DECLARATION,
  ROUTE_EXTENSION,
} from '../../envoy/contract.ts';
import { decodeCheckRequest } from '../../envoy/wire/check-request.ts';
import type { CheckAnswer } from '../../envoy/wire/check-response.ts';
import { encodeCheckResponse } from '../../envoy/wire/check-response.ts';
import { AUTHZ_SERVICE, authzDefinition, authzProtos } from '../../envoy/wire/protos.ts';
import type { Settings } from '../../settings/settings.ts';
import type { GrpcCall } from '../grpc/call.ts';
import type { GrpcService } from '../grpc/server.ts';
import type { Checker } from './checker.ts';
import { LARGEST_CHECK, unseenPart } from './checker.ts';
import type { ProfileCheck } from './profile-check.ts';

/** Envoy's ext_authz service, in its gRPC form. */
export function grpcAuthz(
  check: Checker,
  options: Pick<Settings, 'profile' | 'assumeRewrite' | 'proveRewrite'> & { checkProfile: ProfileCheck },
): GrpcService {
  const bySettings = options.proveRewrite ? 'prove' : options.assumeRewrite && 'on';
  const digest = digestOfProfile(options.profile);

  async function serve(call: GrpcCall): Promise<void> {
    const message = await call.read(decodeCheckRequest);
    if (message === undefined) return call.end(status.UNIMPLEMENTED, 'no Check was sent');
    const { method, path, headers, body, peer, contextExtensions } = message;
    const { metadata } = call;
    options.checkProfile(metadata[PROFILE_METADATA], metadata[PROFILE_LABEL]);
    const declarations = [bySettings, metadata[REWRITE_DECLARATION], contextExtensions?.get(REWRITE_DECLARATION)];
    // A Check from a TCP listener has no path, and so is refused as a bad request.
    const request = {
      method,
      target: path,
      headers,
      body,
      unseen: unseenPart(headers, body, headers.get('content-length')),
      address: metadata[ADDRESS_METADATA]?.toString() ?? peer,
      routeName: contextExtensions?.get(ROUTE_EXTENSION),
      rewriteInstalled: declarations.includes('on') || declarations.includes('prove'),
      provesRewrite: declarations.includes('prove'),
      isAbandoned: () => call.isAbandoned,
    };
    function respond(answer: CheckAnswer): void {
      void call.send(encodeCheckResponse(answer));
      call.end(status.OK);
    }
    await check({ request, isLean: metadata[PROFILE_METADATA] === digest, metadata, respond });
  }

  return {
    name: AUTHZ_SERVICE,
    protos: authzProtos,
    path: authzDefinition.Check.path,
    serve,
    largestMessage: LARGEST_CHECK,
  };
}
