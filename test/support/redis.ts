import { startRedis } from '../../src/cli/up/processes.ts';
import { findRedis } from '../../src/cli/up/programs.ts';
import { ALL_AUDIT, ALL_INDEX } from '../../src/store/records/layout.ts';
import { loopback, scratchFolder } from './resources.ts';

/** One real server. `start` brings it back after a `stop` or a kill, on the same port and with the same files. */
export async function startServer(config = [], binary = findRedis()) {
  const address = await loopback();
  const folder = scratchFolder();
  const server = {
    address,
    env: { REDIS_SECURITY_HOST: address.host, REDIS_SECURITY_PORT: String(address.port) },
    settings: { nodes: [address], prefix: '' },
    child: undefined,
    async start() {
      server.child = await startRedis(binary, address.port, [`dir "${folder}"`, ...config]);
      return server;
    },
    stop: () => server.child.stop('SIGKILL'),
  };
  return server.start();
}

/** Every key with all that it holds, the index included. */
export async function everythingIn(client) {
  const read = async (key) => ((await client.type(key)) === 'zset' ? client.zrange(key, 0, -1) : client.hgetall(key));
  return Promise.all((await client.keys('*')).sort().map(async (key) => [key, await read(key)]));
}

/** In order, and without the index, which only repeats them, the audit trail, or the refusals, which come late. */
export async function storedKeys(client) {
  return (await client.keys('*'))
    .filter((key) => ![ALL_INDEX, ALL_AUDIT, 'tollgate:refusals:'].some((start) => key.startsWith(start)))
    .sort();
}

/** What an export says of the store. Each import adds to the audit trail, and so to the first line and the last. */
export const withoutTrail = (text) => text.replace(/^\{"(audit|tollgate_export|lines)".*\n/gm, '');
