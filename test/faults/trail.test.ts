// A change that took effect is never missing from the audit trail, whatever fails.

import { expect, it, onTestFinished, vi } from 'vitest';
import { parseAccount } from '../../src/core/account/account.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { accountKey } from '../../src/store/records/layout.ts';
import { connectNow } from '../../src/store/redis/connection.ts';
import { gathered } from '../../src/store/redis/hashes.ts';
import { APP, openDesk } from '../support/billing-desk.ts';
import { resharder } from './resharding.ts';
import { command, startCluster, startRedis7 } from './topologies.ts';

async function deskOn(server, isCluster = false) {
  const client = await connectNow({ nodes: [(server.primary ?? server).address], isCluster });
  onTestFinished(() => Promise.all([client.disconnect(), server.stop()]));
  const desk = openDesk(client, '');
  await desk.manage.plans.set(APP, 'pro', {});
  const secret = await desk.signUp('acme', { plan: 'pro' });
  return { ...desk, secret, trail: () => gathered(desk.manage.trail({ app: APP, account: 'acme' })) };
}

it('has a change that was cut off after any of its calls, if that took effect', async () => {
  const { manage, stores, trail, report } = await deskOn(await startRedis7());
  const [run, seen] = [stores.hashes.run.bind(stores.hashes), new Set()];
  for (let calls = 0, isDone = false; !isDone; calls++) {
    let left = calls;
    const dying = vi.spyOn(stores.hashes, 'run').mockImplementation(async (...words) => {
      const answer = left-- >= 0 && (await run(...words));
      if (left < 0) throw new Error('cut off');
      return answer;
    });
    const name = `Name ${calls}`;
    await manage.accounts.update(APP, 'acme', { name }).catch(() => {});
    isDone = left >= 0;
    dying.mockRestore();
    const isMade = (await report('acme')).name === name;
    const record = (await trail()).find(({ changes }) => changes[0]?.after === name);
    seen.add(`${isMade ? 'made' : 'not made'}, ${record ? (record.confirmed ? 'confirmed' : 'in doubt') : 'missing'}`);
  }
  expect([...seen]).toEqual(['not made, in doubt', 'made, in doubt', 'made, confirmed']);
});

it('has a revoke on a full Redis, and nothing of the account that could not be made there', async () => {
  const server = await startRedis7();
  const { manage, secret, trail } = await deskOn(server);
  await command(server, 'CONFIG', 'SET', 'maxmemory', '1');
  await expect(manage.accounts.create(parseAccount({ app: APP, id: 'new', plan: 'pro' }))).rejects.toThrow('OOM');
  await manage.tokens.revoke(fingerprintOf(secret));
  expect(await trail()).toContainEqual(expect.objectContaining({ action: 'revoked', confirmed: true }));
  expect(await gathered(manage.trail({ app: APP, account: 'new' }))).toEqual([]);
});

it("has each change while the account's slot migrates", async () => {
  const cluster = await startCluster();
  const { manage, trail } = await deskOn(cluster, true);
  async function rename() {
    for (let n = 0; n < 200; n++) await manage.accounts.update(APP, 'acme', { name: `Name ${n}` });
  }
  const keys = async () => [accountKey(APP, 'acme')];
  const { moved } = await resharder(cluster.nodes.slice(0, 3)).during(rename, { pauseMs: 3, keys });
  const renames = (await trail()).filter(({ action, confirmed }) => action === 'updated' && confirmed);
  expect([moved > 1, new Set(renames.map(({ name }) => name)).size, renames.length]).toEqual([true, 200, 200]);
});
