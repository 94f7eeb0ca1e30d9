import { describe, expect, it } from 'vitest';
import { send } from '../support/client.ts';
import { scratchFile } from '../support/resources.ts';
import { runTollgate } from '../support/tollgate.ts';
import { startPython } from './python.ts';
import { showsCost, useShop } from './shop.ts';

let printed = {};

async function profileOf(server) {
  const description = scratchFile('openapi.json', (await send(server.address, '/openapi.json')).text);
  printed = await runTollgate(['profile', 'from-openapi', description, '--item', 'Product']);
  return scratchFile('profile.yaml', printed.stdout);
}

describe('FastAPI, in the profile made from its own OpenAPI file', () => {
  const shop = useShop(() => startPython('shop_fastapi.py'), profileOf);

  it('the command names what it could not decide', () => {
    expect([printed.code, ...printed.stderr.trim().split('\n')]).toEqual([
      0,
      expect.stringMatching(/list_products_products_get: .* parameter "cheap"/),
      expect.stringMatching(/report_report_get: .* has no schema/),
      expect.stringMatching(/export_products_export_get: .*"text\/plain"/),
    ]);
    expect(printed.stdout.match(/# UNDECIDED/g)).toHaveLength(3);
  });

  describe.each([{ restricted_fields: ['cost'] }, { allowed_fields: ['id', 'title', 'price', 'related'] }])(
    'a token with %j',
    (rules) => {
      it.each([
        ['/products?sort=price&order=desc&max_price=100&limit=5&q=S'],
        ['/products/1'],
        ['/products/by-title'],
        ['/reviews'],
        ['/products/search', { body: { q: 'cost', sort: 'title' } }],
      ])('gets %s, without a cost at any depth', async (path, options = {}) => {
        const [open, limited] = [await shop.call({}, path, options), await shop.call(rules, path, options)];
        expect(showsCost(open)).toBe(true);
        expect(limited.text).toBe(open.text.replace(/,"cost":[\d.]+/g, ''));
      });

      it.each([
        ['/products?sort=cost'],
        ['/products?min_cost=40'],
        ['/products?cheap=true'],
        ['/products/search', { body: { sort: 'cost' } }],
        ['/products/export'],
        ['/report'],
      ])('is refused %s', async (path, options = {}) => {
        expect([(await shop.call({}, path, options)).status, (await shop.call(rules, path, options)).outcome]).toEqual([
          200,
          '403 field_denied',
        ]);
      });

      it('may write, and is told what was wrong', async () => {
        const post = (body) => shop.call(rules, '/products', { body });
        expect((await post({ title: 'Hat', price: 9, cost: 3.19 })).json).toEqual({
          id: 4,
          title: 'Hat',
          price: 9,
          related: [],
        });
        expect((await post({ title: 'Shoe', price: 9, cost: 1 })).json).toEqual({ detail: 'That title is taken' });
        expect((await post({ title: 'Hat', cost: 1 })).json.detail).toMatchObject([
          { type: 'missing', loc: ['body', 'price'], msg: 'Field required' },
        ]);
        expect((await shop.call(rules, '/products/9')).json).toEqual({ detail: 'No such product' });
      });
    },
  );

  it('its tags are endpoints, its redirect leads through the proxy, and doctor passes', async () => {
    const secret = await shop.token({}, { endpoints: ['catalog'] });
    expect([(await shop.call(secret, '/products/1')).status, (await shop.call(secret, '/reviews')).status]).toEqual([
      200, 403,
    ]);
    expect((await shop.call(secret, '/products/')).headers.location).toBe(`${shop.url}/products`);
    expect(await shop.doctor({ restricted_fields: ['cost'] }, '/products')).toBe('');
  });
});
