// Refunds and prices, through real Envoy.

import { once } from 'node:events';
import { request } from 'node:http';
import { describe, expect, it, onTestFinished } from 'vitest';
import { SETTLE_FILTER } from '../../src/envoy/config/settle-filter.ts';
import { AUTHZ_CLUSTER, SETTLE_DECLARATION } from '../../src/envoy/contract.ts';
import { answerJson, HIDDEN, product } from '../support/api.ts';
import { repeat, tally } from '../support/client.ts';
import { clearOfWindowEnd } from '../support/clock.ts';
import { billingOn, SETTLING, testSettledBill } from '../support/settled-bill.ts';
import { useStack } from '../support/stack.ts';
import { ENVOYS, OVER_GRPC } from '../support/versions.ts';

// The rewrite service runs alone here, with no Redis.
const stack = useStack({ ...SETTLING, envoy: ENVOYS[0], split: true });
const { admin, customer } = billingOn(stack);
const priced = (price, status = 200) => answerJson({ items: [product()] }, status, { 'tollgate-cost': price });
const limitsOf = async ({ ask }) => (await ask('/.tollgate/usage')).json.limits.map(({ used }) => used);
const settlements = async (...labels) =>
  (await Promise.all(stack.replicas.map((each) => each.metric('tollgate_settlements_total', ...labels)))).reduce(
    (a, b) => a + b,
  );

async function envoyWith(edit, flags = {}) {
  const envoy = await stack.addEnvoy({ edit, flags, authz: [stack.tollgate] });
  onTestFinished(() => envoy.child.stop());
  return envoy;
}
const settleSettings = ({ manager }) =>
  manager.http_filters.find(({ name }) => name === SETTLE_FILTER).typed_config.xds_matcher.matcher_list.matchers[0]
    .on_match.action.typed_config.typed_config.typed_config;

testSettledBill(stack, 2000);

describe('a failure', () => {
  it('stays in the windows under a day, for tokens, accounts and visitors', async () => {
    await clearOfWindowEnd(3600, 10);
    const limits = ['2/hour', '9/day'];
    const acme = await customer(
      { requests_limit: limits, visitor_limits: limits },
      { metadata: { requests_limit: limits } },
    );
    stack.api.answer = answerJson({}, 500);
    expect(tally(await repeat(3, 1, () => acme.ask()))).toEqual({ 500: 2, '429 limit_exceeded': 1 });
    expect(await limitsOf(acme)).toEqual([2, 0, 2, 0, 2, 0]);
    expect((await admin('GET', `usage?account=${acme.id}`)).data).toMatchObject([{ requests: 2, units: 0 }]);
  });

  it('is free for a token without an account too', async () => {
    const { secret } = await admin('POST', 'tokens', { metadata: { requests_limit: ['1', 'exports:2/week'] } });
    stack.api.answer = answerJson({}, 504);
    expect(tally(await repeat(3, 1, () => stack.send('/', { headers: { 'x-api-key': secret } })))).toEqual({ 504: 3 });
  });

  it("is what gRPC calls one, and a 4XX is none, nor is gRPC's", async () => {
    const { ask, billed } = await customer();
    for (const [status, code] of [
      [200, 14],
      [200, 5],
      [404, 0],
      [429, 0],
    ]) {
      stack.api.answer = (_, response) => response.writeHead(status, { 'grpc-status': code }).end();
      await ask();
    }
    expect(await billed()).toEqual({ units: 3 });
  });

  it('that never ends is cut, and leaks nothing', async () => {
    const { ask, billed } = await customer({ restricted_fields: ['**.cost'] });
    stack.api.answer = (_, response) => {
      const timer = setInterval(() => response.write(HIDDEN), 20);
      response.on('close', () => clearInterval(timer));
    };
    const { outcome, text } = await ask();
    expect([outcome, text.includes(HIDDEN), await billed()]).toEqual(['502 unfilterable', false, { units: 0 }]);
  });
});

it('a caller who hangs up pays, and a success or a refusal costs no call', async () => {
  const { ask, billed, secret } = await customer({ requests_limit: ['2'] });
  const calls = () => Promise.all(stack.replicas.map((each) => each.metric('tollgate_settlements_total')));
  const before = await calls();
  const arrived = new Promise((resolve) => (stack.api.answer = (_, response) => resolve(response)));
  const call = request({ ...stack.address, headers: { 'x-api-key': secret } }).on('error', () => {});
  call.end();
  const response = await arrived;
  call.destroy();
  await once(response, 'close');
  stack.api.reset();
  // This Envoy would send a reply to the rewrite service without rules, which fails it.
  const strict = await envoyWith((parts) => {
    Object.assign(settleSettings(parts), { failure_mode_allow: false }).grpc_service.envoy_grpc.cluster_name =
      'tollgate_rewrite';
    settleSettings(parts).metadata_options = undefined;
  });
  expect(tally(await repeat(2, 1, () => ask('/', {}, strict)))).toEqual({ 200: 1, '429 limit_exceeded': 1 });
  expect([await billed(), await calls()]).toEqual([{ units: 2 }, before]);
});

