import { describe, expect, it } from 'vitest';
import { startPython } from './python.ts';
import { HIDES_COST, showsCost, useShop } from './shop.ts';

describe('Django REST framework, in the generic profile', () => {
  const shop = useShop(() => startPython('shop_django.py'), 'generic');

  it('a client that follows its links gets every page through the proxy, without a cost', async () => {
    const secret = await shop.token({ ...HIDES_COST, requests_limit: ['9'] });
    const first = await shop.call(secret, '/products/');
    expect(first.json.next.startsWith(`${shop.url}/products/?cursor=`)).toBe(true);
    const second = await (await fetch(first.json.next, { headers: { 'x-api-key': secret } })).json();
    expect([showsCost(first), second.results, await shop.used(secret)]).toEqual([
      false,
      [{ id: 3, title: 'Socks', price: 14.9 }],
      { life: 2 },
    ]);
  });

  it('doctor finds that cost misses the envelope, though it holds for one product', async () => {
    const rules = { restricted_fields: ['cost'] };
    expect(await shop.doctor(rules, '/products/1/')).toBe('');
    expect(await shop.doctor(rules, '/products/')).toContain(
      `A hidden name is left at "results.cost". Use --restrict '**.cost'.`,
    );
  });

  it('doctor finds the value inside a cursor', async () => {
    expect(await shop.doctor(HIDES_COST, '/products/?ordering=cost')).toMatch(
      /^token values: The value of "results.cost" still shows in "next"\..*parameters/,
    );
  });

  it('doctor finds links that name the API itself', async () => {
    const { url } = await shop.addEnvoy({ flags: { upstreamHost: 'upstream' } });
    expect((await shop.cli(['doctor', `${url}/products/`])).stdout).toMatch(/failed +links .*leads round the proxy/);
  });
});

describe('Django REST framework, in its example profile', () => {
  const shop = useShop(() => startPython('shop_django.py'), 'profiles/examples/django.yaml');

  describe.each([{ restricted_fields: ['cost'] }, { allowed_fields: ['id', 'title', 'price'] }])(
    'a token with %j',
    (rules) => {
      it.each([
        '/products/?ordering=cost',
        '/products/?ordering=title,-cost',
        '/products.json?ordering= cost',
        '/products/?cost__gt=40',
        '/products/?cost=41.27',
      ])('is refused %s', async (path) => {
        expect((await shop.call({}, path)).status).toBe(200);
        expect((await shop.call(rules, path)).outcome).toBe('403 field_denied');
      });

      it.each([
        '/products/?ordering=-price',
        '/products/?price__gt=50&search=shoe',
        '/products/1/',
        '/products.json',
        '/products/1.json',
      ])('gets %s, without a cost', async (path) => {
        const reply = await shop.call(rules, path);
        expect([reply.status, showsCost(reply), reply.text.includes('Shoe')]).toEqual([200, false, true]);
      });

      it('is told what went wrong', async () => {
        expect((await shop.call(rules, '/products/9/')).json.detail).toMatch(/^No Product matches/);
      });
    },
  );
});

describe('Datasette', () => {
  const shop = useShop(() => startPython('shop_datasette.py'), 'generic');

  it('doctor says that rows by position cannot be hidden', async () => {
    expect(await shop.doctor(HIDES_COST, '/shop/products.json')).toContain('Rows by position cannot be hidden');
  });

  it('rows as objects are filtered, and CSV is not let by', async () => {
    expect((await shop.call(HIDES_COST, '/shop/products.json?_shape=array')).json).toEqual([
      { id: 1, title: 'Shoe', price: 89.5 },
    ]);
    expect((await shop.call(HIDES_COST, '/shop/products.csv')).outcome).toBe('502 unfilterable');
  });
});
