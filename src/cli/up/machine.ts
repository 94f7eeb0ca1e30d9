// Ports and folders on the machine that runs `tollgate up`.

import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { type Address, dialable } from '../../input/address.ts';

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

export async function accepts(address: Address): Promise<boolean> {
  const socket = connect(dialable(address));
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

function folder(variable: string, onMac: string, elsewhere: string): string {
  return join(process.env[variable] || join(homedir(), process.platform === 'darwin' ? onMac : elsewhere), 'tollgate');
}

/** Downloaded programs. Safe to delete. */
export const cacheFolder = () => folder('XDG_CACHE_HOME', 'Library/Caches', '.cache');

/** The tokens of the embedded store. */
export const dataFolder = () => folder('XDG_DATA_HOME', 'Library/Application Support', '.local/share');
