// Real gRPC, gRPC-Web and Connect clients in front of Tollgate, and a real Connect server behind it.

import { createServer } from 'node:http';
import { create, createFileRegistry } from '@bufbuild/protobuf';
import { FileDescriptorProtoSchema, file_google_protobuf_wrappers } from '@bufbuild/protobuf/wkt';
import { Code, createClient } from '@connectrpc/connect';
import * as node from '@connectrpc/connect-node';
import * as web from '@connectrpc/connect-web';
import { Client, credentials, Metadata } from '@grpc/grpc-js';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { useStack } from '../support/stack.ts';
import { BOTH_ENVOYS } from '../support/versions.ts';
import { HIDES_COST, listening } from './shop.ts';

const text = { inputType: '.google.protobuf.StringValue', outputType: '.google.protobuf.StringValue' };
const NO_SIDE_EFFECTS = 1;
const file = create(FileDescriptorProtoSchema, {
  name: 'echo.proto',
  package: 'shop',
  syntax: 'proto3',
  dependency: ['google/protobuf/wrappers.proto'],
  service: [
    {
      name: 'Echo',
      method: [
        { name: 'Once', ...text, options: { idempotencyLevel: NO_SIDE_EFFECTS } },
        { name: 'Often', ...text, serverStreaming: true },
      ],
    },
  ],
});
const Echo = createFileRegistry(file, () => file_google_protobuf_wrappers).getService('shop.Echo');

let served = 0;
function echo(message) {
  served++;
  return message;
}
const routes = (router) =>
  router.service(Echo, {
    once: echo,
    async *often(message) {
      yield echo(message);
    },
  });

/** Each caller resolves with the code, the message and the reason that its client reports. */
const viaConnect =
  (createTransport, options) =>
  async (baseUrl, secret, method, headers = {}) => {
    const sessionManager = new node.Http2SessionManager(baseUrl);
    const client = createClient(Echo, createTransport({ baseUrl, sessionManager, ...options }));
    try {
      const reply = client[method.toLowerCase()]({ value: 'hi' }, { headers: { 'x-api-key': secret, ...headers } });
      if (method === 'Once') return (await reply).value;
      for await (const { value } of reply) return value;
    } catch ({ code, rawMessage, metadata }) {
      return [Code[code], rawMessage, metadata.get('x-tollgate-reason')];
    } finally {
      sessionManager.abort();
    }
  };

