// Real servers that come from conda-forge or npm. Each is downloaded once, into Tollgate's cache folder.

import { execFileSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { cpSync, existsSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { Child } from '../../src/cli/up/child.ts';
import { accepts, cacheFolder } from '../../src/cli/up/machine.ts';
import { cleanEnvironment, loopback, scratchFolder } from '../support/resources.ts';

/** The folder that `install` has filled for these packages. */
export function installedOnce(packages, install) {
  const folder = join(cacheFolder(), `test-servers-${hash('sha1', String(packages)).slice(0, 8)}`);
  if (!existsSync(join(folder, 'complete'))) {
    rmSync(folder, { recursive: true, force: true });
    install(folder);
    writeFileSync(join(folder, 'complete'), '');
  }
  return folder;
}

/** The path of a program in a conda-forge package, such as `meilisearch=1.5.1`. */
export function fromConda(pinned, program) {
  const flags = ['--quiet', '--yes', '--override-channels', '--channel', 'conda-forge'];
  const install = (folder) => execFileSync('micromamba', ['create', ...flags, '--prefix', folder, pinned]);
  return join(installedOnce([pinned], install), 'bin', program);
}

/** Runs a server on a port of loopback, which `argsFor` is told. */
export async function startProgram(name, program, argsFor, options = {}) {
  const address = await loopback();
  const child = new Child(name, program, argsFor(address.port), options);
  await child.until(() => accepts(address));
  return { address, url: `http://127.0.0.1:${address.port}`, stop: () => child.stop('SIGKILL') };
}

/** Runs one of `apps/` beside these pinned npm packages, on Node 24, which some of them need. Its port comes before `args`. */
export function startNode(app, packages, args = []) {
  const node = fromConda('nodejs=24', 'node');
  const env = cleanEnvironment({ PATH: dirname(node) + delimiter + process.env.PATH });
  const flags = ['--no-audit', '--no-fund', '--ignore-scripts', '--loglevel=error'];
  const installed = installedOnce(packages, (folder) =>
    execFileSync('npm', ['install', ...flags, '--prefix', folder, ...packages], { env }),
  );
  const cwd = scratchFolder();
  symlinkSync(join(installed, 'node_modules'), join(cwd, 'node_modules'));
  cpSync(`test/servers/apps/${app}`, join(cwd, app));
  return startProgram(app, node, (port) => [app, String(port), ...args], { env, cwd });
}
