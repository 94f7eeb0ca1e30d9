// Six APIs on two real servers. However a request is spelled, each is reached only with its own token, key and rules.

import { createServer } from 'node:http';
import express from 'express';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { repeat, send } from '../support/client.ts';
import { EVERY_WIRING, startSite } from '../support/site.ts';
import { SEED } from '../support/versions.ts';
import { startPython } from './python.ts';
import { COST, listening } from './shop.ts';

function startExpress() {
  const answer = (apiOf) => (request, response) =>
    response.json({ api: apiOf(request), path: request.path, key: request.headers.authorization, cost: COST });
  // As frameworks do that build a URL from the host, or that prefer `Forwarded`.
  function hostOf({ headers, hostname }) {
    const url = `http://${/host=(.*)/.exec(headers.forwarded)?.[1] ?? headers.host}`;
    return URL.canParse(url) ? new URL(url).hostname : hostname;
  }
  const app = express().set('trust proxy', true);
  app.use(
    '/admin',
    answer(() => 'admin'),
  );
  app.use(answer((request) => (/\.staging\.example\.?$/i.test(hostOf(request)) ? 'staging' : 'shop')));
  return listening(createServer(app));
}

const servers = {};
beforeAll(async () => {
  Object.assign(servers, { express: await startExpress(), django: await startPython('apis_django.py') });
});
afterAll(() => Promise.all(Object.values(servers).map((server) => server.stop())));

function apisOn({ express: { url: first }, django: { url: second } }) {
  const places = {
    shop: { hosts: 'api.example', upstream: first, public: 'GET /health' },
    admin: { hosts: 'api.example', prefix: '/admin', upstream: `${first}/admin`, app: 'staff' },
    staging: { hosts: '*.staging.example', upstream: first, app: 'staging' },
    search: { hosts: 'api.example', prefix: '/search', upstream: second },
    reports: { hosts: 'api.example', prefix: '/search/deep', upstream: `${second}/reports`, app: 'staff' },
    books: { hosts: 'books.example', upstream: second },
  };
  return Object.entries(places).map(([name, place]) => [name, { ...place, upstream_token_file: name }]);
}

const HOSTS = ['api.example', 'api.example', 'eu.staging.example', 'books.example'];
const host = fc.constantFrom(...HOSTS);
const mostly = (usual, ...others) => fc.oneof({ arbitrary: usual, weight: 3 * others.length }, ...others);
const spelled = (words, ...ways) =>
  fc.tuple(words, words, fc.constantFrom(...ways)).map(([word, other, way]) => way(word, other));

const oddHost = spelled(
  host,
  ...[(a) => a.toUpperCase(), (a) => `${a}.`, (a) => `${a}..`, (a) => `${a}:443`, (a) => `${a}.:80`, (a) => `${a}:`],
  ...[(a) => ` ${a} `, (a) => a.replace('.', '%2e'), (a) => `x${a}`, () => '', () => '127.0.0.1'],
  ...['@', ':', ':80@', ':80:', ',', ', ', '#', '/', '?', '\\', '%00', ';', '.'].map((gap) => (a, b) => a + gap + b),
);
const segment = fc.constantFrom('admin', 'search', 'search/deep', 'search/reports', 'reports', 'health', 'items');
const oddSegment = spelled(
  segment,
  ...[(a) => a.toUpperCase(), (a) => `%${a.charCodeAt(0).toString(16)}${a.slice(1)}`, (a) => a.replace('/', '%2F')],
  ...[';x', '.json', '.', '%20', '%00', 'x', '?', '#', '/..', '/%2e%2e', '/..;'].map((end) => (a) => a + end),
  ...['/', './', '%2F', '\\', 'index.php/'].map((start) => (a) => start + a),
  ...['%2F', '%252F', '\\', '//'].map((gap) => (a, b) => a + gap + b),
);
const claim = fc.oneof(
  fc.tuple(fc.constantFrom('x-forwarded-host', 'x_forwarded_host', 'x-envoy-original-host'), host),
  fc.tuple(
    fc.constant('forwarded'),
    host.map((name) => `host=${name}`),
  ),
  fc.tuple(
    fc.constantFrom('x-original-url', 'x-forwarded-prefix', 'x-envoy-original-path', 'script_name'),
    segment.map((word) => `/${word}/items`),
  ),
  fc.tuple(
    fc.constantFrom('tollgate-api', 'tollgate-proxy', 'tollgate-route', 'x-tollgate-api'),
    fc.constantFrom('admin', 'api=admin', 'route=admin'),
  ),
);
const requests = fc.record({
  origin: mostly(
    fc.constant(''),
    fc.oneof(host, oddHost).map((name) => `http://${name.replaceAll(' ', '')}`),
  ),
  host: fc.oneof(host, oddHost),
  path: fc.array(fc.oneof(segment, oddSegment), { minLength: 1, maxLength: 3 }).map((all) => `/${all.join('/')}`),
  claims: fc.array(claim, { maxLength: 2 }),
});

it.each(EVERY_WIRING)('no request crosses over, through Envoy $envoy with Check over $checkOver', async (wiring) => {
  const apis = apisOn(servers);
  const files = Object.fromEntries(apis.map(([name]) => [name, `key-of-${name}`]));
  const site = await startSite({ trusted_proxies: '127.0.0.1', apis: Object.fromEntries(apis) }, { ...wiring, files });
  onTestFinished(site.stop);
  const callers = [['nobody', '']];
  for (const [name, { app = 'default' }] of apis)
    callers.push([name, await site.token(`--app ${app} --restrict cost${name === 'staging' ? '' : ` --api ${name}`}`)]);

  const reached = Object.fromEntries(callers.map(([name]) => [name, 0]));
  const cases = fc.sample(requests, { seed: SEED, numRuns: 1000 });
  await repeat(cases.length * callers.length, 8, async (i) => {
    const [request, [caller, secret]] = [cases[Math.floor(i / callers.length)], callers[i % callers.length]];
    const headers = { host: request.host, 'x-api-key': secret, ...Object.fromEntries(request.claims) };
    const reply = await send(site.listen, request.origin + request.path, { headers });
    if (!reply.text.startsWith('{"api"')) return;
    const { api, path, key, cost } = reply.json;
    const isPublic = api === 'shop' && /^\/(h|%68)ealth\/?$/.test(path) && key === undefined;
    reached[isPublic ? 'nobody' : caller]++;
    if (!isPublic)
      expect([api, key, cost], JSON.stringify(request)).toEqual([caller, `Bearer key-of-${caller}`, undefined]);
  });
  expect(Object.entries(reached).filter(([, count]) => count < 5)).toEqual([]);
});
