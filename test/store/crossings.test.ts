import { beforeEach, expect, it } from 'vitest';
import { moveCrossings } from '../../src/store/events/crossings.ts';
import { Outbox } from '../../src/store/events/outbox.ts';
import { APP, openDesk } from '../support/billing-desk.ts';
import { useStore } from '../support/use-store.ts';

const redis = useStore();
const desk = {};
beforeEach(async () => {
  await redis.client.flushall();
  Object.assign(desk, openDesk(redis.client, ''));
});

async function acmeOn(keys) {
  await desk.manage.plans.set(APP, 'pro', keys);
  return desk.signUp('acme', { plan: 'pro' });
}

async function newEvents() {
  const outbox = new Outbox(desk.stores.hashes, 'http://receiver.example');
  for (const home of desk.crossed)
    await Promise.all([0, 1].map(() => moveCrossings(desk.stores.hashes, home, [outbox])));
  const events = await outbox.claim(100, 1e12);
  return events
    .map(({ body }) => JSON.parse(body).data)
    .map(({ kind, meter, window, percent, used }) => `${kind} ${meter} ${window} ${percent} ${used}`)
    .sort();
}

it("only an account's quotas for a day or longer have thresholds", async () => {
  await acmeOn({
    requests_limit: ['10/hour', '10/day', '12', 'rows:0/month', 'exports:4/week'],
    included: ['5/month'],
  });
  await desk.manage.grants.make(APP, 'acme', { amount: 1, meter: 'rows' });
  const secret = await desk.token({ account: 'acme', metadata: { requests_limit: ['10/day'] } });
  await desk.admitted(secret, 3);
  expect(await newEvents()).toEqual([]);
  await desk.admitted(secret, 1);
  expect(await newEvents()).toEqual(['allowance units month 80 4']);
  await desk.admitted(secret, 3, '/export');
  await desk.admitted(secret, 9);
  expect(await newEvents()).toEqual([
    ...['allowance units month 100 8', 'limit exports week 100 4', 'limit exports week 80 4'],
    ...['limit units day 100 10', 'limit units day 80 8', 'limit units lifetime 80 10'],
  ]);
});

it('a crossing is told once in a window, though refunds go back over it, and again after a reset or a raise', async () => {
  const secret = await acmeOn({ requests_limit: ['1/day'] });
  const both = ['limit units day 100 1', 'limit units day 80 1'];
  for (let i = 0; i < 3; i++) await desk.settle(await desk.ask(secret));
  expect(await newEvents()).toEqual(both);
  await desk.ask(secret);
  expect(await newEvents()).toEqual([]);
  for (const change of [() => desk.manage.accounts.resetUsage(APP, 'acme'), () => (desk.clock.now += 86_400)]) {
    await change();
    await desk.ask(secret);
    expect(await newEvents()).toEqual(both);
  }
  await desk.manage.plans.set(APP, 'pro', { requests_limit: ['10/day'] });
  await desk.settle(await desk.ask(secret), '7');
  expect(await newEvents()).toEqual(['limit units day 80 8']);
});
