import { describe, expect, it } from 'vitest';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { GOD, SEARCH, useStack } from '../support/stack.ts';
import { ENVOYS } from '../support/versions.ts';

const ENVIRONMENT = {
  APISEARCH_PING_TOKEN: 'ping-secret',
  APISEARCH_HEALTH_CHECK_TOKEN: 'health-secret',
  APISEARCH_READONLY_TOKEN: 'readonly-secret',
};

describe.each(ENVOYS)('through Envoy %s', (envoy) => {
  const stack = useStack({ envoy, env: ENVIRONMENT });
  const outcome = async (secret, line = `GET ${SEARCH}`, headers = {}) => {
    const [method, path] = line.split(' ');
    return (await stack.ask(secret, path, { method, headers })).outcome;
  };

  describe('a token', () => {
    it('is admitted from the header, the URL, or both', async () => {
      const secret = await stack.token();
      expect(await outcome(secret)).toBe('200');
      expect((await stack.send(`${SEARCH}?token=${secret}`)).outcome).toBe('200');
      expect(await outcome(secret, `GET ${SEARCH}?token=${secret}`)).toBe('200');
    });

    it('is asked for, in the error body that the clients read', async () => {
      const reply = await stack.send(`${SEARCH}?token=`);
      expect(reply.json).toEqual({
        message: 'Send a token in the apisearch-token-id header or the token parameter.',
        code: 401,
        reason: 'token_missing',
      });
      expect(reply.headers).toMatchObject({ 'content-type': 'application/json', 'cache-control': 'no-store' });
      expect(stack.api.count).toBe(0);
    });

    it('of another app is refused in the same words as one that does not exist', async () => {
      const foreign = await stack.ask(await stack.token({ seconds_valid: 1 }, { app_uuid: 'other', updated_at: 1 }));
      expect(foreign.outcome).toBe('401 token_unknown');
      expect(foreign.text).toBe((await stack.ask('never-saved')).text);
    });

    it('cannot be replaced by its fingerprint', async () => {
      expect(await outcome(fingerprintOf(await stack.token()))).toBe('401 token_unknown');
    });

    it('may be 512 bytes long and no longer', async () => {
      expect(await outcome(await stack.token({}, { uuid: 'x'.repeat(512) }))).toBe('200');
      expect((await stack.ask('x'.repeat(513))).json.message).toBe('No token is longer than 512 bytes.');
    });

    it('must be the only one', async () => {
      const [a, b] = [await stack.token(), await stack.token()];
      expect(await outcome(a, `GET ${SEARCH}?token=${b}`)).toBe('400 bad_request');
      expect(await outcome([a, b])).toBe('400 bad_request');
      expect((await stack.send(`${SEARCH}?token=${a}&%74oken=${b}`)).outcome).toBe('400 bad_request');
    });

    it('lives for seconds_valid from updated_at', async () => {
      const now = await stack.tokens.now();
      expect(await outcome(await stack.token({ seconds_valid: 3600 }, { updated_at: now - 3000 }))).toBe('200');
      expect(await outcome(await stack.token({ seconds_valid: 3600 }, { updated_at: now - 3602 }))).toBe(
        '401 token_expired',
      );
      expect(await outcome(await stack.token({ seconds_valid: 0 }, { updated_at: 1 }))).toBe('200');
    });

    it('expires while it is cached', async () => {
      const secret = await stack.token({ seconds_valid: 1 });
      await expect.poll(() => outcome(secret)).toBe('401 token_expired');
    });
  });

  it.each([
    '/v1/shop/indices/products/../../tokens',
    '/v1/shop/./indices/products',
    '/v1/shop/indices/%2e%2E/tokens',
    '/v1/shop\\tokens',
    '/v1/shop//tokens',
    '/v1/shop/indices/a%2Fb',
    '/v1/shop/indices/a%5cb',
    '/v1/shop/tokens%00',
    '/v1/shop/indices/50%',
  ])('the path %s is a bad request, even for the god token', async (path) => {
    expect(await outcome(GOD, `GET ${path}`)).toBe('400 bad_request');
  });

  it.each([
    [GOD, 'DELETE /v1/any/indices/x', '200'],
    [GOD, 'GET /admin/apps', '200'],
    ['ping-secret', 'HEAD /', '200'],
    ['ping-secret', 'GET /health', '403 endpoint_denied'],
    ['health-secret', 'GET /health', '200'],
    ['health-secret', `GET ${SEARCH}`, '403 endpoint_denied'],
    ['readonly-secret', 'GET /v1/any', '200'],
    ['readonly-secret', 'GET /v1/any/indices/x', '200'],
    ['readonly-secret', 'GET /v1/any/indices/x/similar-items', '403 endpoint_denied'],
    ['readonly-secret', 'GET /v1/any/tokens', '403 endpoint_denied'],
  ])('the environment token %s gets for %s: %s', async (secret, line, expected) => {
    expect(await outcome(secret, line)).toBe(expected);
  });

  it.each([
    [{ referer: 'https://shop.example/shoes?page=2' }, '200'],
    [{ referer: 'http://SHOP.example.:8443/' }, '200'],
    [{ origin: 'https://a.b.partner.example' }, '200'],
    [{ referer: 'https://partner.example/' }, '403 referrer_denied'],
    [{ referer: 'https://evil.test/', origin: 'https://shop.example' }, '403 referrer_denied'],
    [{ origin: 'https://shop.example@evil.test' }, '403 referrer_denied'],
    [{ origin: 'null' }, '403 referrer_denied'],
    [{}, '403 referrer_missing'],
  ])('a token with a referrer list gets for %j: %s', async (headers, expected) => {
    const secret = await stack.token({ http_referrers: ['shop.example', '*.partner.example'] });
    expect(await outcome(secret, undefined, headers)).toBe(expected);
  });

  it.each([
    [{ endpoints: ['v1_query'] }, `GET ${SEARCH}/`, '200'],
    [{ endpoints: ['apisearch_v1_query'] }, `GET ${SEARCH}`, '200'],
    [{ endpoints: ['query'] }, `GET ${SEARCH}/similar-items`, '200'],
    [{ endpoints: ['query'] }, `PUT ${SEARCH}/items`, '403 endpoint_denied'],
    [{ endpoints: ['query'] }, `HEAD ${SEARCH}`, '403'],
    [{ endpoints: ['v1_post_click'] }, `POST ${SEARCH}/items/1/click?_method=DELETE`, '400 bad_request'],
    [{ indices: ['products', 'brands'] }, 'GET /v1/shop/indices/brands,products', '200'],
    [{ indices: ['products'] }, 'GET /v1/shop/indices/products,orders', '403 index_denied'],
    [{ indices: ['products'] }, 'GET /v1/shop/indices/products%2Corders', '403 index_denied'],
    [{ indices: ['products'] }, 'GET /v1/shop?index_id=products', '403 index_denied'],
    [{ indices: ['products'] }, 'GET /v1/shop/usage', '403 index_denied'],
    [{}, 'GET /v1/shop/campaigns', '200'],
    [{}, 'GET /v1/other/campaigns', '401 token_unknown'],
    [{}, 'GET /v1/shop/campaigns?app.id=other', '401 token_unknown'],
    [{}, 'GET /health?app_id=other', '401 token_unknown'],
    [{}, 'GET /admin/apps', '403 endpoint_denied'],
    [{ endpoints: ['query'] }, 'GET /v1/shop/campaigns', '403 endpoint_denied'],
    [{ indices: ['products'] }, 'GET /v1/shop/campaigns', '403 endpoint_denied'],
    [{ metadata: { restricted_fields: ['a'] } }, 'GET /v1/shop/campaigns', '403 endpoint_denied'],
  ])('a token with %j gets for %s: %s', async (scope, line, expected) => {
    expect(await outcome(await stack.token({}, scope), line)).toBe(expected);
  });

  it('gives the reasons in their order', async () => {
    const token = {
      app_uuid: 'other',
      updated_at: 1,
      endpoints: ['logs'],
      indices: ['brands'],
      metadata: { seconds_valid: 1, http_referrers: ['a.example'], restricted_fields: ['x'], requests_limit: ['0'] },
    };
    const mends = [
      ['401 token_unknown', () => delete token.app_uuid],
      ['401 token_expired', () => delete token.updated_at && delete token.metadata.seconds_valid],
      ['403 referrer_missing', () => delete token.metadata.http_referrers],
      ['403 endpoint_denied', () => delete token.endpoints],
      ['403 index_denied', () => delete token.indices],
      ['403 field_denied', () => delete token.metadata.restricted_fields],
      ['429 limit_exceeded', () => delete token.metadata.requests_limit],
      ['200', () => {}],
    ];
    for (const [expected, mend] of mends) {
      expect(await outcome(await stack.token({}, token), `GET ${SEARCH}/export`)).toBe(expected);
      mend();
    }
  });
});
