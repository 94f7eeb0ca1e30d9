// What every benchmark stands on: a Redis, an API with fixed replies, and a folder.
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { startRedis } from '../dist/cli/up/processes.js';
import { ENVOY_VERSION, findRedis, pinnedEnvoy } from '../dist/cli/up/programs.js';
import { connectNow } from '../dist/store/connection.js';
import { loopback } from './contenders.js';
import { startUpstream } from './upstream.js';

export async function withRig(work) {
  const folder = mkdtempSync(join(tmpdir(), 'tollgate-bench-'));
  const stops = [];
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  // Exiting is what stops the programs that were started.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
  try {
    const bench = {
      folder,
      envoy: pinnedEnvoy(ENVOY_VERSION),
      upstream: await loopback(),
      redisAddress: await loopback(),
    };
    const redis = await startRedis(findRedis(), bench.redisAddress.port, [`dir "${folder}"`, 'save ""']);
    stops.unshift(() => redis.stop());
    const upstream = await startUpstream(bench.envoy, bench.upstream, folder);
    const client = await connectNow({ nodes: [bench.redisAddress], prefix: '' });
    stops.unshift(
      () => upstream.stop(),
      () => client.disconnect(),
    );

    const [, server, version] = /(Redis|Valkey) version=([\d.]+)/.exec(redis.output);
    const setting = `${cpus().length} cores of ${cpus()[0].model}; Node ${process.versions.node}, Envoy ${ENVOY_VERSION}, ${server} ${version}.`;
    await work({ bench, redis, client, setting });
  } finally {
    for (const stop of stops) await stop();
  }
}
