// Requests that a server may read otherwise than they are written. test/servers/closed.test.ts tries real servers.
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { GOD, useStack } from '../support/stack.ts';

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const part = (name, value) => `--x\r\nContent-Disposition: form-data; name=${name}\r\n\r\n${value}\r\n--x--\r\n`;

function caller(stack) {
  return async (scope, line, { headers = {}, body = undefined } = {}) => {
    const [method, path] = line.split(' ');
    const secret = scope && (await stack.token({}, scope));
    return (await stack.send(path, { method, body, headers: { ...(secret && { 'x-api-key': secret }), ...headers } }))
      .outcome;
  };
}

describe('in the generic profile', () => {
  const stack = useStack({ env: { TOLLGATE_PROFILE: 'generic' } });
  const outcome = caller(stack);

  it.each([
    ['TRACE /x', {}],
    ['POST /x', { headers: { 'x-http-method-override': 'trace' } }],
    ['POST /x?_method=TRACE', {}],
    ['POST /x', { headers: FORM, body: '_method=TRACE' }],
  ])('%s %j would echo the upstream token', async (line, options) => {
    expect([await outcome({}, line, options), stack.api.count]).toEqual(['400 bad_request', 0]);
  });

  it.each([
    ['a header', { headers: { 'x-http-method-override': 'DELETE' } }],
    ['the second of two headers', { headers: { 'x-method-override': ['POST', 'delete'] } }],
    ['a form', { headers: FORM, body: 'a=1&_method=DELETE' }],
    ['an escaped form', { headers: FORM, body: '%5fmethod=%44elete' }],
    ["PHP's spelling", { headers: FORM, body: '.method=DELETE' }],
    ['a chunked form', { headers: { ...FORM, 'transfer-encoding': 'chunked' }, body: '_method=DELETE' }],
    ['a body with no type', { body: '_method=DELETE' }],
    ['the end of a long form', { headers: FORM, body: `a=${'x'.repeat(70_000)}&_method=DELETE` }],
    ['a compressed form', { headers: { ...FORM, 'content-encoding': 'gzip' }, body: gzipSync('_method=DELETE') }],
    ['a part', { headers: { 'content-type': 'multipart/form-data; boundary=x' }, body: part('"_method"', 'DELETE') }],
    [
      'an unquoted part',
      { headers: { 'content-type': 'Multipart/Form-Data; boundary=x' }, body: part('_method', 'DELETE') },
    ],
    [
      'a form whose type also says JSON',
      { headers: { 'content-type': `${FORM['content-type']}; x=json` }, body: '_method=DELETE' },
    ],
    ['the end of a long body with no type', { body: `a=${'x'.repeat(70_000)}&_method=DELETE` }],
    [
      'the ninth part',
      {
        headers: { 'content-type': 'multipart/form-data; boundary=x' },
        body: part('_method', 'POST').repeat(8) + part(`"${' '.repeat(70)}_method"`, 'DELETE'),
      },
    ],
    ['JSON of an odd type', { headers: { 'content-type': 'application/json-x' }, body: '{"_method":"DELETE"}' }],
    ['JSON', { headers: { 'content-type': 'application/json' }, body: '{"a":{"b":1},"\\u005fmethod":"DELETE"}' }],
  ])('a DELETE named in %s is refused only where a rule depends on the method', async (_, options) => {
    expect([await outcome({ endpoints: ['POST /orders/*'] }, 'POST /orders/1', options), stack.api.count]).toEqual([
      '400 bad_request',
      0,
    ]);
    for (const endpoints of [[], ['/orders/*']])
      expect(await outcome({ endpoints }, 'POST /orders/1', options)).toBe('200');
  });

  it('an override that passes reaches the API', async () => {
    await outcome({}, 'POST /orders/1', { headers: { 'x-http-method-override': 'PATCH' } });
    expect(stack.api.last.headers['x-http-method-override']).toBe('PATCH');
  });

  it.each([
    [FORM, 'payment_method=DELETE&note=_method%3DDELETE&_method=post'],
    [{ 'content-type': 'application/json' }, '{"a":{"_method":"DELETE"},"note":"_method","b":"DELETE"}'],
    [{ 'content-type': 'application/json' }, JSON.stringify({ a: 'x'.repeat(200_000) })],
    [{ 'content-type': 'multipart/form-data; boundary=x' }, part('"file"; filename="_method"', 'x'.repeat(200_000))],
    [
      { 'content-type': 'multipart/form-data; boundary=x' },
      part('"file"', '<input name="_method" value="PUT">\n\nPUT'),
    ],
    [{ 'content-type': 'application/json' }, '["x",{"_method":"card"}]'],
  ])('ordinary body %# passes, whole', async (headers, body) => {
    expect(await outcome({ endpoints: ['POST /orders/*'] }, 'POST /orders/1', { headers, body })).toBe('200');
    expect(stack.api.last.body).toBe(body);
  });

  it('a preflight cannot stand for another method', async () => {
    const headers = { origin: 'https://a.example', 'access-control-request-method': 'GET', 'x-http-method': 'DELETE' };
    expect(await outcome(undefined, 'OPTIONS /orders/1', { headers })).toBe('400 bad_request');
  });

  it.each([
    [[], '/branches/fix%2Fcart', '200'],
    [[], '//a;b/c%5Cd/50%/%00', '200'],
    [['GET /branches/*'], '/branches/fix%2Fcart', '200'],
    [['GET /branches/*/commits'], '/branches/fix%2Fcart/commits', '400 bad_request'],
    [['GET /users/*/name'], '/users/1%252Fboss/name', '400 bad_request'],
    [['GET /users/*/name'], '/users//name', '400 bad_request'],
    [['GET /users/*/name'], '/users/1;/name', '400 bad_request'],
    [['GET /files/*.png'], '/files/secret.txt%00.png', '400 bad_request'],
    [['GET /files/*.png'], '/files/100%25%20%C3%A9%3B.png', '200'],
  ])('a token with %j gets for %s: %s', async (endpoints, path, expected) => {
    expect(await outcome({ endpoints }, `GET ${path}`)).toBe(expected);
  });

  it.each([
    '..',
    '.',
    '%2e%2E',
    '%252e%252e',
    '..;x',
    'a%2F..%2Fb',
    'a%5C..',
    '..%20',
    '.%09.',
    '..%00x',
    '%c0%ae%c0%ae',
    '%u002e',
    '%EF%BC%8E%EF%BC%8E',
  ])('the dot segment %s is refused, whoever asks', async (segment) => {
    expect((await stack.send(`/a/${segment}/b`, { headers: { 'x-api-key': GOD } })).outcome).toBe('400 bad_request');
  });
});

