// What every benchmark stands on: a Redis, an API with fixed replies, and a folder.

import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Child } from '../src/cli/up/child.ts';
import { startRedis } from '../src/cli/up/processes.ts';
import { ENVOY_VERSION, findRedis, pinnedEnvoy } from '../src/cli/up/programs.ts';
import type { TcpAddress } from '../src/input/address.ts';
import { formatAddress } from '../src/input/address.ts';
import { loadSettings, requireRedis } from '../src/settings/settings.ts';
import { ensureFree } from '../src/sidecar/listen.ts';
import { connectNow } from '../src/store/redis/connection.ts';
import type { RedisClient } from '../src/store/redis/ioredis.ts';
import { startUpstream } from './upstream.ts';

const SLOTS = 16_384;

export interface Store {
  /** The settings by which Tollgate finds it. */
  env: Record<string, string>;
  servers: Child[];
  client: RedisClient;
}

export interface Rig {
  folder: string;
  envoy: string;
  upstream: TcpAddress;
  store: Store;
  startCluster(shards: number): Promise<Store>;
  /** The machine and the versions, in words. */
  setting: string;
}

let lastPort = 20_000;

/** Below the ports of outgoing connections, so that none is taken before its server starts. */
export async function loopback(): Promise<TcpAddress> {
  const address = { host: '127.0.0.1', port: ++lastPort };
  return ensureFree(address, '').then(() => address, loopback);
}

export async function withRig(work: (rig: Rig) => Promise<void>): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'tollgate-bench-'));
  const stops: (() => unknown)[] = [];
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  // Exiting is what stops the programs that were started.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

  async function open(env: Store['env'], servers: Child[]): Promise<Store> {
    const client = await connectNow(requireRedis(loadSettings(env)));
    stops.unshift(() => client.disconnect());
    return { env, servers, client };
  }

  async function startServer(...config: string[]): Promise<Store> {
    const address = await loopback();
    const server = await startRedis(findRedis(), address.port, [`dir "${folder}"`, ...config]);
    stops.unshift(() => server.stop());
    return open({ REDIS_SECURITY_HOST: formatAddress(address) }, [server]);
  }

  async function startCluster(shards: number): Promise<Store> {
    const nodes: Store[] = [];
    for (let i = 0; i < shards; i++) {
      const bus = (await loopback()).port;
      const node = await startServer(
        'cluster-enabled yes',
        `cluster-config-file nodes-${bus}.conf`,
        `cluster-port ${bus}`,
      );
      const firstSlot = (shard: number) => Math.floor((SLOTS * shard) / shards);
      await node.client.call('CLUSTER', 'ADDSLOTSRANGE', firstSlot(i), firstSlot(i + 1) - 1);
      await nodes[0]?.client.call('CLUSTER', 'MEET', ...(node.env.REDIS_SECURITY_HOST?.split(':') ?? []), bus);
      nodes.push(node);
    }
    for (const { client } of nodes)
      while (!String(await client.call('CLUSTER', 'INFO')).includes('state:ok')) await sleep(100);
    return open(
      { ...nodes[0]?.env, REDIS_SECURITY_IS_CLUSTER: 'true' },
      nodes.flatMap(({ servers }) => servers),
    );
  }

  try {
    const [envoy, upstream, store] = [pinnedEnvoy(ENVOY_VERSION), await loopback(), await startServer()];
    const api = await startUpstream(envoy, upstream, folder);
    stops.unshift(() => api.stop());
    const [, server, version] = /(Redis|Valkey) version=([\d.]+)/.exec(store.servers[0]?.output ?? '') ?? [];
    const setting = `${cpus().length} cores of ${cpus()[0]?.model}; Node ${process.versions.node}, Envoy ${ENVOY_VERSION}, ${server} ${version}.`;
    await work({ folder, envoy, upstream, store, startCluster, setting });
  } finally {
    for (const stop of stops) await stop();
  }
}
