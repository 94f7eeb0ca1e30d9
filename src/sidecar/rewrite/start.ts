import { addressSetting } from '../../settings/settings.ts';
import { serveGrpc } from '../grpc/server.ts';
import type { RunningPart, Shared } from '../part.ts';
import { rewriteService } from './service.ts';

export async function startRewrite({ settings, monitor, tls }: Shared): Promise<RunningPart> {
  const { faultStatus, errorFormat } = settings.profile;
  const service = rewriteService(monitor, { faultStatus, errorFormat, upstreamToken: settings.upstreamToken });
  const grpc = await serveGrpc(service, settings.addresses.rewrite, addressSetting('rewrite'), tls);
  return { grpc, canServe: () => true, drain: grpc.drain };
}
