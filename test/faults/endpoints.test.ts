import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { connectNow } from '../../src/store/redis/connection.ts';
import { checkEndpoint } from '../../src/store/redis/endpoint.ts';
import { send } from '../support/client.ts';
import { GOD, startStack } from '../support/stack.ts';
import { runTollgate, startReplica } from '../support/tollgate.ts';
import { BOTH_ENVOYS } from '../support/versions.ts';
import { command, documentedUser, redisProxy, startRedis7 } from './topologies.ts';

const SPLIT = 'spreads keys over several servers';
const REFUSED = { code: 1, stdout: '', stderr: expect.stringContaining(SPLIT) };
const REFUSAL = expect.objectContaining({ event: 'store_refused', cause: expect.stringContaining(SPLIT) });

async function owned(starting) {
  const part = await starting;
  onTestFinished(() => part.stop());
  return part;
}
const twoServers = () => Promise.all([owned(startRedis7()), owned(startRedis7())]);
const list = (env) => runTollgate(['tokens', 'list'], env);

describe("Envoy's redis_proxy over two servers", () => {
  it.each(BOTH_ENVOYS)('is refused by the commands, on Envoy %s', async (version) => {
    const { env } = await (await owned(redisProxy(await twoServers(), {}, version))).start();
    expect(await runTollgate(['tokens', 'create', '--app', 'shop'], env)).toEqual(REFUSED);
    expect(await runTollgate(['doctor', 'http://127.0.0.1:1/v1/shop/indices/products'], env)).toEqual(REFUSED);
  });

  it('is refused where a hash tag keeps the keys together, since a scan may go to the other server', async () => {
    const { env } = await (await owned(redisProxy(await twoServers(), { enable_hashtagging: true }))).start();
    expect(await list({ ...env, REDIS_SECURITY_PREFIX: '{a}:' })).toEqual(REFUSED);
  });

  it('is not taken for one server while the other is down', async () => {
    const servers = await twoServers();
    const { env } = await (await owned(redisProxy(servers))).start();
    await servers[1].stop();
    expect(await runTollgate(['tokens', 'create', '--app', 'shop'], env)).toMatchObject({ code: 1, stdout: '' });
    expect(await command(servers[0], 'DBSIZE')).toBe(0);
  });

  it('never makes a server ready, even if it comes up later, and gets no write', async () => {
    const servers = await twoServers();
    const proxy = await owned(redisProxy(servers));
    const replica = await owned(startReplica({ ...proxy.env, TOLLGATE_ADMIN_TOKEN: GOD }, [], '/healthz'));
    await expect.poll(replica.logs).toContainEqual(expect.objectContaining({ event: 'store_down' }));
    await proxy.start();
    await expect.poll(replica.logs).toContainEqual(REFUSAL);

    const api = (method, path, body) => send(replica.admin, `/v1/shop/${path}?token=${GOD}`, { method, body });
    const replies = [await api('PUT', 'tokens/new', {}), await api('DELETE', 'tokens')];
    expect(replies.map(({ outcome }) => outcome)).toEqual(Array(2).fill('500 store_unavailable'));
    expect(await replica.isReady()).toBe(false);
    expect(replica.logs().filter(({ event }) => event === 'store_up')).toEqual([]);
    expect(await Promise.all(servers.map((server) => command(server, 'DBSIZE')))).toEqual([0, 0]);
  });

  it('admits no token once it has gained its second server, and all again once that is gone', async () => {
    const servers = await twoServers();
    const proxy = await redisProxy(servers);
    const stack = await owned(startStack({ startRedis: () => proxy.start([servers[0]]) }));
    const secrets = await Promise.all(Array.from({ length: 12 }, () => stack.token()));
    const outcomes = async () => new Set(await Promise.all(secrets.map(async (one) => (await stack.ask(one)).outcome)));
    expect(await outcomes()).toEqual(new Set(['200']));

    await proxy.stop().then(() => proxy.start());
    await expect.poll(stack.tollgate.logs).toContainEqual(REFUSAL);
    expect(await outcomes()).toEqual(new Set(['500 store_unavailable']));
    await expect.poll(stack.tollgate.isReady).toBe(false);

    await proxy.stop().then(() => proxy.start([servers[0]]));
    await expect.poll(outcomes).toEqual(new Set(['200']));
  });
});

describe('one server is not refused', () => {
  const { config, env: user } = documentedUser(false);

  it.each([
    ['under a prefix with a hash tag', [config.replace('~', '~{eu}:')], { ...user, REDIS_SECURITY_PREFIX: '{eu}:' }],
    ['under an ACL without INFO', [config.replace(' +info', '')], user],
    ['when it is full', ['maxmemory 1'], {}],
  ])('%s', async (_, settings, more) => {
    const env = { ...(await owned(startRedis7(settings))).env, ...more };
    expect((await list(env)).code).toBe(0);
    expect(await (await owned(startReplica(env))).isReady()).toBe(true);
  });

  it('to a user who may only read', async () => {
    const { env } = await owned(startRedis7(['user tollgate on >PASSWORD ~* +@read +time +info']));
    expect((await list({ ...env, ...user })).code).toBe(0);
  });

  it('if its address fails over among the probes, without breaking the connection', async () => {
    const [before, after] = (await twoServers()).map(({ address }) => connect(address).on('error', () => {}));
    let scripts = 0;
    const relay = createServer(async (client) => {
      for await (const chunk of client.on('error', () => {})) {
        for (const call of String(chunk).split(/^(?=\*\d)/m)) {
          const server = call.includes('eval') && ++scripts > 10 ? after : before;
          server.write(call);
          client.write((await once(server, 'data'))[0]);
        }
      }
    }).listen(0, '127.0.0.1');
    await once(relay, 'listening');
    const settings = { nodes: [{ host: '127.0.0.1', port: relay.address().port }], prefix: '' };
    const client = await connectNow(settings);
    onTestFinished(() => void relay.close(client.disconnect()));

    await checkEndpoint(client, settings);
    expect(scripts).toBe(64);
  });
});
