import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { cleanEnvironment } from '../support/resources.ts';
import { installedOnce } from './programs.ts';

/** A module of a pinned npm package, for a test to use in its own process. */
export function importFromNpm(pinned, module) {
  const flags = ['--no-audit', '--no-fund', '--ignore-scripts', '--loglevel=error'];
  const folder = installedOnce([pinned], (prefix) =>
    execFileSync('npm', ['install', ...flags, '--prefix', prefix, pinned], { env: cleanEnvironment() }),
  );
  return import(pathToFileURL(createRequire(join(folder, 'package.json')).resolve(module)).href);
}
