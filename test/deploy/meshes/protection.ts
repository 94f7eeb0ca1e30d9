// What must hold on every platform, tried on the Envoy config that its own translator made.

import { once } from 'node:events';
import { connect } from 'node:http2';
import { beforeEach, expect, it, onTestFinished } from 'vitest';
import { ENVOY_VERSION } from '../../../src/cli/up/programs.ts';
import { DEAD_PATH, HELD_PATH_HEADER } from '../../../src/envoy/contract.ts';
import { answerJson, HIDDEN } from '../../support/api.ts';
import { itObeysNoCaller, itOutlastsHangUps } from '../../support/callers.ts';
import { repeat, tally } from '../../support/client.ts';
import { answerLarge, digestOf, filteredDigest, open } from '../../support/large-reply.ts';
import { headOf, sendRaw, statusOf } from '../../support/raw-client.ts';
import { GOD, SEARCH, UPSTREAM_TOKEN, useStack } from '../../support/stack.ts';
import { runTollgate } from '../../support/tollgate.ts';
import { HOST } from './cluster.ts';
import { certificateFor, onLoopback } from './on-loopback.ts';
import { recorded } from './recordings.ts';

export const HIDES_COST = { restricted_fields: ['metadata.cost'] };

export function useMesh(name, target, env = {}) {
  const stack = useStack({
    envoy: ENVOY_VERSION,
    env: { ...target.env, ...env },
    split: true,
    rewriterEnv: { TOLLGATE_UPSTREAM_TOKEN: UPSTREAM_TOKEN },
    host: HOST,
    edit: onLoopback(name, target),
  });
  // Like any API with routes, this one has nothing at the path of a disabled request.
  beforeEach(() => {
    const usual = stack.api.answer;
    stack.api.answer = (request, response) =>
      (request.url === DEAD_PATH ? answerJson({}, 404) : usual)(request, response);
  });

  stack.name = name;
  stack.variant = async (variant) => {
    const envoy = await stack.addEnvoy({ edit: onLoopback(name, target, variant) });
    onTestFinished(() => envoy.child.stop());
    return envoy;
  };
  /** The checks that fail. */
  stack.doctor = async ({ host, port } = stack.address, scheme = 'http') => {
    const args = ['doctor', '--json', '-H', `Host: ${HOST}`, `${scheme}://${host}:${port}${SEARCH}`];
    const trust = { NODE_EXTRA_CA_CERTS: certificateFor(`DNS:${HOST}`).ca };
    const findings = JSON.parse((await runTollgate(args, { ...stack.settings, ...trust })).stdout);
    return findings.flatMap(({ check, status }) => (status === 'failed' ? [check] : []));
  };
  return stack;
}

/** What callers get with no token, an open token and a field-limited one, and which checks of the doctor fail. */
export const GUARDED = ['401 token_missing', '200', '200'];
export const OPEN = ['200', '200', '200 with the hidden field', 'refusal'];
export const NO_LISTENER = undefined;
export const closedWith = (outcome) => [outcome, outcome, outcome, 'refusal'];

/** `expected` must name every variant of the target, in order, so that no new object goes untried. */
export function itSurvives(stack, target, expected) {
  it.each(Object.keys(expected).filter((variant) => !expected[variant]))('%s: no listener', (variant) => {
    expect(recorded(stack.name, target, variant).proxies.front.listeners).toEqual([]);
  });

  it('has an expectation for each variant', () => {
    expect(Object.keys(expected)).toEqual(Object.keys(target.variants));
  });

  it.each(Object.entries(expected).filter(([, outcomes]) => outcomes))('%s: %j', async (variant, outcomes) => {
    const { send, ask, address } = await stack.variant(variant);
    const replies = [await send(SEARCH), await ask(await stack.token()), await ask(await stack.token(HIDES_COST))];
    const seen = replies.map(({ outcome }) => outcome);
    if (replies[2].text.includes(HIDDEN)) seen[2] += ' with the hidden field';
    if (!replies.some(({ status }) => status < 300)) expect(stack.api.count > 0).toBe(outcomes.includes('reached'));
    expect([...seen, ...(await stack.doctor(address))]).toEqual(outcomes.filter((each) => each !== 'reached'));
  });
}

