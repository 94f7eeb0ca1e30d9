import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { startEnvoy } from '../../src/cli/up/processes.ts';
import { findEnvoy } from '../../src/cli/up/programs.ts';
import { product, startApi } from '../support/api.ts';
import { repeat, send, tally } from '../support/client.ts';
import { startServer } from '../support/redis.ts';
import { loopback, scratchFile, scratchFolder } from '../support/resources.ts';
import { GOD, SEARCH, startStack } from '../support/stack.ts';
import { freeListeners, runTollgate, startReplica } from '../support/tollgate.ts';
import { atOnce, heldReplies, LANES } from './traffic.ts';

async function owned(starting) {
  const part = await starting;
  onTestFinished(() => part.stop());
  return part;
}

it('started before Redis, it is alive, then ready, and serves environment tokens all along', async () => {
  const redis = await owned(startServer());
  await redis.stop();
  const replica = await owned(startReplica({ ...redis.env, APISEARCH_GOD_TOKEN: GOD }, [], '/healthz'));
  expect([await replica.isReady(), await replica.metric('tollgate_store_up')]).toEqual([false, 0]);
  const stack = await owned(startStack());
  const envoy = await stack.addEnvoy({ authz: [replica] });
  expect([(await envoy.ask(GOD)).outcome, (await envoy.ask('stored')).outcome]).toEqual([
    '200',
    '500 store_unavailable',
  ]);
  expect((await envoy.ask(GOD, '/v1/shop/tokens')).outcome).toBe('500 store_unavailable');
  await expect
    .poll(replica.logs)
    .toContainEqual(expect.objectContaining({ event: 'store_down', cause: expect.stringContaining('ECONNREFUSED') }));

  await redis.start();
  await expect.poll(replica.isReady).toBe(true);
  expect(replica.logs()).toContainEqual(
    expect.objectContaining({ level: 'warn', msg: expect.stringContaining('TOLLGATE_UPSTREAM_TOKEN') }),
  );
});

it('it warns at start of a Redis that evicts', async () => {
  const replica = await owned(startReplica((await owned(startServer(['maxmemory-policy allkeys-lru']))).env));
  await expect
    .poll(replica.logs)
    .toContainEqual(expect.objectContaining({ level: 'warn', msg: expect.stringContaining('Under allkeys-lru') }));
});

it('it never falls back to database 0', async () => {
  const redis = await owned(startServer());
  const replica = await owned(startReplica({ ...redis.env, REDIS_SECURITY_DATABASE: '99' }, [], '/healthz'));
  await expect
    .poll(replica.logs)
    .toContainEqual(expect.objectContaining({ event: 'store_down', cause: expect.stringContaining('DB index') }));
  expect(await replica.isReady()).toBe(false);
});

it('on SIGTERM it turns not ready, finishes the replies in flight, and exits with 0', async () => {
  const stack = await owned(startStack());
  const [arrived, secret] = [heldReplies(stack.api), await stack.token({ restricted_fields: ['metadata.cost'] })];
  const replying = atOnce(() => stack.ask(secret));
  const responses = await arrived;
  for (const response of responses)
    response.writeHead(200, { 'content-type': 'application/json' }).write(`{"items":[${JSON.stringify(product())}`);

  stack.tollgate.child.process.kill('SIGTERM');
  await expect.poll(stack.tollgate.isReady).toBe(false);
  for (const response of responses) response.end(']}');
  expect((await replying).map(({ json }) => json.items[0].metadata)).toEqual(
    Array(LANES).fill({ title: 'Trail shoe' }),
  );
  expect(await stack.tollgate.child.exited).toBe(0);
});

