import { expect, it, onTestFinished } from 'vitest';
import { APPS_KEY } from '../../src/store/records/layout.ts';
import { SEARCH, startStack } from '../support/stack.ts';
import { asOldUser, command, documentedUser, OLD_USER, startOneNodeCluster, startRedis7 } from './topologies.ts';

const user = documentedUser(false);
const AS_CLUSTER = { REDIS_SECURITY_IS_CLUSTER: 'true' };

/** What the doctor says of Redis, and what the server has logged by the time that it has finished. */
async function complaints(startRedis, env = {}) {
  const stack = await startStack({ startRedis, env });
  onTestFinished(stack.stop);
  const { code, stdout } = await stack.cli(['doctor', stack.url + SEARCH, '--json']);
  const findings = JSON.parse(stdout).filter(({ status, check }) => status !== 'ok' && check !== 'persistence');
  return {
    code,
    found: findings.map(({ detail, mend }) => `${detail} ${mend}`),
    logged: stack.tollgate.logs().flatMap(({ event, msg }) => (event === 'warning' ? msg : [])),
  };
}

it.each([
  [
    'volatile-lru',
    () => startRedis7(['maxmemory-policy volatile-lru']),
    {},
    /^Under volatile-lru.*history.*noeviction/,
  ],
  [
    'the ACL of 0.2',
    asOldUser(() => startRedis7([OLD_USER.config])),
    {},
    /no index.* Add \+unlink \+persist \+zadd \+zrem \+zrange \+zlexcount to /,
  ],
  [
    'that ACL on a Cluster',
    asOldUser(startOneNodeCluster),
    AS_CLUSTER,
    / Add \+unlink \+persist \+zadd .* \+cluster\|nodes to /,
  ],
])('the server and the doctor warn of %s', async (_, startRedis, env, words) => {
  const warnings = [expect.stringMatching(words)];
  expect(await complaints(startRedis, env)).toEqual({ code: 0, found: warnings, logged: warnings });
});

it.each([
  ['one server', () => startRedis7([user.config]), {}],
  ['a Cluster', startOneNodeCluster, AS_CLUSTER],
])('neither warns of the documented ACL on %s', async (_, startRedis, env) => {
  expect(await complaints(startRedis, { ...user.env, ...env })).toEqual({ code: 0, found: [], logged: [] });
});

it('both warn of an app that version 0.2 has saved to', async () => {
  async function startShared() {
    const server = await startRedis7();
    await command(server, 'HSET', APPS_KEY, 'shop', '1');
    return server;
  }
  const warnings = [expect.stringMatching(/scan the whole database\. Run "tollgate reindex"/)];
  expect(await complaints(startShared)).toEqual({ code: 0, found: warnings, logged: warnings });
});

it('the doctor says what it cannot check without INFO', async () => {
  const { code, found } = await complaints(() => startRedis7([user.config.replace(' +info', '')]), user.env);
  expect([code, found]).toEqual([0, [expect.stringContaining('Add +info')]]);
});
