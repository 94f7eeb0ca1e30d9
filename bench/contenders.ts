// Each contender is a service, and an Envoy whose config is the shipped one but for the parts that call that service.
// A peer also runs behind a bare config, as its users have it.

import { bootstrapOptions } from '../src/cli/proxy-options.ts';
import type { Child } from '../src/cli/up/child.ts';
import { answers, spawnTollgate, startEnvoy } from '../src/cli/up/processes.ts';
import { bootstrap } from '../src/envoy/config/bootstrap.ts';
import { authzCluster } from '../src/envoy/config/clusters.ts';
import type { Guarding } from '../src/envoy/config/guarding.ts';
import type { TcpAddress } from '../src/input/address.ts';
import { formatAddress } from '../src/input/address.ts';
import { loadSettings } from '../src/settings/settings.ts';
import { bareConfig, PEERS, type Peer, startPeer } from './peers.ts';
import type { Rig, Store } from './rig.ts';
import { loopback } from './rig.ts';

export interface Running {
  address: TcpAddress;
  service: Child | undefined;
  envoy: Child;
  env: Record<string, string>;
  stop(): Promise<unknown>;
}

const UNGUARDED: Guarding = {
  filters: [],
  clusters: [],
  mappers: [],
  firstRoutes: [],
  routesOf: () => [],
  hostOf: () => ({}),
};

async function behindEnvoy(
  rig: Rig,
  service: Child | undefined,
  env: Running['env'],
  how: Guarding | 'grpc' | 'http',
): Promise<Running> {
  const address = await loopback();
  const flags = {
    listen: formatAddress(address),
    upstream: env.TOLLGATE_CONFIG ? undefined : formatAddress(rig.upstream),
  };
  const options = bootstrapOptions(loadSettings(env), typeof how === 'string' ? { ...flags, checkOver: how } : flags);
  const envoy = await startEnvoy(rig.envoy, bootstrap(options, typeof how === 'string' ? undefined : how), address);
  return { address, service, envoy, env, stop: () => Promise.all([envoy.stop(), service?.stop()]) };
}

export async function startTollgate(rig: Rig, store: Store, checkOver: 'grpc' | 'http', more = {}): Promise<Running> {
  const env: Running['env'] = { ...store.env, TOLLGATE_UPSTREAM_TOKEN: 'upstream-token', ...more };
  for (const name of ['AUTHZ', 'HTTP_AUTHZ', 'REWRITE', 'ADMIN', 'METRICS'])
    env[`TOLLGATE_${name}_ADDR`] = formatAddress(await loopback());
  const service = spawnTollgate(['serve'], { env: { ...env, NODE_OPTIONS: process.env.NODE_OPTIONS } });
  await service.until(() => answers(loadSettings(env).addresses.metrics, '/readyz'));
  return behindEnvoy(rig, service, env, checkOver);
}

const withOurEdge = (peer: Peer) => async (rig: Rig, store: Store) => {
  const { service, address, filters, host } = await startPeer(peer, rig, store, { skip_envoy_headers: true });
  const clusters = [{ ...authzCluster([address], undefined), health_checks: undefined }];
  return behindEnvoy(rig, service, {}, { ...UNGUARDED, filters, clusters, hostOf: () => host });
};

const bare = (peer: Peer) => async (rig: Rig, store: Store) => {
  const [started, address] = [await startPeer(peer, rig, store), await loopback()];
  const [{ service }, envoy] = [started, await startEnvoy(rig.envoy, bareConfig(address, rig, started), address)];
  return { address, service, envoy, env: {}, stop: () => Promise.all([envoy.stop(), service.stop()]) };
};

export const CONTENDERS = {
  'no filter': (rig: Rig) => behindEnvoy(rig, undefined, {}, UNGUARDED),
  ratelimit: withOurEdge(PEERS.ratelimit),
  'ratelimit, bare': bare(PEERS.ratelimit),
  Limitador: withOurEdge(PEERS.Limitador),
  'Limitador, bare': bare(PEERS.Limitador),
  gRPC: (rig: Rig, store: Store, more: object) => startTollgate(rig, store, 'grpc', more),
  HTTP: (rig: Rig, store: Store, more: object) => startTollgate(rig, store, 'http', more),
} satisfies Record<string, (rig: Rig, store: Store, settings: object) => Promise<Running>>;

export type Contender = keyof typeof CONTENDERS;

export const isTollgate = (contender: Contender) => contender === 'gRPC' || contender === 'HTTP';

export const peerOf = (contender: Contender): Peer | undefined =>
  Object.entries(PEERS).find(([name]) => contender.startsWith(name))?.[1];

export function isAtHand(contender: Contender): boolean {
  const peer = peerOf(contender);
  return peer === undefined || Boolean(process.env[peer.variable]);
}