it('when the grace time ends, a reply that is still open is aborted, not released', async () => {
  const stack = await owned(startStack({ env: { TOLLGATE_DRAIN_MS: '0', TOLLGATE_GRACE_MS: '200' } }));
  const arrived = new Promise((resolve) => (stack.api.answer = (_, response) => resolve(response)));
  const replying = fetch(`${stack.url}${SEARCH}?token=${await stack.token({ restricted_fields: ['metadata.cost'] })}`);
  const response = await arrived;
  response.writeHead(200, { 'content-type': 'application/json' }).write('{"items":[');
  const reply = await replying;

  expect(await stack.tollgate.child.stop('SIGTERM')).toBe(0);
  response.end(`${JSON.stringify(product())}]}`);
  await expect(reply.text()).rejects.toThrow();
});

it('workers share the ports, count exactly, merge their metrics, and are replaced', async () => {
  const stack = await owned(startStack({ env: { TOLLGATE_WORKERS: '2' } }));
  const workers = () =>
    stack.tollgate
      .logs()
      .filter(({ event }) => event === 'worker_started')
      .map(({ pid }) => pid);
  const burst = async () => {
    const secret = await stack.token({ requests_limit: ['100'], restricted_fields: ['metadata.cost'] });
    return tally(await repeat(400, 100, () => stack.ask(secret)));
  };

  expect(await burst()).toEqual({ 200: 100, '429 limit_exceeded': 300 });
  expect(await stack.tollgate.metric('tollgate_checks_total')).toBe(400);
  // Each worker has a cache of its own, so 2 shows that both had requests.
  expect(await stack.tollgate.metric('tollgate_cached_tokens')).toBe(2);
  expect(await stack.tollgate.metric('tollgate_build_info')).toBe(1);

  process.kill(workers()[0], 'SIGKILL');
  await expect.poll(() => workers().length).toBe(3);
  await expect.poll(burst).toEqual({ 200: 100, '429 limit_exceeded': 300 });

  expect(await stack.tollgate.child.stop('SIGTERM')).toBe(0);
  for (const pid of workers()) expect(() => process.kill(pid, 0)).toThrow('ESRCH');
});

it('Unix sockets work, and one left by a killed process is no obstacle', async () => {
  const [redis, api] = [await owned(startServer()), await owned(startApi())];
  const folder = scratchFolder();
  const sockets = Object.fromEntries(
    ['AUTHZ', 'REWRITE', 'ADMIN'].map((name) => [`TOLLGATE_${name}_ADDR`, `unix:${join(folder, name)}`]),
  );
  const replica = await owned(
    startReplica({ ...redis.env, ...sockets, APISEARCH_GOD_TOKEN: GOD, TOLLGATE_REDIS_TIMEOUT_MS: '10000' }),
  );
  await replica.child.stop('SIGKILL');
  await replica.start();

  const listen = await loopback();
  const { stdout } = await runTollgate(
    ['envoy-config', '--listen', String(listen.port), '--upstream', api.url],
    sockets,
  );
  await owned(startEnvoy(findEnvoy(), parse(stdout), listen));
  await send(listen, `/v1/shop/tokens/a?token=${GOD}`, {
    method: 'PUT',
    body: { metadata: { restricted_fields: 'metadata.cost' } },
  });
  expect((await send(listen, `${SEARCH}?token=a`)).json.items[0].metadata).toEqual({ title: 'Trail shoe' });
});

it('a port in use is named, with the setting that moves it', async () => {
  const { port } = new URL((await owned(startApi())).url);
  const { code, stderr } = await runTollgate(['serve', '--only', 'rewrite'], {
    ...(await freeListeners()).env,
    TOLLGATE_REWRITE_ADDR: port,
  });
  expect([code, stderr]).toEqual([
    2,
    `error: Cannot listen on 127.0.0.1:${port}: it is already in use. Choose another address with TOLLGATE_REWRITE_ADDR.\n`,
  ]);
});

it('a bad setting stops start-up, from an env file too', async () => {
  expect(await runTollgate(['serve'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('REDIS_SECURITY_HOST: is required'),
  });
  const file = scratchFile('settings.env', 'TOLLGATE_MODE=off\n');
  expect(await runTollgate(['serve', '--env-file', file])).toMatchObject({
    code: 2,
    stderr: 'error: TOLLGATE_MODE: must be one of enforce, shadow\n',
  });
});
