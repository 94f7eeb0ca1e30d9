import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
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
