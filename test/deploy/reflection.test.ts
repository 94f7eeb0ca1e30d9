// buf is a Go client that, like grpcurl, knows only what reflection tells it, and refuses a descriptor with a flaw.
import { expect, it } from 'vitest';
import { AUTHZ_SERVICE, REWRITE_SERVICE } from '../../src/envoy/wire/protos.ts';
import { formatAddress } from '../../src/input/address.ts';
import { SEARCH, useStack } from '../support/stack.ts';
import { succeed, tool } from './support/tools.ts';

const HEALTH = 'grpc.health.v1.Health';
const stack = useStack();

const curl = (port, path, ...flags) =>
  succeed(tool('buf'), [
    ...['curl', '--protocol', 'grpc', '--http2-prior-knowledge', ...flags],
    `http://${formatAddress(stack.tollgate[port])}/${path}`,
  ]);
const call = async (port, method, message, ...flags) =>
  JSON.parse(await curl(port, method, '--data', JSON.stringify(message), ...flags));

it.each([
  ['authz', `${AUTHZ_SERVICE}/Check`],
  ['rewrite', `${REWRITE_SERVICE}/Process`],
])('the %s port describes its own method and health, by both versions of reflection', async (port, method) => {
  for (const version of ['grpc-v1', 'grpc-v1alpha']) {
    const flags = ['--reflect-protocol', version];
    expect((await curl(port, '', '--list-methods', ...flags)).trim().split('\n')).toEqual(
      expect.arrayContaining([method, `${HEALTH}/Check`]),
    );
    expect(await call(port, `${HEALTH}/Check`, {}, ...flags)).toEqual({ status: 'SERVING' });
  }
});

it("a Check can be written by hand, with Envoy's field names or with JSON's", async () => {
  const secret = await stack.token({ requests_limit: ['1'] });
  const request = { http: { method: 'GET', path: SEARCH, headers: { 'apisearch-token-id': secret } } };
  const check = (more) => call('authz', `${AUTHZ_SERVICE}/Check`, { attributes: { request, ...more } });

  expect(await check({ context_extensions: { a: 'b' } })).toMatchObject({
    okResponse: {},
    dynamicMetadata: { verdict: 'allow', app: 'shop' },
  });
  expect(await check({ contextExtensions: { a: 'b' } })).toMatchObject({
    deniedResponse: { status: { code: 429 } },
    dynamicMetadata: { reason: 'limit_exceeded' },
  });
});

it('the rewrite service can be called by hand, and refuses a reply that Check has not seen', async () => {
  const message = { response_headers: {}, metadata_context: { filter_metadata: { other: { list: [1, null] } } } };
  await expect(call('rewrite', `${REWRITE_SERVICE}/Process`, message)).rejects.toThrow(
    /"details": "tollgate_rewrite_missing".*"code": "aborted"/s,
  );
});
