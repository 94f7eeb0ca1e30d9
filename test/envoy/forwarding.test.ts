import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { answerJson } from '../support/api.ts';
import { scratchFile } from '../support/resources.ts';
import { SEARCH, UPSTREAM_TOKEN, useStack } from '../support/stack.ts';
import { ENVOYS, OVER_GRPC } from '../support/versions.ts';

const PREFLIGHT = {
  method: 'OPTIONS',
  headers: { origin: 'https://any.example', 'access-control-request-method': 'GET' },
};

describe.each(ENVOYS)('through Envoy %s', (envoy) => {
  const stack = useStack({ envoy });

  it('the API gets our headers and the upstream token, and none that a client made up', async () => {
    const secret = await stack.token();
    const forged = [
      'x-tollgate-app',
      'x-tollgate-token',
      'x-tollgate-new',
      'x_tollgate_app',
      'x_real_ip',
      'x_http_method',
      'x-original-url',
    ];
    await stack.ask(secret, SEARCH, {
      headers: { ...Object.fromEntries(forged.map((name) => [name, 'forged'])), my_header: 'kept' },
    });

    expect(stack.api.last.headers).toMatchObject({
      'x-tollgate-app': 'shop',
      'x-tollgate-token': fingerprintOf(secret),
      'apisearch-token-id': UPSTREAM_TOKEN,
      my_header: 'kept',
    });
    expect(JSON.stringify(stack.api.last)).not.toMatch(new RegExp(`forged|${secret}`));
  });

  it.each([
    ['?token=SECRET', ''],
    ['?z=1&token=SECRET&e&a=%2f+b&&', '?z=1&e&a=%2f+b&&'],
    ['?query={"q":"50%25+=off%"}&token=SECRET&%74oken=SECRET', '?query={"q":"50%25+=off%"}'],
  ])('the secret leaves %s, and no other byte changes', async (sent, arrived) => {
    await stack.send(SEARCH + sent.replaceAll('SECRET', await stack.token()));
    expect(stack.api.last.url).toBe(SEARCH + arrived);
  });

  it.each([{ plugins: ['metadata_fields'] }, { metadata: { force_query: { size: 1 } } }])(
    'a token with %j keeps its own secret',
    async (rules) => {
      const secret = await stack.token({}, rules);
      await stack.send(`${SEARCH}?token=${secret}`);
      expect(stack.api.last.url).toBe(`${SEARCH}?token=${secret}`);
      expect(stack.api.last.headers['apisearch-token-id']).toBeUndefined();
    },
  );

  it("Apisearch's health check gets the caller's own secret", async () => {
    const secret = await stack.token();
    await stack.ask(secret, '/health');
    expect(stack.api.last.headers['apisearch-token-id']).toBe(secret);
  });

  it('the upstream token does not come back in Surrogate-Key', async () => {
    expect((await stack.ask(await stack.token())).headers['surrogate-key']).toBeUndefined();
    stack.api.answer = answerJson({}, 200, { 'surrogate-key': `token-${UPSTREAM_TOKEN} app-shop` });
    for (const rules of [{}, { restricted_fields: ['a'] }]) {
      expect((await stack.ask(await stack.token(rules))).headers['surrogate-key']).toBe('redacted');
    }
  });

  it('a long upload arrives whole', async () => {
    const body = JSON.stringify([{ text: 'x'.repeat(3_000_000) }]);
    const secret = await stack.token({}, { indices: ['products'] });
    expect((await stack.ask(secret, `${SEARCH}/items`, { method: 'PUT', body })).outcome).toBe('200');
    expect(stack.api.last.body.length).toBe(body.length);
  });

  it("Vary gains the credential header, and caching stays the API's business", async () => {
    stack.api.answer = answerJson({}, 200, { vary: 'Origin', 'cache-control': 'public, max-age=5' });
    const { headers } = await stack.ask(await stack.token({}, { ttl: 600 }));
    expect(headers.vary.split(/,\s*/)).toEqual(['Origin', 'apisearch-token-id']);
    expect(headers['cache-control']).toBe('public, max-age=5');
  });

  it('a preflight passes with no token of any kind, and costs nothing', async () => {
    const secret = await stack.token({ requests_limit: ['1'], http_referrers: ['shop.example'] });
    const reply = await stack.send(`${SEARCH}?token=${secret}`, {
      ...PREFLIGHT,
      headers: { ...PREFLIGHT.headers, 'x-tollgate-app': 'forged' },
    });

    expect(reply.headers['access-control-allow-headers']).toBe('apisearch-token-id');
    expect(stack.api.last).toMatchObject({ method: 'OPTIONS', url: SEARCH });
    expect(Object.keys(stack.api.last.headers).filter((name) => /token|tollgate/.test(name))).toEqual([]);
    expect(await stack.used(secret)).toEqual({});
  });

  it('an OPTIONS that is no preflight needs a token', async () => {
    expect((await stack.send(SEARCH, { method: 'OPTIONS' })).outcome).toBe('401 token_missing');
    expect((await stack.send(SEARCH, { ...PREFLIGHT, body: '{}' })).outcome).toBe('401 token_missing');
  });

  it('a page can read a refusal', async () => {
    const { headers } = await stack.send(SEARCH, { headers: { origin: 'https://any.example' } });
    expect(headers['access-control-allow-origin']).toBe('https://any.example');
  });

  it('an access log can show the verdict', async () => {
    const path = scratchFile('access.log', '');
    const facts = ['verdict', 'reason', 'route', 'app', 'token'].map(
      (key) => `%DYNAMIC_METADATA(envoy.filters.http.ext_authz:${key})%`,
    );
    const type = 'type.googleapis.com/envoy.extensions.access_loggers.file.v3.FileAccessLog';
    const log = { '@type': type, path, log_format: { text_format_source: { inline_string: `${facts.join(' ')}\n` } } };
    const logging = await stack.addEnvoy({
      edit({ manager, authz }) {
        manager.access_log = [{ name: 'file', typed_config: log }];
        const word = authz.http_service?.authorization_request.headers_to_add[0];
        if (word) word.value = word.value.replace(' log=off', '');
      },
    });
    const secret = await stack.token({ requests_limit: ['1'] });
    await logging.ask(secret);
    await logging.ask(secret);
    await logging.child.stop();

    const token = fingerprintOf(secret);
    expect(readFileSync(path, 'utf8')).toBe(
      `allow - v1_query shop ${token}\ndeny limit_exceeded v1_query shop ${token}\n`,
    );
  });

  it('a config that does not say that it sets the unvarying headers is answered in full', async () => {
    const full = await stack.addEnvoy({
      flags: OVER_GRPC,
      edit({ authz, manager }) {
        authz.grpc_service.initial_metadata[2].value = 'another';
        authz.disallowed_headers.patterns.push({ prefix: 'x-' });
        delete manager.route_config.virtual_hosts[0].response_headers_to_add;
      },
    });
    stack.api.answer = answerJson({}, 200, { 'surrogate-key': UPSTREAM_TOKEN });
    const secret = await stack.token({ requests_limit: ['5'] });
    const unseen = { 'x-tollgate-plan': 'forged', 'x-original-url': '/forged', 'x-http-method': 'forged' };
    const { vary, 'surrogate-key': key, 'access-control-expose-headers': exposed } = (await stack.ask(secret)).headers;
    const { headers } = await full.ask(secret, SEARCH, { headers: unseen });
    expect(headers).toMatchObject({ vary, 'surrogate-key': key, 'access-control-expose-headers': exposed });
    expect(JSON.stringify(stack.api.last)).not.toContain('forged');
  });

  it('joined headers and a body sent as text are read alike', async () => {
    const plain = await stack.addEnvoy({
      flags: OVER_GRPC,
      edit({ authz }) {
        authz.encode_raw_headers = false;
        delete authz.disallowed_headers;
        authz.with_request_body.pack_as_bytes = false;
      },
    });
    const secret = await stack.token({
      http_referrers: ['shop.example'],
      restricted_fields: ['indexed_metadata.cost'],
    });
    const headers = { referer: 'https://shop.example/' };
    expect((await plain.ask(secret, SEARCH, { headers })).outcome).toBe('200');
    expect((await plain.ask([secret, 'other'], SEARCH, { headers })).outcome).toBe('400 bad_request');
    const body = { sort: [{ field: 'indexed_metadata.cost' }] };
    expect((await plain.ask(secret, SEARCH, { headers, body })).outcome).toBe('403 field_denied');
  });
});
