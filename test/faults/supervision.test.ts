// What `tollgate up` does when its processes die, and when it is told to stop.

import { describe, expect, it, onTestFinished } from 'vitest';
import { accepts } from '../../src/cli/up/machine.ts';
import { startApi } from '../support/api.ts';
import { send } from '../support/client.ts';
import { EVERY_WIRING, startSite } from '../support/site.ts';
import { keepCalling } from './steady-load.ts';

const ADMIN = { authorization: 'Bearer admin-secret', 'content-type': 'application/json' };

async function siteWithApi(options) {
  const api = await startApi();
  onTestFinished(api.stop);
  const env = { TOLLGATE_ADMIN_TOKEN: 'admin-secret' };
  const site = await startSite({ apis: { shop: { upstream: api.url } } }, { ...options, env });
  onTestFinished(site.stop);
  return { site, api };
}

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

describe.each(EVERY_WIRING)('with Envoy $envoy and Check over $checkOver', (wiring) => {
  it('each process that is killed comes back on the last good config, and no stored change is lost', async () => {
    const { site, api } = await siteWithApi(wiring);
    const manage = (method, path, body) => send(site.admin, `/v2/default/${path}`, { method, headers: ADMIN, body });
    const secret = await site.token('--limit 1MM --restrict **.cost --name load');
    const config = { apis: { shop: { upstream: api.url, prefix: '/shop' } } };
    await site.reload(config);
    await site.reload({ apis: 'none' });
    const outcomeOf = async (token) => (await site.ask(token, '/shop/items')).outcome;
    const load = keepCalling(() => site.ask(secret, '/shop/items'));
    const { processes } = await site.status();
    expect(processes).toHaveLength(3);

    for (const { name, pid } of processes) {
      const [kept, revoked] = [(await manage('POST', 'tokens', {})).json, (await manage('POST', 'tokens', {})).json];
      expect((await manage('DELETE', `tokens/${revoked.id}`)).status).toBeLessThan(300);
      process.kill(pid, 'SIGKILL');
      await expect.poll(site.logs).toContainEqual(expect.objectContaining({ event: 'child_died', child: name }));
      await expect.poll(() => outcomeOf(kept.secret), { message: name }).toBe('200');
      await expect.poll(() => outcomeOf(revoked.secret)).toBe('401 token_unknown');
    }

    const outcomes = await load.stop();
    site.write(config);
    const { used } = JSON.parse(await site.cli('tokens usage load --json'))[0];
    expect([outcomes.leaked, used >= outcomes[200]]).toEqual([undefined, true]);
    expect((await site.status()).processes.map(({ restarts }) => restarts)).toEqual([1, 1, 1]);
  });
});

it('on SIGTERM it takes no more connections, and a request under way is still answered and filtered', async () => {
  const { site, api } = await siteWithApi();
  const answer = api.answer;
  const held = new Promise((resolve) => (api.answer = (...both) => resolve(both)));
  const reply = site.ask(await site.token('--restrict **.cost'), '/items');
  const [request, response] = await held;
  site.child.process.kill('SIGTERM');
  await expect.poll(() => accepts(site.listen)).toBe(false);
  answer(request, response);
  expect((await reply).json.items[0].metadata).toEqual({ title: 'Trail shoe' });
  expect(await site.child.exited).toBe(0);
});

it('if it is killed itself, it leaves no process behind, and starts again with its tokens', async () => {
  const { site } = await siteWithApi();
  const secret = await site.token();
  const pids = (await site.status()).processes.map(({ pid }) => pid);
  await site.child.stop('SIGKILL');
  await expect.poll(() => pids.filter(isRunning)).toEqual([]);
  expect(await site.run(['status'])).toMatchObject({ code: 1, stderr: expect.stringContaining('is running') });
  await site.start();
  expect((await site.ask(secret, '/items')).outcome).toBe('200');
});

it('a slip in the file stops no revoke and no backup, and a start names the apps that the file locks out', async () => {
  const { site, api } = await siteWithApi();
  const apis = { shop: { upstream: api.url } };
  const secret = await site.token();
  await site.token('--app older');
  site.write({ apis, plans: { free: { limit: '1/s' } } });
  expect((await site.run(['tokens', 'create'])).code).toBe(2);
  expect(await site.run(['tokens', 'revoke', secret])).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/warning: .*limit/),
  });
  expect([(await site.ask(secret, '/')).outcome, await site.cli('tokens export')]).toEqual([
    '401 token_unknown',
    expect.stringContaining('"older"'),
  ]);

  site.write({ apis });
  await site.stop();
  await site.start();
  expect(site.child.output.match(/No API admits .*?\./g)).toEqual(['No API admits the tokens of the app "older".']);
});

it('each status gives a link to the console that signs in once', async () => {
  const { site } = await siteWithApi();
  const newTicket = async () => /ticket=([\w-]+)/.exec(await site.cli('status'))[1];
  const [first, second] = [await newTicket(), await newTicket()];
  const headers = { 'x-tollgate-console': '1' };
  const signIn = async (ticket) =>
    (await send(site.admin, '/console/session', { method: 'POST', headers, body: { ticket } })).status;
  expect([await signIn(first), await signIn(first), await signIn(second)]).toEqual([200, 401, 200]);
});
