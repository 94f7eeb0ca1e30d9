// Settings that come through a pipe, which can be read only once.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { answers, TOLLGATE } from '../../src/cli/up/processes.ts';
import { cleanEnvironment, scratchFile, scratchFolder } from '../support/resources.ts';
import { freeListeners } from '../support/tollgate.ts';

/** In `script`, $NODE and $MAIN start the program, and the file $SETTINGS holds its addresses. */
async function run(script) {
  const { env: addresses, metrics } = await freeListeners();
  const lines = Object.entries(addresses).map((pair) => `${pair.join('=')}\n`);
  const env = { NODE: process.execPath, MAIN: TOLLGATE, SETTINGS: scratchFile('settings.env', lines.join('')) };
  const options = { env: cleanEnvironment(env), cwd: scratchFolder(), stdio: ['ignore', 'ignore', 'pipe'] };
  const child = spawn('bash', ['-c', script], options);
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const ended = once(child, 'close').then(([code]) => `${code} ${stderr}`);
  onTestFinished(() => {
    child.kill('SIGINT');
    return ended;
  });
  return { ended, isReady: () => answers(metrics, '/readyz') };
}

const SOURCES = [
  ['', '--env-file <(sleep 0.2; cat "$SETTINGS")'],
  ['', '--env-file=/dev/stdin < <(cat "$SETTINGS")'],
  ['mkfifo pipe; cat "$SETTINGS" > pipe &', '--env-file pipe'],
];

it.each(SOURCES)('%s %s is refused once Node has emptied it', async (before, flag) => {
  const { ended } = await run(`${before} exec "$NODE" "$MAIN" envoy-config --upstream api ${flag}`);
  expect(await ended).toMatch(/^2 error: --env-file: the pipe \S+ is empty/);
});

// On Node 24 the program starts itself again, and each worker is another start.
it.each(SOURCES)('%s %s reaches every process if Node is told to leave it', async (before, flag) => {
  const { isReady } = await run(`${before} TOLLGATE_WORKERS=2 exec "$NODE" -- "$MAIN" serve --only rewrite ${flag}`);
  await expect.poll(isReady).toBe(true);
});

it("Node's own --env-file may be a pipe", async () => {
  const { isReady, ended } = await run('exec "$NODE" --env-file=<(cat "$SETTINGS") "$MAIN" serve --only rewrite');
  await expect.poll(() => Promise.race([ended, isReady()])).toBe(true);
});

it.each([
  ['TOLLGATE_UPSTREAM_TOKEN_FILE', 'TOLLGATE_WORKERS=2', 'serve --only rewrite'],
  ['TOLLGATE_PROFILE', 'TOLLGATE_WORKERS=2', 'serve --only rewrite'],
  ['TOLLGATE_ADMIN_TOKEN_FILE', '', 'up'],
])('a pipe in %s is refused by %s %s, whose other processes would find it empty', async (name, setting, words) => {
  const start = `exec "$NODE" "$MAIN" ${words} --env-file "$SETTINGS"`;
  const { ended } = await run(`${setting} ${name}=/dev/stdin ${start} < <(echo secret)`);
  expect(await ended).toContain(`2 error: ${name}: must be a file`);
});
