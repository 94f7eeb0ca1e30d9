import { describe, expect, it } from 'vitest';
import { pinnedValkey } from '../../src/cli/up/programs.ts';
import { newCertificates } from '../support/certificates.ts';
import { repeat, tally } from '../support/client.ts';
import { startServer } from '../support/redis.ts';
import { scratchFile } from '../support/resources.ts';
import { testSharedQuota } from '../support/shared-quota.ts';
import { GOD, SEARCH, useStack } from '../support/stack.ts';
import { runTollgate, startReplica } from '../support/tollgate.ts';
import {
  asOldUser,
  command,
  redisProxy,
  startCluster,
  startOneNodeCluster,
  startRedis7,
  startSecured,
  startSentinels,
  startTlsCluster,
} from './topologies.ts';

async function startProxied() {
  const server = await startRedis7();
  const proxy = await (await redisProxy([server])).start();
  return { ...proxy, stop: () => Promise.all([proxy.stop(), server.stop()]) };
}

describe.each([
  [
    'Redis 7, in another database and under a prefix',
    startRedis7,
    { REDIS_SECURITY_DATABASE: '3', REDIS_SECURITY_PREFIX: 'eu:' },
  ],
  ['Valkey 9', () => startServer([], pinnedValkey()), {}],
  ['a Cluster of three primaries, with the least ACL', startCluster, {}],
  ['Sentinel', startSentinels, {}],
  ['TLS, with the least ACL', startSecured, {}],
  ['a TLS Cluster that announces addresses and wants a certificate', startTlsCluster, {}],
  ['one server, with the least ACL of 0.2', asOldUser(startSecured), {}],
  ['a Cluster, with the least ACL of 0.2', asOldUser(startCluster), {}],
  ['one server that refuses scripts across slots', startOneNodeCluster, {}],
  ["Envoy's redis_proxy before one server", startProxied, {}],
])('on %s', (_, startRedis, env) => {
  const stack = useStack({ startRedis, env, replicas: 2 });
  const api = (method, path, body = undefined) => stack.ask(GOD, `/v1/${path}`, { method, body });

  testSharedQuota(stack);

  it('many tokens at once are each counted exactly', async () => {
    const secrets = await repeat(20, 20, () =>
      stack.token({ requests_limit: ['25', '1K/y'], restricted_fields: ['metadata.cost'] }),
    );
    expect(tally(await repeat(1000, 200, (i) => stack.ask(secrets[i % 20])))).toEqual({
      200: 500,
      '429 limit_exceeded': 500,
    });
    for (const secret of secrets) expect(await stack.used(secret)).toEqual({ life: 25, y: 25 });
  });

  it('a save, an edit, a reset and a revoke hold at once on both replicas', async () => {
    const twice = async () => tally(await repeat(2, 1, () => stack.ask('changing')));
    await api('PUT', 'shop/tokens/changing', { metadata: { requests_limit: '2' } });
    expect([await twice(), await twice()]).toEqual([{ 200: 2 }, { '429 limit_exceeded': 2 }]);
    await api('PUT', 'shop/tokens/changing', { metadata: { requests_limit: '4' } });
    expect([await twice(), await twice()]).toEqual([{ 200: 2 }, { '429 limit_exceeded': 2 }]);
    await api('DELETE', 'shop/tokens/changing/usage');
    expect(await twice()).toEqual({ 200: 2 });
    expect((await api('PUT', 'other/tokens/changing', {})).outcome).toBe('409 conflict');
    await api('DELETE', 'shop/tokens/changing');
    expect(await twice()).toEqual({ '401 token_unknown': 2 });
  });

  it('tokens import, list, export and delete in bulk', async () => {
    const lines = Array.from({ length: 1500 }, (_, i) => JSON.stringify({ uuid: `bulk-${i}`, app_uuid: 'bulk' }));
    expect((await stack.cli(['tokens', 'import', scratchFile('tokens.jsonl', lines.join('\n'))])).stdout).toContain(
      '1500 new',
    );
    expect((await api('GET', 'bulk/tokens')).json).toHaveLength(1500);
    expect((await stack.cli(['tokens', 'export', '--app', 'bulk'])).stderr).toBe('Exported 1500 tokens.\n');
    expect((await api('DELETE', 'bulk/tokens')).json).toBe('Tokens deleted: 1500.');
  });

  it('the doctor finds nothing that fails', async () => {
    expect(await stack.cli(['doctor', stack.url + SEARCH])).toMatchObject({ code: 0, stderr: '' });
  });
});

it('a wrong password, a certificate from a stranger, or a database that is not there is an error', async ({
  onTestFinished,
}) => {
  const [secured, plain] = [await startSecured(), await startRedis7()];
  onTestFinished(() => Promise.all([secured.stop(), plain.stop()]));
  const list = (env) => runTollgate(['tokens', 'list'], env);
  const failing = (words) => ({ code: 1, stdout: '', stderr: expect.stringContaining(words) });

  expect(await list({ ...secured.env, REDIS_SECURITY_PASSWORD: 'wrong' })).toEqual(failing('WRONGPASS'));
  expect(await list({ ...secured.env, REDIS_SECURITY_TLS_CA_FILE: newCertificates().ca })).toEqual(
    failing('certificate'),
  );
  expect(await list({ ...plain.env, REDIS_SECURITY_DATABASE: '99' })).toEqual(failing('DB index'));
});

it("the log gives a Cluster node's own error", async ({ onTestFinished }) => {
  const cluster = await startTlsCluster();
  const env = { ...cluster.env, REDIS_SECURITY_TLS_CA_FILE: newCertificates().ca };
  const replica = await startReplica(env, [], '/healthz');
  onTestFinished(() => Promise.all([cluster.stop(), replica.stop()]));
  const cause = expect.stringMatching(/^localhost:\d+: .*certificate/);
  await expect.poll(replica.logs).toContainEqual(expect.objectContaining({ event: 'store_error', cause }));
  expect((await runTollgate(['tokens', 'list'], env)).stderr).toContain('certificate');
});

it('the Sentinels may have a user of their own', async ({ onTestFinished }) => {
  const redis = await startSentinels(['user watcher on >word +@all &*']);
  onTestFinished(redis.stop);
  for (const sentinel of redis.sentinels) await command(sentinel, 'ACL', 'SETUSER', 'default', 'off');
  const list = (env) =>
    runTollgate(['tokens', 'list'], { ...redis.env, REDIS_SECURITY_SENTINEL_PASSWORD: 'word', ...env });
  expect([(await list({ REDIS_SECURITY_SENTINEL_USERNAME: 'watcher' })).code, (await list({})).code]).toEqual([0, 1]);
});