function viaGrpcJs(url, secret, method) {
  const client = new Client(new URL(url).host, credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
  onTestFinished(() => client.close());
  const metadata = Metadata.fromHttp2Headers({ 'x-api-key': secret });
  // A StringValue is its tag, its length and its text.
  const call = [`/shop.Echo/${method}`, (value) => Buffer.from(`\n\x02${value}`), (bytes) => `${bytes.subarray(2)}`];
  return new Promise((resolve) => {
    const failed = ({ code, details, metadata: got }) =>
      resolve([Code[code], details, got.get('x-tollgate-reason')[0]]);
    if (method === 'Once')
      client.makeUnaryRequest(...call, 'hi', metadata, (error, value) => (error ? failed(error) : resolve(value)));
    else
      client
        .makeServerStreamRequest(...call, 'hi', metadata)
        .on('data', resolve)
        .on('error', failed);
  });
}

const CALLERS = [
  ['grpc-js', viaGrpcJs],
  ["Connect's gRPC", viaConnect(node.createGrpcTransport)],
  ['gRPC-Web on Node', viaConnect(node.createGrpcWebTransport, { httpVersion: '1.1' })],
  ['gRPC-Web by fetch', viaConnect(web.createGrpcWebTransport)],
  ['Connect on Node', viaConnect(node.createConnectTransport, { httpVersion: '2' })],
  ['Connect as JSON', viaConnect(web.createConnectTransport)],
  ['Connect by GET', viaConnect(web.createConnectTransport, { useHttpGet: true })],
].flatMap(([name, call]) => ['Once', 'Often'].map((method) => [name, method, call]));

const TYPES = ['grpc', 'grpc+json', 'grpc-web', 'grpc-web-text', 'connect+proto', 'connect+json', 'proto'];
/** Long enough to take a stream's last frame through the lengths that are not ASCII. */
const SITES = Array.from({ length: 32 }, (_, n) => `a${'a'.repeat(n)}.b${'b'.repeat(n)}.example`);

const shop = {};
beforeAll(async () => void Object.assign(shop, await listening(createServer(node.connectNodeAdapter({ routes })))));
afterAll(() => shop.stop());

describe.each(BOTH_ENVOYS)('through Envoy %s', (envoy) => {
  // The strictest setting for these tests: an answer that Envoy could not take would admit.
  const edit = ({ authz }) => Object.assign(authz, { failure_mode_allow: true });
  const stack = useStack({ envoy, env: { TOLLGATE_PROFILE: 'generic' }, edit });

  describe.each(['grpc', 'http'])('with Check over %s', (checkOver) => {
    const proxy = {};
    beforeAll(
      async () => void Object.assign(proxy, await stack.addEnvoy({ flags: { checkOver, upstream: shop.url } })),
    );

    it.each(CALLERS)('%s hears each refusal of %s by its own code', async (_, method, call) => {
      const once = await stack.token({ requests_limit: ['1'] });
      const elsewhere = await stack.token({}, { endpoints: ['GET /other'] });
      served = 0;
      const heard = [];
      for (const secret of [once, once, 'wrong', elsewhere]) heard.push(await call(proxy.url, secret, method));
      expect(heard).toEqual([
        'hi',
        ['ResourceExhausted', 'This token has used up its limit of 1 in all.', 'limit_exceeded'],
        ['Unauthenticated', 'This token is not known here.', 'token_unknown'],
        ['PermissionDenied', 'This token may not use this route.', 'endpoint_denied'],
      ]);
      expect(served).toBe(1);
    });

    it('a Connect stream gets a message of any length whole', async () => {
      const secret = await stack.token({ http_referrers: ['shop.example'] });
      const call = viaConnect(node.createConnectTransport, { httpVersion: '1.1' });
      for (const site of SITES) {
        const [code, message] = await call(proxy.url, secret, 'Often', { referer: `https://${site}/` });
        expect([code, message]).toEqual(['PermissionDenied', expect.stringContaining(site)]);
      }
    });

    it('a fault is UNAVAILABLE, with its message', async () => {
      const undeclared = await stack.addEnvoy({
        flags: { checkOver },
        edit({ authz }) {
          authz.grpc_service?.initial_metadata.shift();
          const word = authz.http_service?.authorization_request.headers_to_add[0];
          if (word) word.value = word.value.replace('rewrite=on', 'rewrite=off');
        },
      });
      const secret = await stack.token(HIDES_COST);
      for (const [, method, call] of CALLERS) {
        const heard = await call(undeclared.url, secret, method);
        expect(heard).toEqual(['Unavailable', expect.stringMatching(/^[A-Z].*\.$/), 'rewrite_missing']);
      }
    });
  });

  it.each(['grpc', 'http'])(
    'with Check over %s, no refusal of any type or method reaches the API',
    async (checkOver) => {
      const proxy = await stack.addEnvoy({ flags: { checkOver } });
      const spent = await stack.token({ requests_limit: ['0'] });
      const asked = TYPES.flatMap((type) =>
        ['POST', 'HEAD', 'GET', 'DELETE'].flatMap((method) =>
          [spent, 'wrong'].map((secret) => {
            const headers = { 'x-api-key': secret, 'content-type': `application/${type}`, 'grpc-status': '0' };
            return proxy.send('/shop.Echo/Once', { method, headers });
          }),
        ),
      );
      const replies = await Promise.all(asked);
      expect(stack.api.count).toBe(0);
      expect(replies.filter(({ headers }) => headers['cache-control'] !== 'no-store')).toEqual([]);
    },
  );
});
