import { execFileSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Child } from '../../src/cli/up/child.ts';
import { accepts, cacheFolder } from '../../src/cli/up/machine.ts';
import { loopback, projectFile, scratchFolder } from '../support/resources.ts';

/** A folder with the pinned packages in it, which are downloaded once. */
export function pythonPackages() {
  const folder = join(
    cacheFolder(),
    `test-servers-${hash('sha1', projectFile('test/servers/requirements.txt')).slice(0, 8)}`,
  );
  if (!existsSync(join(folder, 'complete'))) {
    const flags = ['--quiet', '--upgrade', '--disable-pip-version-check', '--no-warn-conflicts', '--target', folder];
    execFileSync('python3', ['-m', 'pip', 'install', ...flags, '--requirement', 'test/servers/requirements.txt'], {
      env: { ...process.env, PIP_ROOT_USER_ACTION: 'ignore' },
    });
    writeFileSync(join(folder, 'complete'), '');
  }
  return folder;
}

/** Runs one of `apps/`, which takes a port and a folder as its arguments. */
export async function startPython(app) {
  const address = await loopback();
  const env = { ...process.env, PYTHONPATH: pythonPackages(), PYTHONDONTWRITEBYTECODE: '1' };
  const child = new Child(app, 'python3', [`test/servers/apps/${app}`, String(address.port), scratchFolder()], { env });
  await child.until(() => accepts(address));
  return { address, url: `http://127.0.0.1:${address.port}`, stop: () => child.stop('SIGKILL') };
}
