import { afterEach, expect, it, onTestFinished } from 'vitest';
import { spawnTollgate } from '../../src/cli/up/processes.ts';
import { answerJson, product } from '../support/api.ts';
import { startServer, storedKeys } from '../support/redis.ts';
import { cleanEnvironment } from '../support/resources.ts';
import { SEARCH, UPSTREAM_TOKEN, useStack } from '../support/stack.ts';

const stack = useStack({ startRedis: () => startServer(['appendonly yes']) });

/** The exit code, and each finding that is not `ok`. */
async function doctor(edit = undefined) {
  const { url } = edit ? await stack.addEnvoy({ edit }) : stack;
  const { code, stdout } = await stack.cli(['doctor', url + SEARCH, '--json']);
  const complaints = JSON.parse(stdout).filter(({ status }) => status !== 'ok');
  return [code, ...complaints.map(({ check, status, mend }) => `${check} ${status}: ${mend}`)];
}
const saying = (pattern) => expect.stringMatching(pattern);

afterEach(async () => expect(await storedKeys(stack.client), 'tokens left behind').toEqual([]));

it('a healthy stack passes every check', async () => {
  const { code, stdout } = await stack.cli(['doctor', stack.url + SEARCH]);
  expect(code).toBe(0);
  expect(stdout.match(/^ok +\S+/gm).map((line) => line.slice(2).trim())).toEqual([
    'refusal',
    'admission',
    'limit',
    'address',
    'fields',
    'query',
    'token',
    'links',
    'eviction',
    'persistence',
  ]);
});

it('it finds a missing ext_authz filter', async () => {
  expect(await doctor(({ manager }) => manager.http_filters.splice(0, 2))).toEqual([
    1,
    saying(/^refusal failed: Install the ext_authz filter/),
  ]);
});

it('it finds a rewrite filter that is declared but missing', async () => {
  expect(await doctor(({ manager }) => manager.http_filters.splice(1, 1))).toEqual([
    1,
    saying(/^fields failed: .*does not run on this route/),
  ]);
});

it('it finds a rewrite filter that is not declared', async () => {
  expect(await doctor(({ authz }) => delete authz.grpc_service.initial_metadata)).toEqual([
    1,
    saying(/^fields failed: Install the ext_proc filter/),
  ]);
});

it('it finds that request bodies are not sent', async () => {
  expect(await doctor(({ authz }) => delete authz.with_request_body)).toEqual([
    1,
    saying(/^query guard failed: Set with_request_body/),
  ]);
});

it('it finds that the token API has no route', async () => {
  function edit({ manager }) {
    const [host] = manager.route_config.virtual_hosts;
    host.routes = host.routes.filter(({ name }) => name !== 'tollgate.tokens');
  }
  expect(await doctor(edit)).toEqual([1, saying(/^token API failed: Route \/v1\/APP\/tokens/)]);
});

it.each([
  ['the body', (url) => answerJson({ items: [product()], next: `http://10.0.0.5:8200${url}?page=2` }), /^links failed/],
  [
    'Link',
    (url) => answerJson({ items: [product()] }, 200, { link: `<http://api:8200${url}?page=2>; rel="next"` }),
    /^links failed/,
  ],
  [
    'a redirect',
    (url) =>
      answerJson(
        { items: [product()] },
        url.endsWith('/') ? 307 : 200,
        url.endsWith('/') ? { location: `http://api.shop.svc${SEARCH}` } : {},
      ),
    /^links failed/,
  ],
])('it finds a link round the proxy in %s', async (_, answerFor, finding) => {
  stack.api.answer = (request, response) => answerFor(request.url)(request, response);
  expect(await doctor()).toEqual([1, saying(finding)]);
});

it("it finds no fault with links to the caller's host, or to other things", async () => {
  stack.api.answer = (request, response) => {
    const links = { next: `http://${request.headers.host}${SEARCH}?page=2`, image: 'https://cdn.example/1.png' };
    answerJson({ items: [product()], ...links })(request, response);
  };
  expect(await doctor()).toEqual([0]);
});

it('it finds an evicting Redis, and one that does not persist', async () => {
  await stack.client.config('SET', 'maxmemory-policy', 'allkeys-lru', 'appendonly', 'no');
  onTestFinished(() => stack.client.config('SET', 'maxmemory-policy', 'noeviction', 'appendonly', 'yes'));
  expect(await doctor()).toEqual([
    1,
    saying(/^eviction failed: .*noeviction/),
    saying(/^persistence warning: .*appendonly/),
  ]);
});

it('it does not claim that fields are removed from a reply that has none', async () => {
  stack.api.answer = answerJson({ total_hits: 0 });
  expect(await doctor()).toEqual([0, saying(/^fields warning: Give a URL that returns items/)]);
});

it('it finds an API that echoes the upstream token', async () => {
  stack.api.answer = answerJson({}, 200, { 'x-debug': `token=${UPSTREAM_TOKEN}` });
  expect(await doctor()).toEqual([1, saying(/^admission failed: Change that token/)]);
});

it('its tokens have a TTL, and go when it is interrupted', async () => {
  stack.api.answer = () => {};
  const child = spawnTollgate(['doctor', stack.url + SEARCH], { env: cleanEnvironment(stack.settings) });
  await expect.poll(() => stack.api.count).toBe(1);
  expect(await stack.client.ttl((await storedKeys(stack.client))[0])).toBeGreaterThan(0);
  expect(await child.stop('SIGINT')).toBe(1);
});

it('it does not take the emptied reply to a POST for a filtered one', async () => {
  stack.api.answer = (_, response) => response.writeHead(200, { 'content-type': 'text/csv' }).end('cost\n41.27');
  const { stdout } = await stack.cli(['doctor', `${stack.url}${SEARCH}/items/1/click`, '--data', '{}']);
  expect(stdout).toMatch(/^failed +fields +The reply cannot be filtered/m);
});
