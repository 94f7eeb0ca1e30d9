import { execFileSync } from 'node:child_process';
import { chownSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Child } from '../../src/cli/up/child.ts';
import { loopback } from '../support/resources.ts';
import { fromConda } from './programs.ts';

const PINNED = 'postgresql=18';
const NOBODY = 65534;

/** PostgreSQL refuses to run as root. There it runs as `nobody`, who cannot read root's cache folder. */
function programsFor(folder) {
  if (process.getuid() !== 0) return (name, ...args) => [fromConda(PINNED, name), args];
  const prefix = join(folder, 'programs');
  const flags = ['--quiet', '--yes', '--override-channels', '--channel', 'conda-forge'];
  execFileSync('micromamba', ['create', ...flags, '--prefix', prefix, PINNED]);
  chownSync(folder, NOBODY, NOBODY);
  const asNobody = [`--reuid=${NOBODY}`, `--regid=${NOBODY}`, '--clear-groups'];
  return (name, ...args) => ['setpriv', [...asNobody, join(prefix, 'bin', name), ...args]];
}

/** An empty database on loopback. */
export async function startPostgres() {
  const folder = mkdtempSync(join(tmpdir(), 'tollgate-postgres-'));
  const [command, data, options] = [programsFor(folder), join(folder, 'data'), { cwd: folder, stdio: 'pipe' }];
  execFileSync(
    ...command('initdb', '-D', data, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-locale', '-N'),
    options,
  );
  const { port } = await loopback();
  const listener = ['-h', '127.0.0.1', '-p', String(port), '-k', ''];
  const child = new Child('PostgreSQL', ...command('postgres', '-D', data, '-F', ...listener), options);
  await child.until(async () => child.output.includes('ready to accept connections'));
  return {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    stop: () => child.stop().finally(() => rmSync(folder, { recursive: true, force: true })),
  };
}
