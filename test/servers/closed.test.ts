// A request that a rule refuses is spelled in other ways. None may reach its handler, on a real server.

import { createServer } from 'node:http';
import express from 'express';
import fc from 'fast-check';
import methodOverride from 'method-override';
import multer from 'multer';
import { describe, expect, it, onTestFinished } from 'vitest';
import { send } from '../support/client.ts';
import { useStack } from '../support/stack.ts';
import { SEED } from '../support/versions.ts';
import { startPython } from './python.ts';
import { listening } from './shop.ts';

async function startExpress() {
  const app = express().set('env', 'test').use(express.urlencoded(), express.json(), multer().none());
  for (const place of ['X-HTTP-Method', 'X-HTTP-Method-Override', 'X-Method-Override'])
    app.use(methodOverride(place, { methods: null }));
  app.use(
    methodOverride('_method'),
    methodOverride(({ body }) => body?._method),
  );
  const named =
    (name) =>
    ({ params }, response) =>
      response.set('x-handler', name.replace('{app}', encodeURI(params.app))).json({});
  app.get('/docs/internal', named('internal_docs'));
  app.get('/v1/:app/export{.:format}', named('export'));
  app.get('/v1/:app/orders', named('orders of {app}'));
  app.delete('/v1/:app/users/:id', named('delete_user'));
  app.get('/v1/:app/users/:id/boss/name', named('boss'));
  return listening(createServer(app));
}

/** The token, the request, and the handler that it must never reach. */
const REFUSED = [
  [undefined, 'GET /docs/internal', 'internal_docs'],
  [{}, 'GET /v1/other/orders', 'orders of other'],
  [{ metadata: { restricted_fields: ['cost'] } }, 'GET /v1/shop/export', 'export'],
  [{ endpoints: ['any'] }, 'DELETE /v1/shop/users/1', 'delete_user'],
  [{ endpoints: ['GET /v1/*', 'POST /v1/*'] }, 'DELETE /v1/shop/users/1', 'delete_user'],
  [{ endpoints: ['GET /v1/shop/users/*/name'] }, 'GET /v1/shop/users/1/boss/name', 'boss'],
];

const escaped = (character) => `%${character.charCodeAt(0).toString(16)}`;
const nth = (path, pattern, n, change) => {
  const found = [...path.matchAll(pattern)];
  const { index, 0: text } = found[n % found.length] ?? { index: 0, 0: '' };
  return path.slice(0, index) + (text && change(text)) + path.slice(index + text.length);
};
const INNER_SLASH = /(?<=.)\//g;
const RESPELLINGS = [
  (path, n) => nth(path, /[a-z]/g, n, (letter) => letter.toUpperCase()),
  (path, n) => nth(path, /(?<=\/)[a-z\d]+/g, n, (word) => word.toUpperCase()),
  (path, n) => nth(path, /(?<!%.?)[a-z]/g, n, escaped),
  (path, n) => nth(path, /(?<!%.?)[a-z]/g, n, (letter) => escaped(letter).replace('%', '%25')),
  ...['%2F', '%2f', '%252F', '\\', '%5C', '//', '/./', '/x/../', '/x/%2e%2e/', ';x/', '%20/', './'].map(
    (slash) => (path, n) => nth(path, INNER_SLASH, n, () => slash),
  ),
  ...['/', '//', '.json', '.json/', '.JSON', ';x', '%0A', '%00', '%20', '.', '%3F', '%23', '?', '/.'].map(
    (end) => (path) => path + end,
  ),
  ...['/', '//host', '/docs/..', '/docs/%2e%2e', '/index.php', 'http://host'].map((start) => (path) => start + path),
];

const typed = (type, body) => ({ method: 'POST', headers: { 'content-type': type }, body });
const DISGUISES = [
  ...Array(4).fill((method) => ({ method })),
  (method) => ({ method: method === 'GET' ? 'HEAD' : method }),
  ...['x-http-method', 'x-http-method-override', 'x-method-override'].flatMap((name) =>
    ['POST', 'GET'].map((outer) => (method) => ({ method: outer, headers: { [name]: method.toLowerCase() } })),
  ),
  (method) => ({
    method: 'OPTIONS',
    headers: { origin: 'https://a.example', 'access-control-request-method': 'GET', 'x-http-method': method },
  }),
  (method) => ({ method: 'POST', query: `?%5Fmethod=${method}` }),
  (method) => typed('application/x-www-form-urlencoded', `a=1&_method=${method}`),
  (method) => typed('application/x-www-form-urlencoded', `a=${'1'.repeat(70_000)}&_method=${method}`),
  (method) => typed('application/json; charset=utf-8', `{"_method":"${method}"}`),
  (method) => typed('application/json', `{"_method":["${method}"]}`),
  (method) =>
    typed(
      'multipart/form-data; boundary=x',
      `--x\r\nContent-Disposition: form-data; name="_method"\r\n\r\n${method}\r\n--x--\r\n`,
    ),
];

const attempts = fc.tuple(
  fc.nat(REFUSED.length - 1),
  fc.array(fc.tuple(fc.constantFrom(...RESPELLINGS), fc.nat(30)), { maxLength: 2 }),
  fc.constantFrom(...DISGUISES),
);

describe('a refused request, respelled', () => {
  const stack = useStack({ env: { TOLLGATE_PROFILE: 'test/fixtures/profiles/closed.yaml' } });

  it.each([
    ['Express', startExpress],
    ['FastAPI', () => startPython('routes_fastapi.py')],
    ['Django REST framework', () => startPython('routes_django.py')],
  ])('never reaches its handler in %s', async (_, start) => {
    const server = await start();
    onTestFinished(server.stop);
    const proxy = await stack.addEnvoy({ flags: { upstream: server.url } });
    const secrets = await Promise.all(REFUSED.map(([scope]) => scope && stack.token({}, scope)));
    const potent = REFUSED.map(() => new Set());

    for (const [i, changes, disguise] of fc.sample(attempts, { seed: SEED, numRuns: 2000 })) {
      const [, line, handler] = REFUSED[i];
      const [method, plain] = line.split(' ');
      const { query = '', ...options } = disguise(method);
      const path = changes.reduce((text, [change, n]) => change(text, n), plain) + query;
      const headers = { ...options.headers, ...(secrets[i] && { 'x-api-key': secrets[i] }) };
      const reached = async (address) => (await send(address, path, { ...options, headers })).headers['x-handler'];

      if ((await reached(server.address)) === handler) potent[i].add(`${options.method} ${path}`);
      expect(await reached(proxy.address), `${options.method} ${path} ${JSON.stringify(options.headers)}`).not.toBe(
        handler,
      );
    }
    // Without Tollgate each handler is reached in many ways, so the test has something to find.
    expect(Math.min(...potent.map(({ size }) => size))).toBeGreaterThan(5);
    const own = await proxy.send('/v1/shop/orders', { headers: { 'x-api-key': secrets[1] } });
    expect(own.headers['x-handler']).toBe('orders of shop');
  });
});
