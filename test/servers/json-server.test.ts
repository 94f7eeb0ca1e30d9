import { createServer } from 'node:http';
import jsonServer from 'json-server';
import { describe, expect, it } from 'vitest';
import { HIDES_COST, listening, PRODUCTS, showsCost, useShop } from './shop.ts';

function start() {
  const reviews = [{ id: 1, productId: 1, stars: 5 }];
  const app = jsonServer.create().use(jsonServer.router({ products: structuredClone(PRODUCTS), reviews }));
  return listening(createServer(app));
}

describe('json-server, in the generic profile', () => {
  const shop = useShop(start, 'generic');
  const READS = [
    '/products',
    '/products/1',
    '/reviews?_expand=product',
    '/products/1?_embed=reviews',
    '/db',
    '/products?_page=1&_limit=2',
  ];

  it.each(READS)('%s keeps its titles, and loses every cost', async (path) => {
    const [open, limited] = [await shop.call({}, path), await shop.call(HIDES_COST, path)];
    expect([showsCost(open), showsCost(limited), limited.text.includes('Shoe')]).toEqual([true, false, true]);
  });

  it('its Link leads through the proxy', async () => {
    expect((await shop.call(HIDES_COST, '/products?_page=1&_limit=1')).headers.link).toContain(
      `<${shop.url}/products?_page=2`,
    );
  });

  it('JSONP is not let by', async () => {
    const { json } = await shop.call(HIDES_COST, '/products?callback=f');
    expect(json).toMatchObject({ reason: 'unfilterable', message: expect.stringContaining('"text/javascript"') });
  });

  it.each([
    ['cost', '/reviews?_expand=product'],
    ['*.cost', '/products/1'],
  ])('doctor finds that %s misses %s, and gives the rule that works', async (rule, path) => {
    const found = await shop.doctor({ restricted_fields: [rule] }, path);
    expect(found).toMatch(/^token rules: Nothing .* Use --restrict '\*\*\.cost'\.\ntoken keys: /);
    expect(await shop.doctor(HIDES_COST, path)).toBe('');
  });

  it('doctor finds a misspelled allow rule', async () => {
    expect(await shop.doctor({ allowed_fields: ['Title', 'price'] }, '/products')).toMatch(
      /matches "Title"\. Use --allow '\*\*\.title'\.$/,
    );
  });
});

describe('json-server, in its example profile', () => {
  const shop = useShop(start, 'profiles/examples/json-server.yaml');

  it.each([
    '_sort=title,cost',
    'cost=41.27',
    'cost_gte=40',
    'cost_like=^41',
    'cost_unknown=1',
    'cost[]=41.27',
    '%63ost=41.27',
    'product.cost_lte=5',
    'q=41.27',
    'title=a;cost=1',
  ])('?%s is refused', async (query) => {
    expect(
      (await shop.send(`/products?${query}`, { headers: { 'x-api-key': await shop.token(HIDES_COST) } })).outcome,
    ).toBe('403 field_denied');
  });

  it('other sorts, filters and writes work', async () => {
    const { json } = await shop.call(HIDES_COST, '/products?_sort=price&_order=desc&price_lte=100&title_like=S|cost');
    expect(json.map(({ title }) => title)).toEqual(['Shoe', 'Socks']);
    expect((await shop.call(HIDES_COST, '/products/2', { method: 'PATCH', body: { title: 'Coat' } })).json).toEqual({
      id: 2,
      title: 'Coat',
      price: 129.5,
    });
  });

  it('doctor passes', async () => expect(await shop.doctor(HIDES_COST, '/products')).toBe(''));
});
