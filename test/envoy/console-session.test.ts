import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { repeat, send, tally } from '../support/client.ts';
import { everythingIn } from '../support/redis.ts';
import { GOD, useStack } from '../support/stack.ts';

const stack = useStack();
const OWN = { 'x-tollgate-console': '1' };
const ask = (path, options = {}) => send(stack.tollgate.admin, `/console${path}`, options);
const signIn = (body) => ask('/session', { method: 'POST', headers: OWN, body });
const cookieOf = ({ headers }) => ({ cookie: headers['set-cookie'][0].split(';')[0] });

it('its script is under 100 KB compressed, and it is not on the public address', async () => {
  expect(gzipSync((await ask('/main.js')).text).length).toBeLessThan(100_000);
  expect([(await ask('')).headers.location, (await ask('/../package.json')).status]).toEqual(['/console/', 400]);
  expect((await stack.send('/console/')).outcome).toBe('401 token_missing');
});

it('only an admin signs in, and the session ends with its token', async () => {
  expect((await signIn({ secret: await stack.token() })).outcome).toBe('403 endpoint_denied');
  expect((await signIn({ secret: fingerprintOf(GOD) })).outcome).toBe('401 token_unknown');
  const secret = await stack.token({}, { admin: true });
  const reply = await signIn({ secret });
  expect(reply.headers['set-cookie']).toEqual([expect.stringMatching(/; Path=\/console; HttpOnly; SameSite=Strict$/)]);

  const headers = cookieOf(reply);
  const stored = JSON.stringify(await everythingIn(stack.client));
  expect([secret, headers.cookie.split('=')[1]].filter((each) => stored.includes(each))).toEqual([]);
  expect((await ask('/v2/shop/plans', { headers })).status).toBe(200);
  expect((await send(stack.tollgate.admin, '/v2/shop/plans', { headers })).status).toBe(401);
  await stack.tokens.revoke(fingerprintOf(secret), 'shop');
  expect((await ask('/v2/shop/plans', { headers })).status).toBe(401);
});

it('a session that has signed out is over, whoever still holds its cookie', async () => {
  const headers = { ...cookieOf(await signIn({ secret: GOD })), ...OWN };
  await ask('/session', { method: 'DELETE', headers });
  expect((await ask('/session', { headers })).status).toBe(401);
});

it('a ticket signs in once, however many race for it', async () => {
  const ticket = await stack.sessions.issue('ticket', fingerprintOf(GOD));
  expect(tally(await repeat(20, 20, () => signIn({ ticket })))).toEqual({ 200: 1, '401 token_unknown': 19 });
});

it("a change needs the console's own header, where a browser does not say which site asks", async () => {
  const headers = cookieOf(await signIn({ secret: GOD }));
  const put = (more) => ask('/v2/shop/plans/pro', { method: 'PUT', headers: { ...headers, ...more }, body: {} });
  expect([
    (await put({})).status,
    (await put({ ...OWN, 'sec-fetch-site': 'same-site' })).status,
    (await put(OWN)).status,
  ]).toEqual([403, 403, 201]);
});
