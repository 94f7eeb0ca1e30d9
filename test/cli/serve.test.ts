import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { answers, TOLLGATE } from '../../src/cli/up/processes.ts';
import { cleanEnvironment, scratchFile } from '../support/resources.ts';
import { GOD, UPSTREAM_TOKEN, useStack } from '../support/stack.ts';
import { freeListeners, startReplica } from '../support/tollgate.ts';

const stack = useStack();

// On Node 24 the program starts itself again, to size its heap.
it.each(['/dev/stdin', '/dev/fd/3'])('a secret that can be read only once, from %s, is not lost', async (source) => {
  const listeners = await freeListeners();
  const { TOLLGATE_UPSTREAM_TOKEN: _, ...settings } = stack.settings;
  const env = cleanEnvironment({ ...settings, ...listeners.env, TOLLGATE_UPSTREAM_TOKEN_FILE: source });
  const script = 'exec "$0" "$1" serve < <(cat "$2") 3< <(cat "$2")';
  const child = spawn('bash', ['-c', script, process.execPath, TOLLGATE, scratchFile('secret', UPSTREAM_TOKEN)], {
    env,
    stdio: 'ignore',
  });
  const exited = once(child, 'exit');
  onTestFinished(async () => {
    child.kill('SIGINT');
    await exited;
  });
  await expect.poll(() => answers(listeners.metrics, '/readyz')).toBe(true);

  await (await stack.addEnvoy({ authz: [listeners] })).ask(GOD);
  expect(stack.api.last.headers['apisearch-token-id']).toBe(UPSTREAM_TOKEN);
});

it('it starts where a restart is forbidden', async () => {
  const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
  const replica = await startReplica({ ...stack.settings, NODE_OPTIONS: `${flag} --allow-fs-read=*` });
  onTestFinished(replica.stop);
  expect((await (await stack.addEnvoy({ authz: [replica] })).ask(await stack.token())).outcome).toBe('200');
});
