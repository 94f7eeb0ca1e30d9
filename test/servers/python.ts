import { execFileSync } from 'node:child_process';
import { projectFile, scratchFolder } from '../support/resources.ts';
import { installedOnce, startProgram } from './programs.ts';

/** A folder with the pinned packages in it, which are downloaded once. */
export function pythonPackages() {
  return installedOnce([projectFile('test/servers/requirements.txt')], (folder) => {
    const flags = ['--quiet', '--upgrade', '--disable-pip-version-check', '--no-warn-conflicts', '--target', folder];
    execFileSync('python3', ['-m', 'pip', 'install', ...flags, '--requirement', 'test/servers/requirements.txt'], {
      env: { ...process.env, PIP_ROOT_USER_ACTION: 'ignore' },
    });
  });
}

/** Runs one of `apps/`, which takes a port and a folder as its arguments. */
export function startPython(app) {
  const env = { ...process.env, PYTHONPATH: pythonPackages(), PYTHONDONTWRITEBYTECODE: '1' };
  return startProgram(app, 'python3', (port) => [`test/servers/apps/${app}`, String(port), scratchFolder()], { env });
}
