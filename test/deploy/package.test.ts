import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { Child } from '../../src/cli/up/child.ts';
import { accepts } from '../../src/cli/up/machine.ts';
import { cleanEnvironment, scratchFolder } from '../support/resources.ts';
import { paste, privateMachine, tourOf, up } from '../support/up.ts';

const run = async (cwd, program, ...args) =>
  (await promisify(execFile)(program, args, { cwd, env: cleanEnvironment() })).stdout.trim();

/** These try the last commit, since that is what a user would get. */
async function freshClone() {
  const folder = scratchFolder();
  await run('.', 'git', 'clone', '--quiet', '.', folder);
  return folder;
}

async function expectItRuns(program) {
  const output = await paste(tourOf(await up(await privateMachine(), [], program)));
  expect(output).toContain('"metadata":{"title":"Trail shoe","price":89.5}');
  expect(output).toContain('referrer_denied');
}

const SOURCES = {
  async 'npm pack'() {
    const clone = await freshClone();
    await run(clone, 'npm', 'ci');
    return join(clone, await run(clone, 'npm', 'pack', '--silent'));
  },
  'a git URL': async () => `git+file://${await freshClone()}`,
};

it.each(Object.entries(SOURCES))('installed from %s, tollgate up runs', { timeout: 600_000 }, async (_, source) => {
  const project = scratchFolder();
  await run(project, 'npm', 'install', '--prefix', project, await source());
  await expectItRuns([join(project, 'node_modules/.bin/tollgate')]);
});

it('in a fresh clone, npm start does all the set-up', { timeout: 600_000 }, async () => {
  const clone = await freshClone();
  const { listen, env } = await privateMachine();
  // A process group of its own, so that Ctrl-C can be sent as a terminal sends it: to all of them.
  const options = { env: cleanEnvironment(env), detached: true };
  const npm = new Child(
    'npm start',
    'npm',
    ['--prefix', clone, 'start', '--', '--listen', String(listen.port)],
    options,
  );
  const pressCtrlC = () => npm.process.exitCode ?? npm.process.signalCode ?? process.kill(-npm.process.pid, 'SIGINT');
  onTestFinished(pressCtrlC);
  await expect.poll(() => npm.output, { timeout: 500_000 }).toContain('Make your own token');
  expect(await paste(tourOf(npm))).toContain('referrer_denied');
  expect(await paste('npx --no tollgate tokens create --limit 10/s', env, clone)).toMatch(/^tg_/);

  pressCtrlC();
  await npm.exited;
  expect([await accepts(listen), existsSync(join(env.XDG_DATA_HOME, 'tollgate/running.json'))]).toEqual([false, false]);
  expect(npm.output).not.toContain('error: ');
});
