// Each running `up` or `serve` has a folder that only its user can enter, with its control socket in it. A link in the
// data folder leads there, since a socket's path may be no longer than about 100 bytes.

import { mkdirSync, mkdtempSync, readdirSync, readlinkSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { accepts, dataFolder } from '../up/machine.ts';

const PREFIX = 'tollgate-';
const SOCKET = 'control.sock';
const linksFolder = () => join(dataFolder(), 'control');

export const controlSocketIn = (folder: string) => join(folder, SOCKET);

/** It is removed when this process exits. systemd names a place that is never tidied meanwhile. */
export function makeRunFolder(): string {
  const folder = mkdtempSync(join(process.env.RUNTIME_DIRECTORY?.split(':')[0] || tmpdir(), PREFIX));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Lets the other commands find the socket, which must be listening by now. */
export function announce(folder: string): void {
  const link = join(linksFolder(), basename(folder));
  mkdirSync(linksFolder(), { recursive: true, mode: 0o700 });
  symlinkSync(controlSocketIn(folder), link);
  process.on('exit', () => rmSync(link, { force: true }));
}

function announced(): { link: string; socket: string }[] {
  const orNone = <Item>(read: () => Item[]) => {
    try {
      return read();
    } catch {
      return [];
    }
  };
  return orNone(() => readdirSync(linksFolder()))
    .map((name) => join(linksFolder(), name))
    .flatMap((link) => orNone(() => [{ link, socket: readlinkSync(link) }]));
}

/** Those of the processes that are alive. */
export async function controlSockets(): Promise<string[]> {
  const sockets = announced().map(({ socket }) => socket);
  const areAlive = await Promise.all(sockets.map((path) => accepts({ path })));
  return sockets.filter((_, i) => areAlive[i]);
}

/** Removes what processes that were killed have left, which may be a copy of a certificate's key. */
export async function tidyRunFolders(): Promise<void> {
  for (const { link, socket } of announced()) {
    if (await accepts({ path: socket })) continue;
    const folder = dirname(socket);
    if (basename(folder) === basename(link) && basename(link).startsWith(PREFIX))
      rmSync(folder, { recursive: true, force: true });
    rmSync(link, { force: true });
  }
}
