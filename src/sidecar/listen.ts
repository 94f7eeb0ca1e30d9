import { once } from 'node:events';
import { lstatSync, rmSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import type { TlsOptions, Server as TlsServer } from 'node:tls';
import { type Address, formatAddress } from '../input/address.ts';
import { InputError, messageOf } from '../input/input-error.ts';
import type { Renewable } from './renewals.ts';

type SecureServer = Pick<TlsServer, 'setSecureContext'>;

/** Makes a TLS server with `create`, and gives it each renewed certificate. */
export function renewedServer<Made extends SecureServer>(tls: Renewable, create: (options: TlsOptions) => Made): Made {
  const server = create({ ...tls.current, requestCert: tls.current.ca !== undefined });
  tls.onRenewal((renewed) => server.setSecureContext(renewed));
  return server;
}

export function listenError(address: Address, setting: string, error: unknown): InputError {
  const reason = messageOf(error).includes('EADDRINUSE') ? 'it is already in use' : messageOf(error);
  return new InputError(
    `Cannot listen on ${formatAddress(address)}: ${reason}. Choose another address with ${setting}.`,
  );
}

/** `setting` is what the user would change if the address is taken. */
export async function listen(server: Server, address: Address, setting: string): Promise<Server> {
  try {
    await once(server.listen(address), 'listening');
    return server;
  } catch (error) {
    throw listenError(address, setting, error);
  }
}

/** Makes sure that `address` can be listened on, and clears the socket file of a process that was killed. */
export async function ensureFree(address: Address, setting: string): Promise<void> {
  if ('path' in address && lstatSync(address.path, { throwIfNoEntry: false })?.isSocket()) {
    const probe = connect(address.path);
    await once(probe, 'connect').catch((error: NodeJS.ErrnoException) => {
      if (error.code === 'ECONNREFUSED') rmSync(address.path);
    });
    probe.destroy();
  }
  const server = createServer((socket) => socket.destroy());
  await listen(server, address, setting);
  await once(server.close(), 'close');
}