export function itProtectsTheApi(stack) {
  itObeysNoCaller(stack);
  itOutlastsHangUps(stack, HOST);

  it('passes the doctor', async () => {
    expect(await stack.doctor()).toEqual([]);
  });

  it("gives the API the upstream token and the caller's path, and filters only the limited token's reply", async () => {
    for (const rules of [{}, HIDES_COST]) {
      const reply = await stack.send(`${SEARCH}?q=%C3%A9&token=${await stack.token(rules)}`);
      expect([reply.status, reply.text.includes(HIDDEN)]).toEqual([200, rules !== HIDES_COST]);
      expect(stack.api.last.url).toBe(`${SEARCH}?q=%C3%A9`);
      expect(stack.api.last.headers['apisearch-token-id']).toBe(UPSTREAM_TOKEN);
      expect(stack.api.last.headers).not.toHaveProperty(HELD_PATH_HEADER);
    }
  });

  it('sends the token API to Tollgate, and not to the API', async () => {
    const body = { uuid: { id: 'made-by-put' }, app_uuid: { id: 'shop' } };
    expect((await stack.ask(GOD, '/v1/shop/tokens/made-by-put', { method: 'PUT', body })).status).toBeLessThan(300);
    expect(stack.api.count).toBe(0);
    expect((await stack.ask('made-by-put')).outcome).toBe('200');
  });

  it('passes a long upload whole, and refuses a guarded query past 64 KiB', async () => {
    const body = JSON.stringify({ q: 'x'.repeat(7_000_000) });
    const upload = await stack.ask(await stack.token(), `${SEARCH}/items`, { method: 'PUT', body });
    expect([upload.outcome, stack.api.last?.body.length]).toEqual(['200', body.length]);

    const secret = await stack.token(HIDES_COST);
    const limited = await stack.ask(secret, `${SEARCH}/items`, { method: 'PUT', body });
    expect([limited.outcome, stack.api.last.body.length]).toEqual(['200', body.length]);
    expect((await stack.ask(secret, SEARCH, { body })).outcome).toBe('413 query_too_large');
    expect((await stack.ask(secret, SEARCH, { body: { q: 'x'.repeat(65_000) } })).outcome).toBe('200');
  });

  // Here the buffer limit is the stream's window, and not the connection's.
  it('passes a long upload over HTTP/2', async () => {
    const session = connect(stack.url);
    onTestFinished(() => session.destroy());
    const secret = { 'apisearch-token-id': await stack.token() };
    const headers = { ':method': 'PUT', ':authority': HOST, ':path': `${SEARCH}/items`, ...secret };
    const [reply] = await once(session.request(headers).end(Buffer.alloc(3_000_000, 'x')), 'response');
    expect([reply[':status'], stack.api.last?.body.length]).toEqual([200, 3_000_000]);
  });

  it('filters a reply of 50 MB', async () => {
    stack.api.answer = answerLarge(50);
    const reply = await open(stack.address, await stack.token(HIDES_COST), { host: HOST });
    expect(await digestOf(reply)).toBe(filteredDigest(50));
  });

  it('fails a reply that cannot be filtered', async () => {
    stack.api.answer = answerJson(HIDDEN, 200, { 'content-type': 'text/plain' });
    expect((await stack.ask(await stack.token(HIDES_COST))).outcome).toBe('500 unfilterable');
  });

  // Node hangs up after about 1,000 stream resets.
  it('loses none of 5,000 filtered requests', async () => {
    const secret = await stack.token(HIDES_COST);
    const replies = await repeat(5000, 32, () => stack.ask(secret));
    expect([tally(replies), replies.some(({ text }) => text.includes(HIDDEN))]).toEqual([{ 200: 5000 }, false]);
  });

  it('waits for a Check that Redis holds up', async () => {
    const secret = await stack.token(HIDES_COST);
    await stack.client.call('CLIENT', 'PAUSE', 400);
    expect((await stack.ask(secret)).outcome).toBe('200');
  });

  it('answers 500 and shows nothing when either service is down', async () => {
    const secret = await stack.token(HIDES_COST);
    const atOnce = () => repeat(24, 24, () => stack.ask(secret));
    for (const service of [stack.rewriter, stack.tollgate]) {
      await service.stop();
      const replies = await atOnce();
      await service.start();
      expect(replies.map(({ status, text }) => [status, text.includes(HIDDEN)])).toEqual(Array(24).fill([500, false]));
      await expect.poll(async () => tally(await atOnce())).toEqual({ 200: 24 });
    }
  });
}

/** `calls` is how often the rewrite service is asked about such a request, before the API gets it. */
export function itLeavesOpenRepliesAlone(stack, calls) {
  it("passes an open token's 50 MB while the rewrite service is frozen", async () => {
    const before = await stack.rewriter.metric('tollgate_rewrites_total');
    const { pid } = stack.rewriter.child.process;
    onTestFinished(() => process.kill(pid, 'SIGCONT'));
    stack.api.answer = (...exchange) => process.kill(pid, 'SIGSTOP') && answerLarge(50)(...exchange);
    const reply = await stack.ask(await stack.token());
    process.kill(pid, 'SIGCONT');
    expect([reply.isComplete, reply.text.length > 50e6]).toEqual([true, true]);
    expect((await stack.rewriter.metric('tollgate_rewrites_total')) - before).toBe(calls);
  });
}

export function itTakesOrdinaryClients(stack) {
  it('takes HTTP/1.0, an offer of TLS, %2F in a path and _ in a header', async () => {
    expect(statusOf(await sendRaw(stack.address, headOf(`GET ${SEARCH}?token=${GOD} HTTP/1.0`, { host: HOST })))).toBe(
      200,
    );
    expect((await stack.ask(GOD, SEARCH, { headers: { connection: 'Upgrade', upgrade: 'TLS/1.2' } })).status).toBe(200);
    expect((await stack.ask(GOD, '/a%2Fb//c', { headers: { trace_id: '1' } })).status).toBe(200);
    expect([stack.api.last.url, stack.api.last.headers.trace_id]).toEqual(['/a%2Fb//c', '1']);
  });
}

export function itGivesTheFaultStatus(stack) {
  it('gives the fault status for an API that hangs up', async () => {
    stack.api.answer = (request) => request.socket.destroy();
    expect((await stack.ask(GOD, `${SEARCH}/items`, { method: 'PUT', body: [] })).outcome).toBe('500 upstream_error');
  });
}
