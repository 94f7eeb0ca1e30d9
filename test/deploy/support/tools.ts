import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cacheFolder } from '../../../src/cli/up/machine.ts';
import { cleanEnvironment } from '../../support/resources.ts';

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));

/** The pinned copy, and never whichever version is on PATH. */
export function tool(name) {
  const path = join(cacheFolder(), 'deploy-tools/bin', name);
  if (!existsSync(path)) throw new Error(`${name} is not installed. Run .ci/install-deploy-tools as root.`);
  return path;
}

/** Runs a program to its end. `output` has both streams, so that a failed assertion shows why. */
export function run(program, args, { cwd = ROOT, env = {} } = {}) {
  return new Promise((resolve) => {
    const options = { cwd, env: cleanEnvironment(env), maxBuffer: 1 << 26 };
    execFile(program, args, options, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, output: stdout + stderr }),
    );
  });
}

/** Returns what the program printed, and throws if it fails. */
export async function succeed(program, args, options = {}) {
  const { code, stdout, output } = await run(program, args, options);
  if (code !== 0) throw new Error(`${program} ${args.join(' ')} ended with ${code}:\n${output}`);
  return stdout;
}
