// What must hold for awkward callers, behind the printed config and on the meshes alike.

import { once } from 'node:events';
import { request } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { repeat, tally } from './client.ts';
import { SEARCH } from './stack.ts';

const STEERING = [
  { 'x-envoy-upstream-stream-duration-ms': '20' },
  { 'x-envoy-upstream-rq-timeout-ms': '20', 'x-envoy-upstream-rq-timeout-alt-response': 'true' },
  { 'x-envoy-upstream-rq-per-try-timeout-ms': '20', 'x-envoy-retry-on': '5xx', 'x-envoy-max-retries': '3' },
  { 'x-envoy-upstream-rq-per-try-timeout-ms': '20', 'x-envoy-hedge-on-per-try-timeout': 'true' },
  { 'x-envoy-retry-on': 'retriable-status-codes', 'x-envoy-retriable-status-codes': '200' },
  { 'x-envoy-retry-on': 'retriable-headers', 'x-envoy-retriable-header-names': 'content-type' },
];

export function itObeysNoCaller(stack) {
  it("no header of a caller's cuts its request short, or has the API run it again", async () => {
    const [usual, secret] = [stack.api.answer, await stack.token()];
    stack.api.answer = (...exchange) => setTimeout(usual, 200, ...exchange);
    // One private address is what makes Envoy take a caller for another proxy.
    const inside = { 'x-forwarded-for': '10.0.0.1', 'x-envoy-internal': 'true' };
    const tries = STEERING.flatMap((headers) => [headers, { ...headers, ...inside }]);
    const replies = await Promise.all(tries.map((headers) => stack.ask(secret, SEARCH, { headers })));
    expect([tally(replies), stack.api.count]).toEqual([{ 200: tries.length }, tries.length]);
  });

  // Istio keeps such a deadline itself, and the printed config leaves it to the API.
  it("gRPC's deadline has the API run no request twice", async () => {
    const usual = stack.api.answer;
    stack.api.answer = (...exchange) => setTimeout(usual, 1000, ...exchange);
    const headers = { 'content-type': 'application/grpc', 'grpc-timeout': '300m' };
    await stack.ask(await stack.token(), SEARCH, { headers });
    expect(stack.api.count).toBeLessThan(2);
  });
}

/** `behind` gives a proxy that trusts so many load balancers. */
export function itReadsForwardedFor(stack, behind) {
  const NONE = 'no address';

  it.each([
    [
      1,
      {
        '203.0.113.9': '203.0.113.9',
        '203.0.113.9:51234': '203.0.113.9',
        '198.51.100.1, 203.0.113.9:51234': '203.0.113.9',
        '\xff,,203.0.113.9': '203.0.113.9',
        '2001:db8::9': '2001:db8::9',
        '[2001:db8::9]': '2001:db8::9',
        '[2001:DB8::9]:51234': '2001:db8::9',
        '[::ffff:203.0.113.9]:1': '203.0.113.9',
        '203.0.113.9, unknown': NONE,
        '203.0.113.9,': NONE,
        '203.0.113.9:http': NONE,
        '203.0.113.999': NONE,
        '203.0.113.9 route=v1_query': NONE,
        '': NONE,
      },
    ],
    [2, { '198.51.100.1, 203.0.113.9:1 , 10.0.0.1:2': '203.0.113.9', '203.0.113.9': NONE }],
  ])('behind %i load balancers the caller loses its port, and is never one of them', async (hops, expected) => {
    const [proxy, secret] = [await behind(hops), await stack.token({}, { ips: ['192.0.2.1'] })];
    const seen = {};
    for (const chain of Object.keys(expected)) {
      const { json } = await proxy.ask(secret, SEARCH, { headers: chain ? { 'x-forwarded-for': chain } : {} });
      seen[chain] = json.message.includes('gave none') ? NONE : /from (.*)\.$/.exec(json.message)[1];
    }
    expect(seen).toEqual(expected);
    expect((await proxy.ask(await stack.token(), SEARCH, { headers: { 'x-forwarded-for': '?' } })).status).toBe(200);
  });
}

export function itOutlastsHangUps(stack, host = 'localhost') {
  it('1,500 callers who hang up during their Check fail nobody else', async () => {
    const secret = await stack.token({ restricted_fields: ['metadata.cost'] });
    await stack.ask(secret);
    const { process: tollgate } = stack.tollgate.child;
    onTestFinished(() => tollgate.kill('SIGCONT'));

    async function hangUp() {
      const headers = { host, 'apisearch-token-id': secret };
      const call = request({ ...stack.address, path: SEARCH, headers, agent: false }).on('error', () => {});
      await once(call.end(), 'finish');
      call.destroy();
    }
    // While Tollgate is paused no Check can end, so each of these is reset, beside one that waits on.
    const replies = [];
    for (let round = 0; round < 15; round++) {
      tollgate.kill('SIGSTOP');
      const patient = repeat(4, 4, () => stack.ask(secret));
      await repeat(100, 100, hangUp);
      // Envoy answers this one itself, after it has dealt with those before it.
      await stack.send(SEARCH, { method: 'BREW' });
      tollgate.kill('SIGCONT');
      replies.push(...(await patient));
    }
    expect(tally(replies)).toEqual({ 200: 60 });
  });
}
