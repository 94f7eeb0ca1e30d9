import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Child } from '../../src/cli/up/child.ts';
import { accepts } from '../../src/cli/up/machine.ts';
import { spawnTollgate, TOLLGATE } from '../../src/cli/up/processes.ts';
import { ENVOY_VERSION, pinnedEnvoy } from '../../src/cli/up/programs.ts';
import { connectNow } from '../../src/store/redis/connection.ts';
import { answerJson, product, startApi } from '../support/api.ts';
import { send } from '../support/client.ts';
import { clearOfWindowEnd } from '../support/clock.ts';
import { startServer } from '../support/redis.ts';
import { cleanEnvironment, loopback, scratchFolder } from '../support/resources.ts';
import { GOD, SEARCH } from '../support/stack.ts';
import { blocksOf, paste, privateMachine } from '../support/up.ts';

/** A reader at a terminal, who has `tollgate` on PATH. Only the addresses differ from the page. */
async function reader(apiPort, variables = {}, redisPort = 6379) {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'bin'));
  symlinkSync(TOLLGATE, join(folder, 'bin/tollgate'));
  symlinkSync(pinnedEnvoy(ENVOY_VERSION), join(folder, 'bin/envoy'));
  const { listen, env } = await privateMachine({ PATH: `${folder}/bin:${process.env.PATH}`, ...variables });
  const local = (block) =>
    block
      .replaceAll(':8200', `:${apiPort}`)
      .replaceAll(':6379', `:${redisPort}`)
      .replaceAll('0.0.0.0', '127.0.0.1')
      .replaceAll(':8080', `:${listen.port}`)
      .replaceAll('127.0.0.1:9003', env.TOLLGATE_ADMIN_ADDR);
  return {
    folder,
    listen,
    run: (...blocks) => paste(local(blocks.join('\n')), env, folder),
    /** For a program that runs on. */
    launch(block, readyWords, flags = '') {
      const options = { env: cleanEnvironment(env), cwd: folder };
      const child = new Child(block, 'bash', ['-c', `exec ${local(block).trim()} ${flags}`], options);
      onTestFinished(() => child.stop());
      return child.until(async () => child.output.includes(readyWords));
    },
    start(block) {
      const script = `${local(block).trim().replace('tollgate up', 'exec tollgate up')} --listen ${listen.port}`;
      const child = new Child('tollgate up', 'bash', ['-c', script], { env: cleanEnvironment(env), cwd: folder });
      onTestFinished(() => child.stop());
      return child.until(async () => child.output.includes('Tollgate is up'));
    },
  };
}

it('the guide for any JSON API runs, and prints what it shows', async () => {
  const address = await loopback();
  const api = spawnTollgate(['sample-api', '--listen', String(address.port)], {});
  onTestFinished(() => api.stop());
  await api.until(() => accepts(address));
  const redis = await startServer();
  onTestFinished(redis.stop);
  const { start, launch, run, listen } = await reader(address.port, {}, redis.address.port);

  const [up, make, prove, exporting, setUp, serve, envoy, check] = blocksOf('docs/any-api.md', 'sh');
  const trial = await start(up);
  const output = await run(make, prove);
  expect(output).toContain(blocksOf('docs/any-api.md', 'json')[0].replaceAll('\n', ''));
  expect(output).toMatch(/1 of 1,000.*Admitted.*Hidden fields are removed.*Each rule matches.*Revoked/s);

  const customer = (await run("tollgate tokens create --restrict '**.cost'", exporting)).split('\n')[0];
  await trial.stop();
  await run(setUp);
  const server = await launch(serve, 'store_up');
  // Other tests run Envoy on this machine too.
  await launch(envoy, 'starting workers', '--disable-hot-restart');
  await expect.poll(() => accepts(listen)).toBe(true);
  expect(await run(check)).toContain('Hidden fields are removed');
  const reply = await send(listen, '/products?q=shoe', { headers: { 'x-api-key': customer } });
  expect(reply.json).toEqual([{ id: '1', title: 'Trail shoe', price: 89.5 }]);
  expect(server.output).toMatch(/"event":"started".*"profile":"generic"/);
  expect(server.output).not.toContain('"level":"warn"');
});

it('the guide to selling access runs, from the first plan to the billing system', async () => {
  const api = await startApi();
  onTestFinished(api.stop);
  const { start, run, folder } = await reader(new URL(api.url).port);
  await clearOfWindowEnd(86_400, 120);

  const [up, ...rest] = blocksOf('docs/sell-access.md', 'sh');
  await start(up);
  writeFileSync(
    join(folder, 'invoice.mjs'),
    blocksOf('docs/sell-access.md', 'js')[0].replace('https://billing.example', api.url),
  );
  const output = await run(...rest);
  expect(output).toContain(blocksOf('docs/sell-access.md', 'json')[0].split('1800144000')[0]);
  expect(output).toMatch(/1 of 2,000,000.*outage.*suspended.*Imported 1 token.*"secret":"tg_/s);
  const general = (csv) => csv.replace(/\d{4}-[\d-]+/g, 'DAY');
  expect(general(readFileSync(join(folder, 'bill.csv'), 'utf8'))).toBe(
    general(blocksOf('docs/sell-access.md', 'csv')[0]),
  );
  expect(api.last.headers).toMatchObject({ 'x-tollgate-account': 'acme', 'x-tollgate-plan': 'free' });

  // As that row will be once its period has ended.
  await run(
    `tollgate bill --account acme --json | sed 's/"final":false/"final":true/; s/"over":0/"over":7/' | node invoice.mjs`,
  );
  expect(JSON.parse(api.last.body)).toEqual({ customer: 'cus_1', price: 'price_1', quantity: 7 });
});

it('the guide for moving from the plugin runs, and a client carries on with its token and its quota', async () => {
  const [apisearch, redis] = [await startApi(), await startServer()];
  onTestFinished(() => Promise.all([apisearch.stop(), redis.stop()]));
  const metadata = { requests_limit: ['1K'], restricted_fields: ['metadata.cost'] };
  const tokens = [GOD, 'old'].map((id) => ({
    uuid: { id },
    app_uuid: { id: 'shop' },
    created_at: 1,
    updated_at: 1,
    metadata,
  }));
  apisearch.answer = (request, response) => {
    const status = [GOD, 'known-only-there'].includes(request.headers['apisearch-token-id']) ? 200 : 401;
    answerJson(request.url.endsWith('/tokens') ? tokens : { items: [product()] }, status)(request, response);
  };
  const client = await connectNow(redis.settings);
  await client.set('token_requests_limit_old_', 400).finally(() => client.disconnect());

  const { start, run, listen } = await reader(new URL(apisearch.url).port, { ...redis.env, APISEARCH_GOD_TOKEN: GOD });
  const ask = (secret) => send(listen, SEARCH, { headers: { 'apisearch-token-id': secret } });
  const [importing, shadow, enforce, ...rest] = blocksOf('docs/from-apisearch.md', 'sh');
  expect(await run(importing)).toContain('Imported 1 token: 1 new, 0 changed, 0 unchanged, 1 with usage carried over.');

  const watching = await start(shadow);
  expect((await ask('known-only-there')).outcome).toBe('200');
  await expect.poll(() => watching.output).toContain('"enforced":false');
  await watching.stop();

  await start(enforce);
  expect(await run(...rest)).not.toContain('failed');
  const reply = await ask('old');
  expect([reply.headers['ratelimit-remaining'], reply.json.items[0].metadata]).toEqual([
    '599',
    { title: 'Trail shoe' },
  ]);
});
