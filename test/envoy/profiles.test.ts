import { describe, expect, it } from 'vitest';
import { answerJson, HIDDEN } from '../support/api.ts';
import { send } from '../support/client.ts';
import { GOD, UPSTREAM_TOKEN, useStack } from '../support/stack.ts';
import { OVER_GRPC } from '../support/versions.ts';

const bearer = (secret, options = {}) => ({ ...options, headers: { authorization: `Bearer ${secret}` } });

describe('generic', () => {
  const stack = useStack({ env: { TOLLGATE_PROFILE: 'generic' } });

  it('takes a bearer token or an API key, and sends the upstream token instead', async () => {
    const secret = await stack.token();
    for (const headers of [{ authorization: `bearer  ${secret}` }, { 'x-api-key': secret }]) {
      expect((await stack.send('/anything?token=theirs', { headers })).outcome).toBe('200');
      expect(stack.api.last).toMatchObject({
        url: '/anything?token=theirs',
        headers: { authorization: `Bearer ${UPSTREAM_TOKEN}` },
      });
      expect(JSON.stringify(stack.api.last)).not.toContain(secret);
    }
  });

  it("beside the user's own bearer token, names both headers and the way out", async () => {
    const { json } = await stack.send('/', {
      headers: { authorization: 'Bearer a.jwt', 'x-api-key': await stack.token() },
    });
    expect(json.message).toMatch(/the authorization header \(Bearer\) and the x-api-key header\. .* "credentials"/);
  });

  it('asks for a bearer token', async () => {
    const reply = await stack.send('/', { headers: { authorization: 'Basic dTpw' } });
    expect(reply).toMatchObject({ outcome: '401 token_missing', headers: { 'www-authenticate': 'Bearer' } });
  });

  it('a preflight gets the CORS headers, but not the data of an API that ignores the method', async () => {
    stack.api.answer = answerJson({ cost: HIDDEN }, 200, { 'access-control-allow-origin': '*', etag: '"1"' });
    const headers = { origin: 'https://any.example', 'access-control-request-method': 'GET' };
    const reply = await stack.send('/orders', { method: 'OPTIONS', headers });
    expect([reply.status, reply.text, reply.headers.etag]).toEqual([200, '', undefined]);
    expect(reply.headers).toMatchObject({
      'access-control-allow-origin': '*',
      'access-control-allow-headers': 'authorization, x-api-key',
    });
  });

  it('scopes by method and path', async () => {
    const secret = await stack.token({}, { endpoints: ['GET /orders/*'] });
    const outcome = async (path, method) => (await stack.send(path, bearer(secret, { method }))).status;
    expect([
      await outcome('/orders/1'),
      await outcome('/orders/1', 'DELETE'),
      await outcome('/users/1'),
      await outcome('/orders/../users'),
    ]).toEqual([200, 403, 403, 400]);
  });

  it('filters from the root, and gives a fault its own status', async () => {
    const secret = await stack.token({ restricted_fields: ['customer.email'] });
    stack.api.answer = answerJson([{ id: 1, customer: { name: 'A', email: HIDDEN } }]);
    expect((await stack.send('/orders', bearer(secret))).json).toEqual([{ id: 1, customer: { name: 'A' } }]);
    stack.api.answer = answerJson(HIDDEN, 200, { 'content-type': 'text/csv' });
    expect((await stack.send('/orders', bearer(secret))).outcome).toBe('502 unfilterable');
  });

  it('keeps the token API on the admin address alone', async () => {
    await stack.send('/v1/default/tokens', bearer(GOD));
    expect(stack.api.count).toBe(1);
    expect((await send(stack.tollgate.admin, '/v1/default/tokens', bearer(GOD))).json).toEqual([]);
  });

  it("lets Envoy's route table name a route", async () => {
    const type = 'type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute';
    const named = await stack.addEnvoy({
      flags: OVER_GRPC,
      edit({ manager }) {
        const { routes } = manager.route_config.virtual_hosts[0];
        const perRoute = { '@type': type, check_settings: { context_extensions: { 'tollgate-route': 'reports' } } };
        routes.unshift({
          ...routes.at(-1),
          match: { prefix: '/reports' },
          typed_per_filter_config: { 'envoy.filters.http.ext_authz': perRoute },
        });
      },
    });
    const secret = await stack.token({}, { endpoints: ['reports'] });
    expect((await named.send('/reports/2', bearer(secret))).outcome).toBe('200');
    expect(
      (await named.send('/orders', { headers: { 'x-api-key': secret, 'tollgate-route': 'reports' } })).outcome,
    ).toBe('403 endpoint_denied');
    expect(await stack.tollgate.metric('tollgate_checks_total', 'route="reports"')).toBe(1);
  });
});

describe('generic, without an upstream token', () => {
  const stack = useStack({ env: { TOLLGATE_PROFILE: 'generic', TOLLGATE_UPSTREAM_TOKEN: '' } });

  it("removes our credential, and leaves the API's own", async () => {
    const secret = await stack.token();
    await stack.send('/', bearer(secret));
    expect(stack.api.last.headers.authorization).toBeUndefined();
    await stack.send('/', { headers: { 'x-api-key': secret, authorization: 'Basic dTpw' } });
    expect([stack.api.last.headers.authorization, stack.api.last.headers['x-api-key']]).toEqual([
      'Basic dTpw',
      undefined,
    ]);
  });
});

