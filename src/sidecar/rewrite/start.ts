import { addressSetting } from '../../settings/settings.ts';
import { serveGrpc } from '../grpc/server.ts';
import type { RunningPart, Shared } from '../part.ts';
import { rewriteService } from './service.ts';

export async function startRewrite({ settings, apis, monitor, tls }: Shared): Promise<RunningPart> {
  function upstreamTokenOf(label: string | undefined): string | undefined {
    const destination = apis.find(label);
    return typeof destination === 'string' ? undefined : destination.api.upstreamToken;
  }
  const service = rewriteService(monitor, () => ({ usual: apis.current.sole?.profile, upstreamTokenOf }));
  const grpc = await serveGrpc([service], settings.addresses.rewrite, addressSetting('rewrite'), tls);
  return { grpc, canServe: () => true, drain: grpc.drain };
}
