import { cpSync, existsSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Child } from '../../src/cli/up/child.ts';
import { answers } from '../../src/cli/up/processes.ts';
import { startServer } from '../support/redis.ts';
import { cleanEnvironment, projectFile, scratchFile, scratchFolder } from '../support/resources.ts';
import { freeListeners } from '../support/tollgate.ts';
import { image, stages } from './support/dockerfile.ts';
import { ROOT, run, succeed, tool } from './support/tools.ts';

/** The files that .dockerignore lets into the build. */
function buildContext() {
  const [first, ...kept] = projectFile('.dockerignore').match(/^[^#\n].*/gm);
  if (first !== '*' || kept.some((line) => line[0] !== '!')) throw new Error('.dockerignore must be an allow list.');
  const context = scratchFolder();
  for (const name of kept.map((line) => line.slice(1))) {
    cpSync(join(ROOT, name), join(context, name), { recursive: true });
  }
  return context;
}

/** Does each COPY and RUN with this machine's Node. A scratch folder stands for each stage's /app; returns the last. */
async function replayBuild() {
  const context = buildContext();
  const folders = [];
  for (const stage of stages()) {
    const app = scratchFolder();
    folders.push(app);
    for (const [instruction, rest] of stage) {
      if (instruction === 'RUN') await succeed('sh', ['-c', rest], { cwd: app });
      if (instruction !== 'COPY') continue;
      const words = rest.replace('--from=build ', '').split(' ');
      const target = resolve(app, words.pop());
      for (const word of words) {
        const source = rest.startsWith('--from') ? word.replace('/app', folders[0]) : join(context, word);
        const to = statSync(source).isDirectory() ? target : join(target, basename(source));
        cpSync(source, to, { recursive: true, verbatimSymlinks: true });
      }
    }
  }
  return folders.at(-1);
}

describe('the Dockerfile', () => {
  it('passes hadolint, which refuses it with a root user', async () => {
    const asRoot = scratchFile('Dockerfile', projectFile('Dockerfile').replace(/^USER .*/m, 'USER root'));
    expect(await run(tool('hadolint'), ['Dockerfile'])).toMatchObject({ code: 0, output: '' });
    expect((await run(tool('hadolint'), [asRoot])).code).toBe(1);
  });

  it('names its user by a number other than 0', () => {
    expect(image().user).toMatch(/^[1-9]\d*:[1-9]\d*$/);
  });

  describe('with its steps replayed', () => {
    let app = '';
    beforeAll(async () => {
      app = await replayBuild();
    }, 600_000);

    it('leaves out the source and the development tools', () => {
      const names = ['src', 'node_modules/typescript', 'node_modules/vitest', 'node_modules/ioredis'];
      expect(names.filter((name) => existsSync(join(app, name)))).toEqual(['node_modules/ioredis']);
    });

    it('serves, is healthy only while Redis answers, and ends cleanly on SIGTERM', async () => {
      const { env: imageEnv, entrypoint, command, healthCheck } = image();
      const [redis, listeners] = [await startServer(), await freeListeners()];
      onTestFinished(() => redis.stop());
      const PATH = imageEnv.PATH.replace('/app', app).replace('$PATH', process.env.PATH);
      const env = { ...imageEnv, PATH, ...listeners.env, ...redis.env };
      const health = async () => (await run(healthCheck[0], healthCheck.slice(1), { env })).code;

      const child = new Child('The image', entrypoint[0], command, { env: cleanEnvironment(env) });
      onTestFinished(() => child.stop());
      await child.until(() => answers(listeners.metrics, '/readyz'));
      await expect.poll(health).toBe(0);
      await redis.stop();
      await expect.poll(health).toBe(1);
      expect(await child.stop('SIGTERM')).toBe(0);
      expect(await health()).toBe(1);
    });
  });
});
