import { execFile } from 'node:child_process';
import { onTestFinished } from 'vitest';
import { Child } from '../../src/cli/up/child.ts';
import { TOLLGATE } from '../../src/cli/up/processes.ts';
import { cleanEnvironment, loopback, projectFile, scratchFolder } from './resources.ts';
import { freeListeners } from './tollgate.ts';

/** Ports and a data folder of its own, so that a test's `tollgate up` never meets the developer's. */
export async function privateMachine(extra = {}) {
  const { env, ...addresses } = await freeListeners();
  const own = { XDG_DATA_HOME: scratchFolder(), TOLLGATE_REDIS_TIMEOUT_MS: '10000' };
  return { ...addresses, listen: await loopback(), env: { ...env, ...own, ...extra } };
}

export async function up({ listen, env }, flags = [], program = [process.execPath, TOLLGATE]) {
  const [command, ...args] = [...program, 'up', '--listen', String(listen.port), ...flags];
  const child = new Child('tollgate up', command, args, { env: cleanEnvironment(env) });
  onTestFinished(() => child.stop());
  return child.until(async () => child.output.includes('Make your own token'));
}

export const blocksOf = (page, language) =>
  [...projectFile(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, text]) => text);

/** Runs lines as a person would paste them. The first command that fails ends it. */
export function paste(script, env = {}, cwd = undefined) {
  return new Promise((resolve, reject) => {
    execFile('bash', ['-e', '-c', script], { env: cleanEnvironment(env), cwd }, (error, stdout) =>
      error ? reject(error) : resolve(stdout),
    );
  });
}

/** The lines that `tollgate up` asks to have pasted. */
export const tourOf = (child) => /^SHOP=.*done$/ms.exec(child.output)[0];
