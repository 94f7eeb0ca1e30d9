import { fileURLToPath } from 'node:url';
import { loadSync } from '@grpc/proto-loader';
import type { AuthorizationDefinition } from './generated/envoy/service/auth/v3/Authorization.js';
import type { ExternalProcessorDefinition } from './generated/envoy/service/ext_proc/v3/ExternalProcessor.js';

export const AUTHZ_SERVICE = 'envoy.service.auth.v3.Authorization';
export const REWRITE_SERVICE = 'envoy.service.ext_proc.v3.ExternalProcessor';

const load = (file: string) =>
  loadSync(file, { longs: Number, includeDirs: [fileURLToPath(new URL('../../../proto', import.meta.url))] });

export const authzProtos = load('envoy/ext_authz.proto');
export const rewriteProtos = load('envoy/ext_proc.proto');
export const authzDefinition = authzProtos[AUTHZ_SERVICE] as unknown as AuthorizationDefinition;
export const rewriteDefinition = rewriteProtos[REWRITE_SERVICE] as unknown as ExternalProcessorDefinition;
