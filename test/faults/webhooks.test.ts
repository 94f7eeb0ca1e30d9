import { randomBytes } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startApi } from '../support/api.ts';
import { repeat, tally } from '../support/client.ts';
import { everythingIn } from '../support/redis.ts';
import { billingOn, SETTLING } from '../support/settled-bill.ts';
import { startSite } from '../support/site.ts';
import { startStack } from '../support/stack.ts';
import { command, startCluster, startRedis7 } from './topologies.ts';

const HOOK_SECRET = `whsec_${randomBytes(32).toString('base64')}`;

/** It verifies each event with the standard's own library. `status` is its answer, or nothing for none. */
async function startReceiver(status) {
  const server = await startApi();
  onTestFinished(server.stop);
  const receiver = { status, tries: [], hook: { url: `${server.url}/hooks/path-secret`, secret_env: 'HOOK_SECRET' } };
  server.answer = ({ headers }, response) => {
    const { data } = new Webhook(HOOK_SECRET).verify(server.last.body, headers);
    const crossing = `${data.account} ${data.kind} ${data.percent}`;
    receiver.tries.push({ id: headers['webhook-id'], crossing, data, isTaken: receiver.status === 204 });
    if (receiver.status) response.writeHead(receiver.status, { location: `${server.url}/elsewhere` }).end();
  };
  return Object.assign(receiver, {
    taken: () => [...new Set(receiver.tries.flatMap((each) => (each.isTaken ? each.crossing : [])))].sort(),
  });
}

async function started(receivers, options = {}) {
  const config = (api) => ({ ...SETTLING.config(api), webhooks: receivers.map(({ hook }) => hook) });
  const stack = await startStack({
    ...SETTLING,
    startRedis: startRedis7,
    config,
    env: { ...SETTLING.env, HOOK_SECRET },
    ...options,
  });
  onTestFinished(stack.stop);
  return { stack, ...billingOn(stack) };
}

const PLAN = { included: ['10/month'], requests_limit: ['20/day', '500/s'] };
const crossingsOf = ({ id }) =>
  ['allowance 100', 'allowance 80', 'limit 100', 'limit 80'].map((each) => `${id} ${each}`);
const SLOWLY = { timeout: 90_000 };

describe.each([
  ['one Redis', startRedis7],
  ['a Cluster', startCluster],
])('on %s', (_, startRedis) => {
  it('each crossing arrives under one id, though the receiver is down and every replica is killed', async () => {
    const receiver = await startReceiver(302);
    const { stack, customer } = await started([receiver], { startRedis });
    const all = await repeat(6, 1, () => customer(PLAN));
    expect(tally(await repeat(180, 60, (i) => all[i % 6].ask()))).toEqual({ 200: 120, '429 limit_exceeded': 60 });
    // Most crossings are still with their accounts.
    await Promise.all(stack.replicas.map(({ child }) => child.stop('SIGKILL')));
    await Promise.all(stack.replicas.map((replica) => replica.start()));
    await expect.poll(() => receiver.tries.length, SLOWLY).toBeGreaterThan(0);
    await stack.tollgate.child.stop('SIGKILL');
    receiver.status = 204;

    await expect.poll(receiver.taken, SLOWLY).toEqual(all.flatMap(crossingsOf).sort());
    const pairs = new Set(receiver.tries.map(({ id, crossing }) => `${id} ${crossing}`));
    expect([pairs.size, new Set(receiver.tries.map(({ id }) => id)).size]).toEqual([24, 24]);
  });
});

it('a receiver that hangs holds up neither a Check nor another receiver, and no secret is kept or logged', async () => {
  const [hanging, quick] = [await startReceiver(undefined), await startReceiver(204)];
  const { stack, customer, admin } = await started([hanging, quick]);
  const all = await repeat(6, 1, () => customer(PLAN));
  await admin('PATCH', `accounts/${all[0].id}`, { name: 'Ünï "code"', metadata: { email: 'ops@acme.example' } });
  expect(tally(await repeat(120, 30, (i) => all[i % 6].ask()))).toEqual({ 200: 120 });
  await expect.poll(quick.taken).toEqual(all.flatMap(crossingsOf).sort());

  expect(quick.tries.find(({ crossing }) => crossing === `${all[0].id} limit 100`).data).toEqual({
    ...{
      app: 'default',
      account: all[0].id,
      name: 'Ünï "code"',
      plan: all[0].id,
      metadata: { email: 'ops@acme.example' },
    },
    ...{
      meter: 'units',
      kind: 'limit',
      window: 'day',
      percent: 100,
      amount: 20,
      used: 20,
      resets_at: expect.any(Number),
    },
  });
  const everything = JSON.stringify([
    await everythingIn(stack.client),
    stack.replicas.map(({ child }) => child.output),
  ]);
  expect([everything.includes('path-secret'), everything.includes(HOOK_SECRET.slice(6))]).toEqual([false, false]);
});

it('a crossing waits with its account while Redis is full', async () => {
  const receiver = await startReceiver(204);
  const { stack, customer } = await started([receiver], { replicas: 1 });
  const acme = await customer(PLAN);
  await command(stack.redis, 'CONFIG', 'SET', 'maxmemory', '1');
  await repeat(20, 5, () => acme.ask());
  await expect.poll(stack.tollgate.logs).toContainEqual(expect.objectContaining({ event: 'webhook_delayed' }));
  await command(stack.redis, 'CONFIG', 'SET', 'maxmemory', '0');
  await expect.poll(receiver.taken).toEqual(crossingsOf(acme));
});

it('a reload of "up" turns on webhooks and refunds, also with a request under way', async () => {
  const [receiver, api] = [await startReceiver(204), await startApi()];
  const site = await startSite(
    { apis: { shop: { upstream: api.url } } },
    { env: { HOOK_SECRET, WEAK: 'whsec_c2hvcnQ=' } },
  );
  onTestFinished(() => Promise.all([site.stop(), api.stop()]));
  await site.cli('plans set pro --limit 2/month');
  await site.cli('accounts create acme --plan pro');
  const secret = await site.token('--account acme');
  const settling = { apis: { shop: { upstream: api.url, refund_failures: true } }, webhooks: [receiver.hook] };
  const weak = await site.reload({ ...settling, webhooks: [{ ...receiver.hook, secret_env: 'WEAK' }] });
  expect([weak.code, weak.stderr]).toEqual([2, expect.stringContaining('WEAK must be whsec_')]);
  expect((await site.reload(settling)).code).toBe(0);

  const arrived = new Promise((resolve) => (api.answer = (_, response) => resolve(response)));
  const failing = site.ask(secret, '/');
  const response = await arrived;
  expect((await site.reload({ ...settling, apis: { shop: { upstream: api.url, cost_header: true } } })).code).toBe(0);
  response.writeHead(500).end();
  expect((await failing).status).toBe(500);
  api.reset();
  expect(tally(await repeat(3, 1, () => site.ask(secret, '/')))).toEqual({ 200: 2, '429 limit_exceeded': 1 });
  await expect.poll(receiver.taken).toEqual(['acme limit 100', 'acme limit 80']);
  expect(site.logs().filter(({ msg }) => msg.includes('Print it again'))).toEqual([]);
});
