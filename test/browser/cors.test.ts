import { createRequire } from 'node:module';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { answerJson, product, startApi } from '../support/api.ts';
import { SEARCH, useStack } from '../support/stack.ts';
import { useBrowser } from './browser.ts';

const stack = useStack();
const parts = useBrowser();

beforeAll(async () => {
  parts.site = await startApi();
  parts.site.answer = answerJson('<title>Shop</title>', 200, { 'content-type': 'text/html' });
});
afterAll(() => parts.site?.stop());

/** A page on `host`, and an API that does CORS as Apisearch does. */
async function pageOn(host) {
  const methods = [];
  stack.api.answer = (request, response) => {
    methods.push(request.method);
    const cors = { 'access-control-allow-origin': request.headers.origin, vary: 'Origin' };
    if (request.method !== 'OPTIONS') answerJson({ total_hits: 1, items: [product()] }, 200, cors)(request, response);
    else
      response
        .writeHead(204, {
          ...cors,
          'access-control-allow-headers': 'Content-Encoding, Content-Type, Authorization',
          'access-control-max-age': 0,
        })
        .end();
  };
  const page = await parts.browser.newPage();
  await page.goto(parts.site.url.replace('127.0.0.1', host));

  // The header makes the browser send a preflight first.
  const search = (secret) =>
    page.evaluate(
      async ([url, token]) => {
        const reply = await fetch(url, { headers: { 'Apisearch-Token-Id': token } });
        const [limit, remaining, retryAfter] = ['RateLimit-Limit', 'RateLimit-Remaining', 'Retry-After'].map((name) =>
          reply.headers.get(name),
        );
        return { status: reply.status, body: await reply.json(), limit, remaining, retryAfter };
      },
      [stack.url + SEARCH, secret],
    );
  return { page, search, methods };
}

const shopToken = () =>
  stack.token({ http_referrers: ['shop.example'], requests_limit: ['2/y'], restricted_fields: ['metadata.cost'] });

it('a page on a listed site gets its results, then its 429, and reads the limit headers of both', async () => {
  const { search, methods } = await pageOn('shop.example');
  const secret = await shopToken();
  const first = await search(secret);
  expect(first).toMatchObject({ status: 200, limit: '2', remaining: '1' });
  expect(first.body.items[0].metadata).toEqual({ title: 'Trail shoe' });

  await search(secret);
  expect(await search(secret)).toMatchObject({
    status: 429,
    body: { reason: 'limit_exceeded' },
    remaining: '0',
    retryAfter: expect.stringMatching(/^\d+$/),
  });
  expect(methods).toEqual(['OPTIONS', 'GET', 'OPTIONS', 'GET', 'OPTIONS']);
});

it('a page on another site reads its 403 and the limit headers, and spends nothing', async () => {
  const { search, methods } = await pageOn('other.example');
  const secret = await shopToken();
  expect(await search(secret)).toMatchObject({
    status: 403,
    body: { reason: 'referrer_denied' },
    limit: '2',
    remaining: '2',
    retryAfter: null,
  });
  expect([methods, await stack.used(secret)]).toEqual([['OPTIONS'], {}]);
});

it("Apisearch's own browser bundle queries through Envoy", async () => {
  const { page } = await pageOn('shop.example');
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve('apisearch/dist/apisearch.min.js') });
  const metadata = await page.evaluate(
    async ([endpoint, token]) => {
      const client = window.apisearch.default ?? window.apisearch;
      const repository = client.createRepository({
        app_id: 'shop',
        index_id: 'products',
        token,
        options: { endpoint, timeout: 30_000 },
      });
      return (await repository.query(client.createQuery('50% off + "größe"'))).getFirstItem().getMetadata();
    },
    [stack.url, await shopToken()],
  );
  expect(metadata).toEqual({ title: 'Trail shoe' });
});
