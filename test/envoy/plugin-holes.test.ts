// The ways around Apisearch's security plugin, each shown closed.
import { describe, expect, it } from 'vitest';
import { answerJson, HIDDEN, product } from '../support/api.ts';
import { repeat, tally } from '../support/client.ts';
import { clearOfWindowEnd } from '../support/clock.ts';
import { everythingIn } from '../support/redis.ts';
import { GOD, SEARCH, useStack } from '../support/stack.ts';
import { ENVOYS } from '../support/versions.ts';

const inUrl = (query) => `${SEARCH}?query=${encodeURIComponent(JSON.stringify(query))}`;

describe.each(ENVOYS)('through Envoy %s', (envoy) => {
  const stack = useStack({ envoy });

  it('a request refused by one limit does not use up another', async () => {
    await clearOfWindowEnd(3600, 30);
    const secret = await stack.token({ requests_limit: ['1MM', '2/h'] });
    expect(tally(await repeat(10, 1, () => stack.ask(secret)))).toEqual({ 200: 2, '429 limit_exceeded': 8 });
    expect(await stack.used(secret)).toEqual({ h: 2, life: 2 });
  });

  it('a limit with a typo is refused, instead of meaning no limit', async () => {
    const body = { metadata: { requests_limit: ['ten/s'] } };
    expect((await stack.ask(GOD, '/v1/shop/tokens/typo', { method: 'PUT', body })).outcome).toBe('400 bad_request');
    expect((await stack.ask('typo')).outcome).toBe('401 token_unknown');
  });

  it('a referrer pattern matches the host, not the whole URL', async () => {
    const secret = await stack.token({ http_referrers: ['shop.example', '*.shop.example'] });
    const from = async (referer) => (await stack.ask(secret, SEARCH, { headers: { referer } })).outcome;
    expect([await from('https://evil.test/x.shop.example'), await from('https://shop.example/')]).toEqual([
      '403 referrer_denied',
      '200',
    ]);
  });

  it('a caller cannot widen allowed_fields with its own fields', async () => {
    const reply = await stack.ask(
      await stack.token({ allowed_fields: ['metadata.title'] }),
      inUrl({ fields: ['metadata.cost', '*'] }),
    );
    expect(reply.json.items[0].metadata).toEqual({ title: 'Trail shoe' });
  });

  describe('a restricted field does not show through', () => {
    const hiding = () =>
      stack.token({
        restricted_fields: ['indexed_metadata.cost', 'searchable_metadata.notes'],
        requests_limit: ['99'],
      });
    const field = 'indexed_metadata.cost';

    it.each([
      ['aggregate', { aggregations: { a: { name: 'a', field } } }],
      ['filter on', { filters: { a: { field, values: ['0..10'], filter_type: 'range' } } }],
      ['sort by', { subqueries: { a: { sort: [{ field }] } } }],
      [
        'score by',
        { score_strategies: { score_strategies: [{ type: 'field_value', configuration: { field: 'cost' } }] } },
      ],
      ['search', { q: '12', searchable_fields: [`${field}^2`] }],
    ])('a query that would %s it', async (verb, query) => {
      const secret = await hiding();
      const replies = [
        await stack.ask(secret, inUrl(query)),
        await stack.ask(secret, SEARCH, { body: query }),
        await stack.ask(secret, SEARCH, {
          body: query,
          headers: { 'transfer-encoding': 'chunked', 'content-encoding': 'gzip' },
        }),
        await stack.ask(secret, `${SEARCH}/similar-items`, { body: { query } }),
        await stack.ask(secret, `${SEARCH}?x=cost`, { body: JSON.stringify(query).replace('cost', '{{x}}') }),
      ];
      expect(tally(replies)).toEqual({ '403 field_denied': 5 });
      expect(replies[0].json.message).toBe(`This token may not ${verb} "${field}".`);
      expect([stack.api.count, await stack.used(secret)]).toEqual([0, {}]);
    });

    it('a script, an update or an export', async () => {
      const secret = await hiding();
      const replies = [
        await stack.ask(secret, inUrl({ sort: [{ type: 'function', function: 'doc.x' }] })),
        await stack.ask(secret, `${SEARCH}/items/update-by-query`, {
          method: 'POST',
          body: { query: {}, changes: [] },
        }),
        await stack.ask(secret, `${SEARCH}/%65xport/`),
      ];
      expect(tally(replies)).toEqual({ '403 field_denied': 3 });
    });

    it.each(['metadata.author', 'author', 'metadata.*'])(
      'a field of objects that is restricted as %s',
      async (path) => {
        const indexed_metadata = {
          author: [{ id: 7, name: HIDDEN }],
          author_data: [`id##7~~name##${HIDDEN}`],
          brand: 'Acme',
        };
        const secret = await stack.token({ restricted_fields: [path] });
        stack.api.answer = answerJson({
          items: [{ indexed_metadata, metadata: { author: JSON.stringify(indexed_metadata.author) } }],
        });
        const reply = await stack.ask(secret, SEARCH, {
          body: { filters: { a: { field: 'indexed_metadata.brand' } } },
        });
        expect([reply.json.items[0].indexed_metadata, reply.text.includes(HIDDEN)]).toEqual([{ brand: 'Acme' }, false]);
        if (path.includes('*')) return;
        const body = { aggregations: { a: { field: 'indexed_metadata.author' } } };
        expect((await stack.ask(secret, SEARCH, { body })).outcome).toBe('403 field_denied');
      },
    );

    it('a highlight', async () => {
      stack.api.answer = answerJson({
        items: [{ uuid: product().uuid, highlights: { notes: HIDDEN, title: 'shoe' } }],
      });
      expect((await stack.ask(await hiding())).json.items[0].highlights).toEqual({ title: 'shoe' });
    });

    it('a query too long to read, while one of exactly 64 KiB is read', async () => {
      const padded = (size) => JSON.stringify({ sort: [{ field }] }).padStart(size);
      const headers = { 'x-envoy-auth-partial-body': 'false' };
      const outcome = async (size) =>
        (await stack.ask(await hiding(), SEARCH, { body: padded(size), headers })).outcome;
      expect([await outcome(65_536), await outcome(65_537), await outcome(500_000)]).toEqual([
        '403 field_denied',
        '413 query_too_large',
        '413 query_too_large',
      ]);
    });

    it('a body of a stated length that Envoy was not told to send', async () => {
      const blind = await stack.addEnvoy({ edit: ({ authz }) => delete authz.with_request_body });
      const body = { sort: [{ field }] };
      expect((await blind.ask(await hiding(), SEARCH, { body })).outcome).toBe('500 internal');
    });
  });

  it('an index-limited token gets neither * nor, by a subquery, another index', async () => {
    const secret = await stack.token({}, { indices: ['products'] });
    const replies = [
      await stack.ask(secret, '/v1/shop/indices/*'),
      await stack.ask(secret, '/v1/shop/indices/products,*'),
      await stack.ask(secret, '/v1/shop'),
      await stack.ask(secret, inUrl({ index_uuid: { id: '*' } })),
      await stack.ask(secret, `${inUrl({ subqueries: { a: { index_uuid: { id: '{{x}}' } } } })}&x=orders`),
    ];
    expect(tally(replies)).toEqual({ '403 index_denied': 5 });
  });

  it('a limited token with no endpoints cannot manage tokens, under any spelling', async () => {
    const secret = await stack.token({ requests_limit: ['100'] });
    const lines = [
      `PUT /v1/shop/tokens/${secret}`,
      'GET /v1/shop/tokens/',
      'GET /v1/shop/%74okens',
      'POST /v1/shop/tokens/x?_method=PUT',
      'GET /index.php/v1/shop/tokens',
    ];
    const replies = await Promise.all(
      lines.map((line) => line.split(' ')).map(([method, path]) => stack.ask(secret, path, { method, body: {} })),
    );
    expect(tally(replies)).toEqual({ '403 endpoint_denied': 5 });
  });

  it("a token route that Envoy would not know does not reach the API with the caller's secret", async () => {
    const reply = await stack.ask(GOD, '/v1/shop/%74okens/x', { method: 'PUT', body: {} });
    expect([reply.outcome, stack.api.count]).toEqual(['400 bad_request', 0]);
  });

  it('no error, log, metric, key or stored value holds a secret', async () => {
    const secret = 'needle-in-the-haystack';
    const path = `/v1/shop/tokens/${secret}`;
    const askUnknown = () => stack.ask(`${secret}-unknown`, SEARCH, { headers: { 'x-request-id': 'the-last' } });
    const replies = [
      await stack.ask(GOD, path, {
        method: 'PUT',
        body: { metadata: { requests_limit: ['1'], http_referrers: 'shop.example' } },
      }),
      await stack.ask(GOD, path, { method: 'PUT', body: `{"uuid":"${secret}" oops` }),
      await stack.ask(GOD, `/v1/other/tokens/${secret}`, { method: 'PUT', body: {} }),
      await stack.ask(GOD, '/v1/shop/tokens'),
      await stack.ask(secret, SEARCH, { headers: { referer: `https://evil.test/?token=${secret}` } }),
      ...(await repeat(2, 1, () =>
        stack.send(`${SEARCH}?token=${secret}`, { headers: { referer: 'https://shop.example' } }),
      )),
      await askUnknown(),
    ];
    expect(replies.map(({ status }) => status)).toEqual([200, 400, 409, 200, 403, 200, 429, 401]);
    // The log takes only so many refusals a second, and earlier tests may have used those up.
    await expect.poll(() => askUnknown().then(() => stack.tollgate.child.output)).toContain('the-last');

    const stored = await everythingIn(stack.client);
    const metrics = await (await fetch(`http://127.0.0.1:${stack.tollgate.metrics.port}/metrics`)).text();
    const everything = JSON.stringify([
      replies.map(({ text, headers }) => [text, headers]),
      stored,
      metrics,
      stack.tollgate.child.output,
    ]);
    expect(everything).not.toMatch(/needle|god-secret|upstream-secret/);
  });
});
