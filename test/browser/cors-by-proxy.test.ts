// An API that knows nothing of CORS, called by a real browser.

import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { answerJson, product, startApi } from '../support/api.ts';
import { EVERY_WIRING, startSite } from '../support/site.ts';
import { useBrowser } from './browser.ts';

const parts = useBrowser();
beforeAll(async () => {
  Object.assign(parts, { api: await startApi(), pages: await startApi() });
  parts.pages.answer = answerJson('<title>Shop</title>', 200, { 'content-type': 'text/html' });
});
beforeEach(() => void parts.api.reset());
afterAll(() => [parts.api, parts.pages].forEach((server) => void server?.stop()));

const originOf = (host) => parts.pages.url.replace('127.0.0.1', host);

describe.each(EVERY_WIRING)('through Envoy $envoy, with Check over $checkOver', (wiring) => {
  const site = {};
  beforeAll(async () => {
    const cors = [originOf('shop.example'), originOf('*.shop.example')];
    const apis = { shop: { upstream: parts.api.url, cors }, closed: { upstream: parts.api.url, prefix: '/closed' } };
    Object.assign(site, await startSite({ apis }, wiring));
  });
  afterAll(() => site.stop?.());

  /** A PUT with a key and a JSON body, for each of which the browser asks first. */
  async function putFrom(host, secret, path = '/items/1') {
    const page = await parts.browser.newPage();
    await page.goto(originOf(host));
    const put = async ([url, token]) => {
      const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
      const reply = await fetch(url, { method: 'PUT', headers, body: '{}' }).catch(() => undefined);
      const seen = ['ratelimit-remaining', 'x-total'].map((name) => reply?.headers.get(name));
      return reply ? [reply.status, ...seen, await reply.json()] : 'blocked';
    };
    return page.evaluate(put, [site.url + path, secret]).finally(() => page.close());
  }

  it('a listed page reads the filtered reply, its headers and each refusal, and the API sees no preflight', async () => {
    parts.api.answer = answerJson(product().metadata, 200, { 'x-total': '7' });
    const secret = await site.token('--limit 2 --restrict cost');
    expect(await putFrom('shop.example', secret)).toEqual([200, '1', '7', { title: 'Trail shoe' }]);
    expect(await putFrom('eu.shop.example', secret)).toEqual([200, '0', '7', { title: 'Trail shoe' }]);
    expect(await putFrom('shop.example', secret)).toMatchObject([429, '0', null, { reason: 'limit_exceeded' }]);
    expect(await putFrom('shop.example', 'unknown')).toMatchObject([401, null, null, { reason: 'token_unknown' }]);
    expect(parts.api.count).toBe(2);
  });

  it('another page, and a listed one on another API, is blocked before it can spend', async () => {
    const secret = await site.token('--limit 1');
    for (const host of ['other.example', 'myshop.example']) expect(await putFrom(host, secret)).toBe('blocked');
    expect(await putFrom('shop.example', secret, '/closed/items/1')).toBe('blocked');
    expect((await site.ask(secret, '/items')).outcome).toBe('200');
  });
});
