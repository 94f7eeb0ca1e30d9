// Reloads and renewals under load.

import { X509Certificate } from 'node:crypto';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { accepts } from '../../src/cli/up/machine.ts';
import { startApi } from '../support/api.ts';
import { newAuthority, newCertificates, WAYS_TO_RENEW } from '../support/certificates.ts';
import { send, sendSecurely } from '../support/client.ts';
import { loopback, scratchFile, scratchFolder } from '../support/resources.ts';
import { EVERY_WIRING, startSite } from '../support/site.ts';
import { runTollgate } from '../support/tollgate.ts';
import { answerWithEvents, keepCalling, openEvents } from './steady-load.ts';
import { stackUnderTest } from './traffic.ts';

const servers = [];
beforeAll(async () => {
  servers.push(await startApi(), await startApi());
  for (const server of servers) server.answer = answerWithEvents(server.answer);
});
afterAll(() => servers.forEach((server) => void server.stop()));

const serialOf = ({ cert }) => new X509Certificate(readFileSync(cert)).serialNumber;
const profileWith = (header) => stringify({ credentials: [{ header: 'x-api-key' }, { header }] });

describe.each(EVERY_WIRING)('through Envoy $envoy, with Check over $checkOver', (wiring) => {
  it('20 reloads and 3 renewals lose no request, and cut no stream', async () => {
    const [authority, folder] = [newAuthority(), scratchFolder()];
    const tls = { cert: join(folder, 'cert'), key: join(folder, 'key') };
    function renew(put) {
      const issued = newCertificates(undefined, authority);
      for (const part of ['cert', 'key']) put(issued[part], tls[part]);
      return serialOf(issued);
    }
    /** Each round moves the API, and changes its key, its profile and its neighbour. Some change the listener too. */
    const configOf = (round) => ({
      tls,
      idle_timeout: `${5 + Math.floor(round / 4)}min`,
      apis: {
        shop: { upstream: servers[round % 2].url, profile: './shop.yaml', upstream_token_file: 'key' },
        [`extra${round}`]: {
          upstream: servers[0].url,
          prefix: `/extra${round}`,
          public: '/*',
          profile: round % 3 ? 'generic' : 'graphql',
        },
      },
    });
    const filesOf = (round) => ({ 'shop.yaml': profileWith(`x-key-${round}`), key: `key-for-${round % 2}-${round}` });

    renew(copyFileSync);
    const site = await startSite(configOf(0), { ...wiring, files: filesOf(0) });
    onTestFinished(site.stop);
    const ask = (path, headers, more) => sendSecurely(site.listen, authority.cert, path, { headers, ...more });
    const headers = { 'x-api-key': await site.token('--limit 1MM --restrict **.cost --name load') };
    const keysSeen = servers.map((server) => {
      const [seen, answer] = [new Set(), server.answer];
      server.answer = (request, response) => [
        seen.add(request.headers.authorization?.slice(7, 16)),
        answer(request, response),
      ];
      onTestFinished(() => void Object.assign(server, { answer }));
      return seen;
    });
    const events = await openEvents({ ...site.listen, ca: authority.cert }, headers);
    const load = keepCalling((i) =>
      ask('/items', headers, i % 2 ? { method: 'POST', body: {} } : { isAlone: i % 8 === 0 }),
    );
    const renewals = Object.values(WAYS_TO_RENEW);

    for (let round = 1; round <= 20; round++) {
      for (const [name, text] of Object.entries(filesOf(round))) writeFileSync(join(site.folder, name), text);
      expect(await site.reload(configOf(round))).toMatchObject({ code: 0 });
      const byNewHeader = await ask(`/round-${round}`, { [`x-key-${round}`]: headers['x-api-key'] }, { isAlone: true });
      expect(byNewHeader.outcome).toBe('200');
      if (round % 6 === 0) {
        const serial = renew(renewals.pop());
        await expect.poll(async () => (await ask('/extra0', {}, { isAlone: true })).serial).toBe(serial);
      }
    }

    const outcomes = await load.stop();
    expect(Object.keys(outcomes)).toEqual(['200']);
    expect(await events.end()).toEqual({ isComplete: true, hasGap: false, hasLeaked: false });
    expect(JSON.parse(await site.cli('tokens usage load --json'))[0].used).toBe(outcomes[200] + 21);
    expect(keysSeen.map((seen) => [...seen].filter(Boolean))).toEqual([['key-for-0'], ['key-for-1']]);
    expect(await site.status()).toMatchObject({
      processes: Array(3).fill({ restarts: 0 }),
      certificates: [{ is_on_disk: true }],
    });
    renew((from, to) => to === tls.cert && WAYS_TO_RENEW['linked anew'](from, to));
    expect((await site.run(['status'])).stderr).toContain('callers are still shown the old certificate');
  });

  it('a bad file changes nothing and says why, and a good one after it can even move the listener', async () => {
    const apis = { shop: { upstream: servers[0].url } };
    const site = await startSite(
      { apis },
      { ...wiring, files: { 'bad.yaml': 'routes: [{ nmae: a }]', 'bad.pem': 'x' } },
    );
    onTestFinished(site.stop);
    const secret = await site.token('--restrict **.cost');
    const load = keepCalling(() => site.ask(secret, '/items'));
    const open = { ...apis.shop, public: '/*' };

    for (const [config, words] of [
      [{ apis: { shop: { ...open, upstraem: 'a' } } }, /tollgate.yaml:7: .*upstream/],
      [{ apis: { shop: { ...open, profile: 'bad.yaml' } } }, /bad.yaml:1: /],
      [{ apis: { shop: { ...open, upstream_token_env: 'UNSET' } } }, /UNSET is not set/],
      [{ apis: { shop: open }, tls: { cert: 'bad.pem', key: 'bad.pem' } }, /tls: must be a PEM certificate/],
      [
        { apis: { shop: open, other: { prefix: '/a', upstream: 'https://localhost', upstream_ca: 'bad.pem' } } },
        /Envoy refuses/,
      ],
      [{ apis: { shop: open }, listen: new URL(servers[1].url).host }, /in use/],
      [{ apis: { shop: open }, listen: `127.0.0.2:${site.listen.port}` }, /listen: takes a restart/],
      [{ apis: { shop: open }, check_over: wiring.checkOver === 'http' ? 'grpc' : 'http' }, /check_over/],
    ]) {
      expect(await site.reload(config)).toMatchObject({ code: 2, stderr: expect.stringMatching(words) });
      expect((await site.ask('', '/items')).outcome).toBe('401 token_missing');
    }
    expect(await site.status()).toMatchObject({
      is_ready: true,
      changed_files: [site.path],
      refused_reload: [expect.any(String)],
    });
    expect(Object.keys(await load.stop())).toEqual(['200']);

    const moved = await loopback();
    site.write({ apis: { shop: open }, listen: moved.port });
    site.child.process.kill('SIGHUP');
    await expect.poll(async () => (await send(moved, '/items')).outcome).toBe('200');
    await expect.poll(() => accepts(site.listen)).toBe(false);
    await expect.poll(site.status).toMatchObject({ changed_files: [], refused_reload: [] });
  });
});

