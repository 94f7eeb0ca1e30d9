// What is special to Check over HTTP. The other suites run over it too, with CHECK_OVER=http.

import { once } from 'node:events';
import { createServer } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { digestOfProfile, HELD_PATH_HEADER } from '../../src/envoy/contract.ts';
import { loadSettings } from '../../src/settings/settings.ts';
import { answerJson, HIDDEN } from '../support/api.ts';
import { send } from '../support/client.ts';
import { loopback } from '../support/resources.ts';
import { GOD, SEARCH, setCheckTimeout, useStack } from '../support/stack.ts';
import { ENVOYS } from '../support/versions.ts';

const HIDES_COST = { restricted_fields: ['metadata.cost'] };

describe.each(ENVOYS)('through Envoy %s', (envoy) => {
  const stack = useStack({ envoy, flags: { checkOver: 'http' } });
  const wordOf = (authz) => authz.http_service.authorization_request.headers_to_add[0];
  const saying = (from, to) =>
    stack.addEnvoy({ edit: ({ authz }) => (wordOf(authz).value = wordOf(authz).value.replace(from, to)) });
  const claims = (word) => ({
    'tollgate-proxy': `profile=${digestOfProfile(loadSettings({}).apis.sole.profile)} ${word}`,
    'tollgate-rewrite': 'on',
    'tollgate-address': '203.0.113.9',
    'x-envoy-auth-partial-body': 'false',
  });

  it('passes the doctor', async () => {
    expect((await stack.cli(['doctor', stack.url + SEARCH])).code).toBe(0);
  });

  it("nothing that a caller sends passes for the declaration, the address, the route or the body's length", async () => {
    const headers = claims('rewrite=on address=203.0.113.9 route=v1_query length=0 type=-');
    const undeclared = await saying('rewrite=on', 'rewrite=off');
    const limited = await stack.token(HIDES_COST);
    expect((await undeclared.ask(limited, SEARCH, { headers })).outcome).toBe('500 rewrite_missing');
    expect((await stack.ask(await stack.token({}, { ips: ['203.0.113.9'] }), SEARCH, { headers })).outcome).toBe(
      '403 address_denied',
    );
    expect(
      (await stack.ask(await stack.token({}, { endpoints: ['v1_query'] }), `${SEARCH}/logs`, { headers })).outcome,
    ).toBe('403 endpoint_denied');
    expect((await stack.ask(limited, SEARCH, { headers, body: { q: 'x'.repeat(70_000) } })).outcome).toBe(
      '413 query_too_large',
    );
    const blind = await stack.addEnvoy({ edit: ({ authz }) => delete authz.with_request_body });
    expect((await blind.ask(limited, SEARCH, { headers, body: { q: 'x' } })).outcome).toBe('500 internal');
    expect(stack.api.count).toBe(0);
  });

  it("Envoy's word may name the route", async () => {
    const secret = await stack.token({}, { endpoints: ['reports'] });
    const named = await saying(' length=', ' route=reports length=');
    expect([(await named.ask(secret)).outcome, (await stack.ask(secret)).outcome]).toEqual([
      '200',
      '403 endpoint_denied',
    ]);
  });

  it.each([
    ['log=off', { rewrite: 'skip' }],
    ['nothing', { rewrite: 'skip', verdict: 'allow', route: 'v1_query', app: 'shop' }],
  ])("an answer holds an access log's facts unless the config has none: it says %s", async (said, expected) => {
    const word = claims(`rewrite=on ${said === 'nothing' ? '' : `${said} `}length=- type=-`)['tollgate-proxy'];
    const headers = { 'tollgate-proxy': word, 'apisearch-token-id': await stack.token() };
    const { rewrite, verdict, route, app } = (await send(stack.tollgate.http_authz, SEARCH, { headers })).headers;
    expect({ rewrite, verdict, route, app }).toEqual(expected);
  });

  it('no caller chooses the path that the API gets', async () => {
    const [secret, headers] = [await stack.token(), { [HELD_PATH_HEADER]: '/v1/other/indices/products' }];
    for (const path of [SEARCH, `${SEARCH}?token=${secret}`]) {
      await stack.ask(secret, path, { headers });
      expect([stack.api.last.url, stack.api.last.headers[HELD_PATH_HEADER]]).toEqual([SEARCH, undefined]);
    }
  });

  it('a config without its own word, or for another profile, admits nobody, not even to the health path', async () => {
    const silent = await stack.addEnvoy({ edit: ({ authz }) => delete authz.http_service.authorization_request });
    for (const broken of [silent, await saying(/profile=\w+/, 'profile=other')]) {
      expect((await broken.ask(GOD)).outcome).toBe('500 internal');
      await broken.ask(GOD, '/readyz');
    }
    expect(stack.api.count).toBe(0);
    expect((await send(stack.tollgate.http_authz, '/readyz')).status).toBe(204);
  });

  it.each(['refuses connections', 'hangs up', 'never answers'])(
    "when Check %s, no header of a caller's turns Envoy's own failure into an admission",
    async (fault) => {
      const address = await loopback();
      const check = createServer((socket) => (fault === 'hangs up' ? socket.destroy() : socket.resume()));
      if (fault !== 'refuses connections') await once(check.listen(address.port, address.host), 'listening');
      onTestFinished(() => void check.close());
      const broken = await stack.addEnvoy({
        authz: [{ ...stack.tollgate, http_authz: address }],
        edit: ({ authz, config }) => {
          setCheckTimeout(authz, '0.2s');
          for (const cluster of config.static_resources.clusters) delete cluster.health_checks;
        },
      });
      const tries = [
        ...['', '+proto', '-web', '; x'].map((rest) => ({ 'content-type': `application/grpc${rest}`, te: 'trailers' })),
        { 'x-envoy-upstream-rq-timeout-ms': '1', 'x-envoy-upstream-rq-timeout-alt-response': 'true' },
      ];
      const replies = await Promise.all(tries.map((headers) => broken.send(SEARCH, { method: 'DELETE', headers })));
      expect(replies.filter(({ status, headers }) => status !== 500 && !Number(headers['grpc-status']))).toEqual([]);
      expect(stack.api.count).toBe(0);
    },
  );

  it("a config that shows Check the caller's Content-Type as such is a fault", async () => {
    const unsafe = await stack.addEnvoy({ edit: ({ authz }) => delete authz.disallowed_headers });
    const headers = { 'content-type': 'application/json' };
    expect((await unsafe.ask(GOD, SEARCH, { headers })).outcome).toBe('500 internal');
  });

  it('nothing meant for Envoy reaches the caller or the API', async () => {
    const replies = [
      await stack.ask(await stack.token(HIDES_COST)),
      await stack.ask(await stack.token({ requests_limit: ['0'] })),
    ];
    const names = [...replies, stack.api.last].flatMap(({ headers }) => Object.keys(headers));
    expect(
      names.filter((name) => /^(verdict|route|app|token|rewrite|reason|request_id|tollgate-|x-envoy-)/.test(name)),
    ).toEqual([]);
  });

  it('long field rules, and ones that are not ASCII, arrive whole', async () => {
    const many = Array.from({ length: 900 }, (_, n) => `metadata.${'é'.repeat(80)}${n}`);
    stack.api.answer = answerJson({ items: [{ metadata: { título: HIDDEN, title: 'Shoe' } }] });
    const { json } = await stack.ask(await stack.token({ restricted_fields: [...many, 'metadata.título'] }));
    expect(json).toEqual({ items: [{ metadata: { title: 'Shoe' } }] });
  });

  it("differs as the docs say: a caller's own usage is a 203, and the API's limit headers stay beside ours", async () => {
    const secret = await stack.token({ requests_limit: ['5'] });
    stack.api.answer = answerJson({}, 200, { 'ratelimit-limit': '99' });
    expect((await stack.ask(secret)).headers['ratelimit-limit']).toBe('99, 5');
    expect(await stack.ask(secret, '/.tollgate/usage')).toMatchObject({ status: 203, json: { limits: [{ used: 1 }] } });
  });
});

it('a config is for another profile once a secret may stand in the URL, since only the config can take it out', () => {
  const { profile } = loadSettings({ TOLLGATE_PROFILE: 'generic' }).apis.sole;
  const withQuery = { ...profile, credentials: [...profile.credentials, { query: 'key' }] };
  expect(digestOfProfile(withQuery)).not.toBe(digestOfProfile(profile));
});