describe('the REST example', () => {
  const stack = useStack({ env: { TOLLGATE_PROFILE: 'profiles/examples/rest.yaml' } });

  it('has a public route, which gets no upstream token', async () => {
    expect((await stack.send('/status')).outcome).toBe('200');
    expect(stack.api.last.headers['x-internal-key']).toBeUndefined();
  });

  it('keeps tenants and verbs apart', async () => {
    const secret = await stack.token({}, { endpoints: ['read'] });
    expect((await stack.send(`/shops/shop/products?api_key=${secret}&page=2`)).outcome).toBe('200');
    expect(stack.api.last).toMatchObject({
      url: '/shops/shop/products?page=2',
      headers: { 'x-internal-key': UPSTREAM_TOKEN },
    });
    expect((await stack.send('/shops/other/products', bearer(secret))).outcome).toBe('401 token_unknown');
    expect((await stack.send('/shops/shop/products/1', bearer(secret, { method: 'PUT' }))).outcome).toBe(
      '403 endpoint_denied',
    );
  });

  it('filters one item or a list, with what follows a hidden field', async () => {
    const secret = await stack.token({ restricted_fields: ['cost', 'id'] });
    const item = { id: 1, title: 'Shoe', cost: HIDDEN, margin: HIDDEN };
    for (const wrap of [(each) => each, (each) => [each]]) {
      stack.api.answer = answerJson({ data: wrap(item), meta: { cost: 1 } });
      expect((await stack.send('/shops/shop/products', bearer(secret))).json).toEqual({
        data: wrap({ id: 1, title: 'Shoe' }),
        meta: { cost: 1 },
      });
    }
    expect((await stack.send('/shops/shop/products.csv', bearer(secret))).outcome).toBe('403 field_denied');
  });
});

describe('the Meilisearch example', () => {
  const stack = useStack({ env: { TOLLGATE_PROFILE: 'profiles/examples/meilisearch.yaml' } });
  const post = { method: 'POST', body: { q: 'shoe' } };
  const hit = {
    id: 1,
    title: 'Shoe',
    cost: HIDDEN,
    _formatted: { title: '<em>Shoe</em>', cost: HIDDEN },
    _matchesPosition: { cost: [{ start: 0 }] },
  };

  it('filters hits and their formatted copies, in a search and a multi-search', async () => {
    const secret = await stack.token({ allowed_fields: ['title'] });
    const kept = { hits: [{ id: 1, title: 'Shoe', _formatted: { title: '<em>Shoe</em>' } }], query: 'shoe' };
    stack.api.answer = answerJson({ hits: [hit], query: 'shoe' });
    expect((await stack.send('/indexes/products/search', bearer(secret, post))).json).toEqual(kept);
    stack.api.answer = answerJson({ results: [{ hits: [hit], query: 'shoe' }] });
    expect(
      (await stack.send('/multi-search', bearer(secret, { ...post, body: { queries: [{ q: 'shoe' }] } }))).json,
    ).toEqual({ results: [kept] });
  });

  it('filters a document, whose route has a shape of its own', async () => {
    stack.api.answer = answerJson({ id: 1, cost: HIDDEN });
    expect(
      (await stack.send('/indexes/products/documents/1', bearer(await stack.token({ restricted_fields: ['cost'] }))))
        .json,
    ).toEqual({ id: 1 });
  });

  it('holds a token to its indices', async () => {
    const secret = await stack.token({}, { indices: ['products'] });
    const outcome = async (path) => (await stack.send(path, bearer(secret, post))).outcome;
    expect([
      await outcome('/indexes/products/search'),
      await outcome('/indexes/orders/search'),
      await outcome('/multi-search'),
    ]).toEqual(['200', '403 index_denied', '403 index_denied']);
  });
});

describe('a profile with Basic and a cookie', () => {
  const stack = useStack({
    env: { TOLLGATE_PROFILE: 'test/fixtures/profiles/basic-and-cookie.yaml', TOLLGATE_UPSTREAM_TOKEN: '' },
  });
  const basic = (pair) => stack.send('/', { headers: { authorization: `Basic ${btoa(pair)}` } });

  it.each(['KEY:', ':KEY', 'KEY:x', 'api:KEY', 'someone.with.a.long.name@shop.example:KEY', 'KEY:x-oauth-basic'])(
    'takes the key from %s',
    async (pair) => {
      await stack.token({}, { uuid: 'k3y' });
      expect([(await basic(pair.replace('KEY', 'k3y'))).outcome, stack.api.last.headers.authorization]).toEqual([
        '200',
        undefined,
      ]);
    },
  );

  it('asks for Basic with a realm, and logs no hash of a password', async () => {
    const reply = await basic('someone:hunter2');
    expect([reply.outcome, reply.headers['www-authenticate']]).toEqual(['401 token_unknown', 'Basic realm="api"']);
    await expect.poll(stack.tollgate.logs).toContainEqual(expect.objectContaining({ reason: 'token_unknown' }));
    expect(stack.tollgate.child.output).not.toContain('sha256:');
  });

  it('takes its cookie out, and leaves the others', async () => {
    const secret = await stack.token();
    const reply = await stack.send('/', { headers: { cookie: `a=1; key=${secret}; monkey=2` } });
    expect([reply.outcome, reply.headers.vary, stack.api.last.headers.cookie]).toEqual([
      '200',
      'authorization, cookie',
      'a=1; monkey=2',
    ]);
    await stack.send('/', { headers: { cookie: `key="${secret}"` } });
    expect([stack.api.count, stack.api.last.headers.cookie]).toEqual([2, undefined]);
  });

  it('manages no token by a cookie, which another site could have a browser send', async () => {
    expect((await send(stack.tollgate.admin, '/v1/shop/tokens', { headers: { cookie: `key=${GOD}` } })).outcome).toBe(
      '401 token_missing',
    );
  });
});
