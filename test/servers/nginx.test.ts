// nginx as a shared cache in front of Envoy.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { answerJson } from '../support/api.ts';
import { send } from '../support/client.ts';
import { scratchFile, scratchFolder } from '../support/resources.ts';
import { startStack, useStack } from '../support/stack.ts';
import { BOTH_ENVOYS } from '../support/versions.ts';
import { fromConda, startProgram } from './programs.ts';

/** It also keeps, for a minute, a reply that says nothing of caching. */
async function startNginx(upstream) {
  const folder = scratchFolder();
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`);
  function argsFor(port) {
    const config = `user root; daemon off; master_process off; pid nginx.pid; events {}
      http {
        access_log off; ${temporary.join(' ')}
        proxy_cache_path cache keys_zone=api:1m;
        server {
          listen 127.0.0.1:${port};
          location / { proxy_pass ${upstream}; proxy_http_version 1.1; proxy_cache api; proxy_cache_valid 1m; }
        }
      }`;
    writeFileSync(join(folder, 'nginx.conf'), config);
    return ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'];
  }
  const nginx = await startProgram('nginx', fromConda('nginx=1.31.1', 'nginx'), argsFor);
  let paths = 0;
  /** Returns a way to ask for one new URL. */
  function askerFor(secret) {
    const path = `/products/${paths++}`;
    return (referer = 'https://shop.example/') =>
      send(nginx.address, path, { headers: { 'x-api-key': secret, referer } });
  }
  return { askerFor, stop: nginx.stop };
}

const FOR_A_MINUTE = { 'cache-control': 'max-age=60' };
const INVITATIONS = [
  FOR_A_MINUTE,
  { 'cache-control': 'public, max-age=60, s-maxage=60' },
  { 'cache-control': ['public', 's-maxage=60'] },
  { expires: new Date(Date.now() + 86_400_000).toUTCString() },
  {},
];
const BEFORE_CACHE_CONTROL = [{ 'x-accel-expires': '60' }, { 'x-accel-expires': '60', 'cache-control': 'private' }];

describe.each(BOTH_ENVOYS)('in front of Envoy %s', (envoy) => {
  const stack = useStack({ envoy, env: { TOLLGATE_PROFILE: 'generic' } });

  describe.each(['grpc', 'http'])('with Check over %s', (checkOver) => {
    const [proxy, cache] = [{}, {}];
    beforeAll(async () => {
      Object.assign(proxy, await stack.addEnvoy({ flags: { checkOver } }));
      Object.assign(cache, await startNginx(proxy.url));
    });
    afterAll(() => cache.stop?.());

    it.each([...INVITATIONS, ...BEFORE_CACHE_CONTROL])('no rule is outlived by a reply with %j', async (headers) => {
      stack.api.answer = answerJson({}, 200, headers);
      const open = cache.askerFor(await stack.token());
      await open();
      await open();
      expect(stack.api.count, 'nginx keeps it for a token without rules').toBe(1);

      const secret = await stack.token({ requests_limit: ['2'], http_referrers: ['shop.example'] });
      const ask = cache.askerFor(secret);
      const replies = [await ask(), await ask('https://other.example/'), await ask(), await ask()];
      await stack.cli(['tokens', 'revoke', fingerprintOf(secret)]);
      expect([...replies, await ask()].map(({ outcome }) => outcome)).toEqual([
        '200',
        '403 referrer_denied',
        '200',
        '429 limit_exceeded',
        '401 token_unknown',
      ]);
    });

    it('each kind of rule is enough, and so is an account or a secret in its grace', async () => {
      stack.api.answer = answerJson({}, 200, FOR_A_MINUTE);
      await stack.cli(['plans', 'set', 'open', '--app', 'shop']);
      await stack.cli(['accounts', 'create', checkOver, '--plan', 'open', '--app', 'shop']);
      const rotated = await stack.token();
      await stack.cli(['tokens', 'rotate', fingerprintOf(rotated), '--grace', '1h']);
      const secrets = [
        await stack.token({ seconds_valid: 3600 }),
        await stack.token({ restricted_fields: ['cost'] }),
        await stack.token({}, { endpoints: ['GET /*'] }),
        await stack.token({}, { ips: ['127.0.0.1'] }),
        await stack.token({}, { visitor_limits: ['9/h'] }),
        await stack.token({}, { account: checkOver }),
        rotated,
      ];
      for (const ask of secrets.map(cache.askerFor)) for (const _ of [1, 2]) expect((await ask()).status).toBe(200);
      expect(stack.api.count).toBe(2 * secrets.length);
    });

    it('what is stricter stays, and the headers of CDNs are turned off only where they are', async () => {
      const headers = { 'x-api-key': await stack.token({ requests_limit: ['9'] }) };
      const ofCdns = ['surrogate-control', 'cdn-cache-control', 'cloudflare-cdn-cache-control', 'edge-control'];
      const saying = (value) => Object.fromEntries(ofCdns.map((name) => [name, value]));
      stack.api.answer = answerJson({}, 200, saying('max-age=60'));
      expect((await proxy.send('/', { headers })).headers).toMatchObject(saying('no-store'));

      stack.api.answer = answerJson({}, 200, { 'cache-control': 'no-store' });
      const strict = (await proxy.send('/', { headers })).headers;
      expect(strict['cache-control'].split(/, ?/)).toEqual(['no-store', 'private']);
      expect([...ofCdns, 'x-accel-expires'].filter((name) => name in strict)).toEqual([]);
    });
  });
});

it.each([
  ['shared_caching: true', {}, [1, 2]],
  ['shared_caching: false', { TOLLGATE_MODE: 'shadow' }, [1, 1]],
])('with %s and %j, the cache keeps all that is not filtered', async (profile, env, expected) => {
  const stack = await startStack({ env: { TOLLGATE_PROFILE: scratchFile('profile.yaml', profile), ...env } });
  onTestFinished(stack.stop);
  const cache = await startNginx(stack.url);
  onTestFinished(cache.stop);
  const counts = [];
  for (const rules of [{ requests_limit: ['9'] }, { restricted_fields: ['cost'] }]) {
    Object.assign(stack.api, { count: 0, answer: answerJson({}, 200, FOR_A_MINUTE) });
    const ask = cache.askerFor(await stack.token(rules));
    await ask();
    await ask();
    counts.push(stack.api.count);
  }
  expect(counts).toEqual(expected);
});
