// Refunds and prices on a Cluster, and while things fail.

import { describe, expect, it, onTestFinished } from 'vitest';
import { accountKey } from '../../src/store/records/layout.ts';
import { connectNow } from '../../src/store/redis/connection.ts';
import { answerJson } from '../support/api.ts';
import { APP } from '../support/billing-desk.ts';
import { repeat } from '../support/client.ts';
import { playBills } from '../support/model/bills.ts';
import { billingOn, METERED_PLAN, SETTLING, testSettledBill, unreliableApi } from '../support/settled-bill.ts';
import { startStack, useStack } from '../support/stack.ts';
import { resharder } from './resharding.ts';
import { asOldUser, command, startCluster, startRedis7 } from './topologies.ts';

describe.each([
  ['grpc', startCluster],
  ['http', asOldUser(startCluster)],
])('on a Cluster, with Check over %s', (checkOver, startRedis) => {
  const stack = useStack({ ...SETTLING, startRedis, flags: { checkOver } });
  const primaries = () => stack.redis.nodes.slice(0, 3);

  testSettledBill(stack, 2000);

  it("the bill is the API's own while the account's slot migrates", async () => {
    const { id, ask, billed, grant, rows } = await billingOn(stack).customer(METERED_PLAN);
    await grant({ amount: 300 });
    const served = unreliableApi(stack.api);
    const askAll = () => repeat(1000, 24, (i) => ask(i % 4 === 0 ? '/export' : '/'));
    const { moved } = await resharder(primaries()).during(askAll, {
      pauseMs: 3,
      keys: async () => [accountKey(APP, id)],
    });
    await expect.poll(billed).toEqual(served[id]);
    expect([moved > 1, (await rows())[0].granted]).toEqual([true, (await stack.accounts.get(APP, id)).grants[0].used]);
  });
});

it('the model of bills holds on a Cluster', async () => {
  const cluster = await startCluster();
  const client = await connectNow({ nodes: [cluster.primary.address], isCluster: true });
  onTestFinished(() => Promise.all([client.disconnect(), cluster.stop()]));
  const seen = await playBills(client, { games: 3, clear: resharder(cluster.nodes.slice(0, 3)).clear });
  expect(Math.min(seen.refunded, seen.priced, seen.final, seen.granted)).toBeGreaterThan(2);
});

async function started(options = {}) {
  const stack = await startStack({ ...SETTLING, startRedis: startRedis7, ...options });
  onTestFinished(stack.stop);
  return { stack, ...(await billingOn(stack).customer({ requests_limit: ['1M/month'] })) };
}

/** Resolves when the API has the request, to what makes it fail. */
async function failingLater({ stack, ask }) {
  const arrived = new Promise((resolve) => (stack.api.answer = (_, response) => resolve(response)));
  const reply = ask();
  const response = await arrived;
  return () => {
    response.writeHead(500).end();
    return reply;
  };
}

it('another replica makes the refund of one that was killed, and a restarted one does too', async () => {
  const acme = await started();
  const fails = [await failingLater(acme), await failingLater(acme), await failingLater(acme)];
  const [one, other] = acme.stack.replicas;
  await other.child.stop('SIGKILL');
  await one.child.stop('SIGKILL');
  await one.start();
  await expect.poll(async () => (await acme.ask('/.tollgate/usage')).status).toBe(200);
  for (const fail of fails) expect((await fail()).status).toBe(500);
  expect(await acme.billed()).toEqual({ units: 0 });
});

it('a refund that meets a frozen Redis lets the reply go, and is made once when Redis wakes', async () => {
  const acme = await started({ replicas: 1, env: { ...SETTLING.env, TOLLGATE_REDIS_TIMEOUT_MS: '600' } });
  await acme.ask();
  const fail = await failingLater(acme);
  const { process: redis } = acme.stack.redis.child;
  redis.kill('SIGSTOP');
  expect((await fail()).status).toBe(500);
  // By then the connection has been given up, with the first try still waiting in it.
  await expect.poll(acme.stack.tollgate.isReady).toBe(false);
  await expect.poll(acme.stack.tollgate.logs).toContainEqual(expect.objectContaining({ event: 'store_error' }));
  redis.kill('SIGCONT');
  await expect.poll(() => acme.stack.tollgate.metric('tollgate_settlements_total')).toBe(1);
  await expect.poll(() => acme.billed().catch(() => {})).toEqual({ units: 1 });
});

it('a full Redis still refunds, charges a price, and revokes a grant', async () => {
  const { stack, id, ask, grant, billed } = await started({ replicas: 1 });
  const made = await grant({ amount: 5 });
  await command(stack.redis, 'CONFIG', 'SET', 'maxmemory', '1');
  for (const status of [200, 500]) {
    stack.api.answer = answerJson({}, status, { 'tollgate-cost': '3, rows=4' });
    await ask();
  }
  await billingOn(stack).admin('DELETE', `accounts/${id}/grants/${made.id}`);
  expect(await billed()).toEqual({ units: 3, rows: 4 });
});

it('replicas that are killed under load never refund more than failed', async () => {
  const { stack, ask, billed } = await started();
  let [served, isDone] = [0, false];
  stack.api.answer = (request, response) => {
    const isFailure = stack.api.count % 3 === 0;
    if (!isFailure) served++;
    answerJson({}, isFailure ? 500 : 200)(request, response);
  };
  const LANES = 16;
  const load = repeat(LANES, LANES, async () => {
    for (let sent = 0; !isDone && sent < 5000; sent++) await ask();
  });
  for (const replica of stack.replicas) {
    await expect.poll(() => stack.api.count, { interval: 5 }).toBeGreaterThan(stack.api.count + 200);
    await replica.child.stop('SIGKILL');
    await replica.start();
  }
  isDone = true;
  await load;
  // Each kill can cost the requests that it had in hand, and those that Envoy sends before it knows.
  const surplus = (await billed()).units - served;
  expect([surplus >= 0, surplus <= 4 * LANES], String(surplus)).toEqual([true, true]);
});
