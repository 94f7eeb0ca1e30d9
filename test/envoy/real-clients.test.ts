import { createRequire } from 'node:module';
import { describe, expect, it } from 'vitest';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { GOD, useStack } from '../support/stack.ts';
import { ENVOYS } from '../support/versions.ts';

const require = createRequire(import.meta.url);
const {
  default: apisearch,
  Query,
  SortBy,
  ScoreStrategies,
  ScoreStrategy,
  ItemUUID,
  Coordinate,
} = require('apisearch');
const { IndexUUID } = require('apisearch/lib/Model/IndexUUID');

describe.each(ENVOYS)('through Envoy %s', (envoy) => {
  const stack = useStack({ envoy });

  describe('the npm package apisearch', () => {
    const storefront = async () =>
      apisearch.createRepository({
        app_id: 'shop',
        index_id: 'products',
        token: await stack.token(
          { restricted_fields: ['metadata.cost', 'indexed_metadata.cost'] },
          { endpoints: ['query'], indices: ['products'] },
        ),
        options: { endpoint: stack.url, timeout: 30_000, override_queries: false },
      });

    it.each(
      Object.entries({
        'plain text': () => Query.create('shoe'),
        'awkward text': () => Query.create('50% off + "größe" = #1 {a} 😀'),
        'two braces': () => Query.create('lamp {{'),
        facets: () =>
          Query.create('shoe')
            .filterBy('brand', 'brand', ['acme'])
            .filterByRange('price', 'price', [], ['10..50'])
            .aggregateBy('color', 'color', 8)
            .filterUniverseByTypes(['product'])
            .filterByIds(['1']),
        sorting: () =>
          Query.createMatchAll().sortBy(SortBy.create().byFieldValue('price', 'asc').byValue({ type: 'score' })),
        nearby: () =>
          Query.createLocated(new Coordinate(41, 2), 'shoe').sortBy(
            SortBy.create().byValue({ type: 'distance', unit: 'km' }),
          ),
        scoring: () =>
          Query.create('shoe').setScoreStrategies(
            ScoreStrategies.createEmpty().addScoreStrategy(ScoreStrategy.createFieldBoosting('rating')),
          ),
        searching: () =>
          Query.create('shoe')
            .setSearchableFields(['searchable_metadata.title^3'])
            .enableHighlights()
            .setFields(['metadata.*'])
            .excludeUUID(new ItemUUID('2', 'product')),
        subqueries: () => Query.createMultiquery({ a: Query.create('shoe'), b: Query.create('sock') }),
      }),
    )('sends a query with %s, which arrives untouched', async (_, build) => {
      const result = await (await storefront()).query(build());
      expect(result.getFirstItem().getMetadata()).toEqual({ title: 'Trail shoe' });
      const guarded = stack.api.last.url;

      const options = { endpoint: stack.api.url, timeout: 30_000, override_queries: false };
      await apisearch
        .createRepository({ app_id: 'shop', index_id: 'products', token: 'direct', options })
        .query(build());
      expect(`${guarded}&token=direct`).toBe(stack.api.last.url);
    });

    it('reports a click on an item whose id has a semicolon, in its own index only', async () => {
      const token = await stack.token({}, { endpoints: ['interactions'], indices: ['products'] });
      const options = { endpoint: stack.url, timeout: 30_000 };
      const repository = apisearch.createRepository({ app_id: 'shop', index_id: 'products', token, options });
      const click = (index) =>
        repository.pushInteraction(
          IndexUUID.createById(index),
          new ItemUUID('a;b', 'product'),
          'u',
          'shoe',
          'cli',
          '',
          '',
          1,
        );
      await click('products');
      expect(stack.api.last.url).toContain('/products/items/a;b~product/interaction/cli');
      await expect(click('products;x')).rejects.toThrow();
      expect(stack.api.count).toBe(1);
    });

    it('reads the message of a 401', async () => {
      const repository = await storefront();
      await stack.client.flushall();
      await expect(repository.query(Query.createMatchAll())).rejects.toMatchObject({
        message: 'This token is not known here.',
      });
    });

    it('throws on a 403, for which it has no error of its own', async () => {
      const query = Query.createMatchAll().aggregateBy('cost', 'cost', 8);
      await expect((await storefront()).query(query)).rejects.toMatchObject({ message: 'Unknown error.' });
      expect(stack.api.count).toBe(0);
    });
  });

  it("the PHP client's requests create, list and delete tokens", async () => {
    const php = (method, path, body = []) =>
      stack.send(`/v1/php${path}?`, {
        method,
        body,
        headers: { 'Apisearch-Token-Id': GOD, 'Apisearch-App-Id': 'php', 'Content-Type': 'application/json' },
      });
    const token = (id) => ({
      uuid: { id },
      app_uuid: { id: 'php' },
      created_at: 1_700_000_000,
      updated_at: 1_700_000_000,
      indices: [],
      endpoints: [],
      plugins: [],
      ttl: 60,
      metadata: [],
    });
    const works = async (secret) => (await stack.ask(secret, '/v1/php')).status === 200;

    for (const id of ['12345', '67890']) expect((await php('PUT', `/tokens/${id}`, token(id))).status).toBe(200);
    expect(await works('12345')).toBe(true);
    expect((await php('DELETE', '/tokens/12345')).status).toBe(200);
    expect((await php('GET', '/tokens')).json).toEqual([{ ...token(fingerprintOf('67890')), metadata: {} }]);
    expect((await php('DELETE', '/tokens')).status).toBe(200);
    expect([await works('12345'), await works('67890')]).toEqual([false, false]);
  });
});