it.each(['1', '3'])(
  '"serve" with %s workers takes up a profile under load, and keeps it if the next is bad',
  async (workers) => {
    const routes = (...paths) =>
      stringify({
        routes: [
          ...paths.map((path) => ({ name: path.slice(1), path, public: true })),
          { name: 'items', path: '/items' },
        ],
      });
    const own = { TOLLGATE_PROFILE: scratchFile('profile.yaml', routes('/a')), XDG_DATA_HOME: scratchFolder() };
    const stack = await stackUnderTest({
      env: { ...own, TOLLGATE_WORKERS: workers, TOLLGATE_REDIS_TIMEOUT_MS: '900' },
    });
    const secret = await stack.token({ restricted_fields: ['**.cost'] });
    const load = keepCalling(() => stack.send('/items', { headers: { 'x-api-key': secret } }));
    const statuses = async () =>
      new Set((await Promise.all(Array.from({ length: 60 }, () => stack.send('/b')))).map(({ status }) => status));
    expect(await statuses()).toEqual(new Set([401]));

    for (const [text, code] of [
      [routes('/a', '/b'), 0],
      ['routes: 7', 2],
    ]) {
      writeFileSync(own.TOLLGATE_PROFILE, text);
      expect((await runTollgate(['reload'], own)).code).toBe(code);
      expect(await statuses()).toEqual(new Set([200]));
    }
    writeFileSync(own.TOLLGATE_PROFILE, routes('/a'));
    stack.tollgate.child.process.kill('SIGHUP');
    await expect.poll(statuses).toEqual(new Set([401]));
    expect(Object.keys(await load.stop())).toEqual(['200']);
  },
);
