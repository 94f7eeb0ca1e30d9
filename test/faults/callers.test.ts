// What one caller's headers and habits can do to Envoy, on the oldest and the newest, in both forms of Check.

import { describe, expect, it } from 'vitest';
import { itObeysNoCaller, itOutlastsHangUps, itReadsForwardedFor } from '../support/callers.ts';
import { repeat } from '../support/client.ts';
import { headOf, sendRaw, statusOf } from '../support/raw-client.ts';
import { SEARCH, useStack } from '../support/stack.ts';
import { BOTH_ENVOYS } from '../support/versions.ts';

const SETUPS = BOTH_ENVOYS.flatMap((envoy) => ['grpc', 'http'].map((checkOver) => [envoy, checkOver]));

describe.each(SETUPS)('through Envoy %s, with Check over %s', (envoy, checkOver) => {
  const stack = useStack({ envoy, flags: { checkOver } });

  itObeysNoCaller(stack);
  itReadsForwardedFor(stack, (hops) => stack.addEnvoy({ flags: { trustedHops: String(hops) } }));
  itOutlastsHangUps(stack);

  it("no x-envoy header reaches the API, and gRPC's deadline is the API's own to keep", async () => {
    const usual = stack.api.answer;
    stack.api.answer = (...exchange) => setTimeout(usual, 50, ...exchange);
    const headers = { 'x-envoy-new': '1', 'content-type': 'application/grpc', 'grpc-timeout': '1m' };
    expect((await stack.ask(await stack.token(), SEARCH, { headers })).json.total_hits).toBe(1);
    expect(stack.api.last.headers['grpc-timeout']).toBe('1m');
    expect(Object.keys(stack.api.last.headers).filter((name) => name.startsWith('x-envoy-'))).toEqual([]);
  });

  const many = (prefix, count) => Object.fromEntries(Array.from({ length: count }, (_, n) => [prefix + n, '1']));
  const counts = [900, ...Array.from({ length: 16 }, (_, n) => 972 + 2 * n)];
  const sizes = [50_000, ...Array.from({ length: 16 }, (_, n) => 61_000 + 30 * n), 131_000];

  it.each([
    ['many headers', counts.map((count) => ['', many('x-', count)])],
    ['many that Check is not shown', counts.map((count) => ['', many('sec-', count)])],
    ['a long cookie', sizes.map((size) => ['', { cookie: 'x'.repeat(size) }])],
    ['a long URL', sizes.map((size) => [`&a=${'x'.repeat(size)}`, {}])],
  ])('a request with %s is served or free', async (_, requests) => {
    const secret = await stack.token({ requests_limit: ['99'], restricted_fields: ['metadata.cost'] });
    const statuses = await repeat(requests.length, requests.length, async (i) => {
      const [query, headers] = requests[i];
      const line = `PUT ${SEARCH}/items?token=${secret}${query} HTTP/1.1`;
      return statusOf(await sendRaw(stack.address, headOf(line, { host: 'a', connection: 'close', ...headers })));
    });
    expect([...new Set(statuses)]).toEqual([200, 431]);
    expect(await stack.used(secret)).toEqual({ life: stack.api.count });
    expect(stack.api.last.headers['x-tollgate-app']).toBe('shop');
  });
});