describe('a price', () => {
  it.each([
    ['7', { units: 7, exports: 7 }],
    ['0', { units: 0 }],
    ['1,rows = 120', { units: 1, exports: 1, rows: 120 }],
    ['rows=3, exports=1', { units: 2, exports: 1, rows: 3 }],
    [['3', 'constructor=4'], { units: 3, exports: 3, constructor: 4 }],
  ])('of %s is charged', async (price, expected) => {
    const { ask, billed } = await customer({ requests_limit: ['exports:9/day'] });
    stack.api.answer = priced(price);
    expect([(await ask('/export')).headers['tollgate-cost'], await billed()]).toEqual([undefined, expected]);
  });

  it("that cannot be read leaves the route's cost, and is counted", async () => {
    const { ask, billed } = await customer();
    const prices = ['', '-1', '1.5', '1e3', '1, 2', 'rows=1, rows=2', '3, a b=1', '9'.repeat(13), '3,'];
    const before = await settlements('unreadable');
    for (const price of prices) {
      stack.api.answer = priced(price);
      expect((await ask()).headers).not.toHaveProperty('tollgate-cost');
    }
    expect([await billed(), (await settlements('unreadable')) - before]).toEqual([
      { units: prices.length },
      prices.length,
    ]);
  });

  it('may pass a limit, and the next request is refused in the name of its meter', async () => {
    const acme = await customer({ requests_limit: ['50/month', 'rows:100/month'] });
    stack.api.answer = priced('1, rows=60');
    const replies = await repeat(3, 1, () => acme.ask());
    expect(replies.map(({ status, headers }) => [status, headers['ratelimit-limit']])).toEqual([
      [200, '50'],
      [200, '50'],
      [429, '100'],
    ]);
    expect(replies[2].json.message).toBe('This account has used up its limit of 100 rows per month.');
    expect((await acme.ask('/.tollgate/usage')).json.limits[1]).toMatchObject({
      meter: 'rows',
      used: 120,
      remaining: 0,
    });
    expect((await acme.ask('/free')).status).toBe(200);
  });

  it('counts for a reply whose body is dropped, and not for a failure', async () => {
    const { ask, billed } = await customer({ restricted_fields: ['**.cost'] });
    for (const status of [404, 500]) {
      stack.api.answer = (_, response) => response.writeHead(status, { 'tollgate-cost': 5 }).end('no JSON');
      await ask();
    }
    expect(await billed()).toEqual({ units: 5 });
  });
});

describe("Envoy's config", () => {
  const doctor = async ({ url }) => {
    const { code, stdout } = await stack.cli(['doctor', `${url}/items`, '--json']);
    return [code, JSON.parse(stdout).find(({ check }) => check === 'billing')];
  };

  it('passes the doctor as it is printed', async () => {
    expect(await doctor(stack)).toMatchObject([0, { status: 'ok' }]);
    expect(stack.tollgate.logs().filter(({ msg }) => msg.includes('Print it again'))).toEqual([]);
  });

  it('is noticed by the doctor and the log if it is older than the settings', async () => {
    const old = await envoyWith(({ manager, authz }) => {
      manager.http_filters = manager.http_filters.filter(({ name }) => name !== SETTLE_FILTER);
      const said = authz.grpc_service?.initial_metadata ?? authz.http_service.authorization_request.headers_to_add;
      said.splice(
        said.findIndex(({ key }) => key === SETTLE_DECLARATION),
        1,
      );
    });
    expect(await doctor(old)).toMatchObject([1, { status: 'failed', detail: expect.stringContaining('older') }]);
    expect(stack.tollgate.logs().filter(({ msg }) => msg.includes('refunds and prices are not applied'))).toHaveLength(
      1,
    );
  });

  it('lets a reply by without its price if the settle service is away, which the doctor notices', async () => {
    const astray = await envoyWith((parts) => {
      settleSettings(parts).grpc_service.envoy_grpc.cluster_name = 'away';
      const load_assignment = { cluster_name: 'away', endpoints: [] };
      parts.config.static_resources.clusters.push({ name: 'away', connect_timeout: '1s', load_assignment });
    });
    expect(await doctor(astray)).toMatchObject([1, { status: 'failed', detail: expect.stringContaining('reach') }]);
    const { ask, billed } = await customer();
    stack.api.answer = priced('7');
    const { status, headers } = await ask('/', {}, astray);
    expect([status, headers['tollgate-cost'], await billed()]).toEqual([200, undefined, { units: 1 }]);
  });

  it('gets one refund if it asks twice', async () => {
    const twice = await envoyWith(({ manager }) => {
      const at = manager.http_filters.findIndex(({ name }) => name === SETTLE_FILTER);
      manager.http_filters.splice(at, 0, { ...manager.http_filters[at], name: 'again' });
    });
    const { ask, billed } = await customer();
    await ask('/export', {}, twice);
    stack.api.answer = answerJson({}, 500);
    await ask('/', {}, twice);
    expect([await billed(), await settlements('repeated')]).toEqual([{ units: 2 }, 1]);
  });

  it.each(['FULL_DUPLEX_STREAMED', 'NONE'])(
    'leaks no field if its rewrite filter calls the settle service, with the body mode %s',
    async (mode) => {
      const miswired = await envoyWith(({ rewrite, short }) => {
        for (const { grpc_service } of [rewrite, short.typed_config])
          grpc_service.envoy_grpc.cluster_name = AUTHZ_CLUSTER;
        rewrite.processing_mode.response_body_mode = mode;
      }, OVER_GRPC);
      const { status, text } = await (await customer({ restricted_fields: ['**.cost'] })).ask('/', {}, miswired);
      expect([status, text.includes(HIDDEN)]).toEqual([503, false]);
    },
  );
});
