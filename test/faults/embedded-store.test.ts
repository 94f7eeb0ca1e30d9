import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { startRedis } from '../../src/cli/up/processes.ts';
import { pinnedValkey } from '../../src/cli/up/programs.ts';
import { parseToken } from '../../src/core/token/document.ts';
import { connectNow } from '../../src/store/redis/connection.ts';
import { openStores } from '../../src/store/stores.ts';
import { send } from '../support/client.ts';
import { loopback, scratchFolder } from '../support/resources.ts';
import { runTollgate } from '../support/tollgate.ts';
import { privateMachine, up } from '../support/up.ts';

const TOKEN = { uuid: 'kept', app_uuid: 'demo', metadata: { requests_limit: ['9'] } };

/** Runs `up` with Redis 7 on PATH, then with nothing, then with Redis 7 again. Returns what the token has left. */
async function leftAfterEachRun(machine, prepare = () => {}) {
  const left = [];
  for (const PATH of [process.env.PATH, scratchFolder(), process.env.PATH]) {
    const child = await up({ ...machine, env: { ...machine.env, PATH } });
    if (left.length === 0) await prepare();
    left.push((await send(machine.listen, '/v1/demo?token=kept')).headers['ratelimit-remaining']);
    await child.stop();
  }
  return left;
}

it("the first release's store, written by Valkey 9, opens whatever is on PATH", async () => {
  const [machine, address] = [await privateMachine(), await loopback()];
  const folder = join(machine.env.XDG_DATA_HOME, 'tollgate');
  mkdirSync(folder);
  const valkey = await startRedis(pinnedValkey(), address.port, [`dir "${folder}"`, 'appendonly yes']);
  const client = await connectNow({ nodes: [address], prefix: '' });
  await openStores(client, '')
    .tokens.put(parseToken(TOKEN))
    .finally(() => client.disconnect());
  await valkey.stop();
  expect(await leftAfterEachRun(machine)).toEqual(['8', '7', '6']);
});

it('so does a new one', async () => {
  const machine = await privateMachine();
  const save = () => runTollgate(['tokens', 'import', '-'], machine.env, JSON.stringify(TOKEN));
  expect(await leftAfterEachRun(machine, save)).toEqual(['8', '7', '6']);
});