describe('in a profile with apps, and routes narrower than its last', () => {
  const stack = useStack({ env: { TOLLGATE_PROFILE: 'test/fixtures/profiles/tenants.yaml' } });
  const outcome = caller(stack);
  const hiding = { metadata: { restricted_fields: ['cost'] } };

  it.each([
    [{}, 'GET /V1/other/orders', '401 token_unknown'],
    [{}, 'GET /v1%20/other/orders', '401 token_unknown'],
    [{}, 'GET /index.php/v1/other/orders', '401 token_unknown'],
    [{}, 'GET /V1/shop/orders', '200'],
    [{}, 'GET //v1/other/orders', '400 bad_request'],
    [{}, 'GET /v1;x/other/orders', '400 bad_request'],
    [{}, 'GET //host/v1/other/orders', '400 bad_request'],
    [hiding, 'GET /v1/shop/EXPORT', '403 field_denied'],
    [hiding, 'GET /v1/shop/export.json', '403 field_denied'],
    [hiding, 'GET /v1/shop/export%0A', '403 field_denied'],
    [hiding, 'GET /v1/shop/export.schema', '200'],
    [hiding, 'GET /v1/shop/Wrapped', '400 bad_request'],
    [{}, 'GET /v1/shop/Wrapped', '200'],
    [{ endpoints: ['any'] }, 'DELETE /v1/shop/u%C5%BFers/1', '403 endpoint_denied'],
    [{ endpoints: ['any'] }, 'GET /v1/shop/Users/1', '200'],
    [undefined, 'GET /docs/Intro.html', '200'],
    [undefined, 'GET /docs/INTERNAL', '400 bad_request'],
    [undefined, 'HEAD /docs/internal', '400'],
    [undefined, 'GET /docs/intro?_method=DELETE', '200'],
    [{}, 'GET /DOCS/intro', '200'],
    [{ endpoints: ['commits'] }, 'GET /v1/shop/branches/fix%2Fcart/commits', '200'],
  ])('a token with %j gets for %s: %s', async (scope, line, expected) => {
    expect(await outcome(scope, line)).toBe(expected);
  });

  it('a public route takes a long form', async () => {
    expect(await outcome(undefined, 'POST /hook', { headers: FORM, body: `a=${'x'.repeat(70_000)}` })).toBe('200');
  });

  it('a public route cannot stand for another method', async () => {
    expect(await outcome(undefined, 'GET /docs/intro', { headers: { 'x-http-method': 'PUT' } })).toBe(
      '400 bad_request',
    );
  });
});
