import { once } from 'node:events';
import { connect } from 'node:http2';
import { expect, it, onTestFinished } from 'vitest';
import { authzFilter, rewriteFilter } from '../../../src/envoy/config/filters.ts';
import { loadSettings } from '../../../src/settings/settings.ts';
import { answerJson, HIDDEN } from '../../support/api.ts';
import { repeat, tally } from '../../support/client.ts';
import { answerLarge, digestOf, filteredDigest, open } from '../../support/large-reply.ts';
import { headOf, sendRaw, statusOf } from '../../support/raw-client.ts';
import { GOD, SEARCH, UPSTREAM_TOKEN } from '../../support/stack.ts';

export const HIDES_COST = { restricted_fields: ['metadata.cost'] };

/** The two filters of `tollgate envoy-config`, for the default settings. */
export function referenceFilters() {
  const { profile, redisTimeoutMs } = loadSettings({});
  const [authz, rewrite] = JSON.parse(JSON.stringify([authzFilter(profile, redisTimeoutMs), rewriteFilter(profile)]));
  return { authz, rewrite };
}

/** What must hold on every platform, for a stack whose Envoy runs that platform's config. */
export function itProtectsTheApi(stack) {
  it('passes every check of the doctor', async () => {
    const { stdout } = await stack.cli(['doctor', '--json', stack.url + SEARCH]);
    const passed = JSON.parse(stdout).flatMap(({ check, status }) => (status === 'ok' ? [check] : []));
    expect(passed).toEqual(expect.arrayContaining(['refusal', 'admission', 'limit', 'fields', 'query guard']));
  });

  it("gives the API the upstream token, and an open token the API's whole reply", async () => {
    const reply = await stack.ask(await stack.token());
    expect(reply.text).toContain(HIDDEN);
    expect(stack.api.last.headers['apisearch-token-id']).toBe(UPSTREAM_TOKEN);
  });

  it('sends the token API to Tollgate, and not to the API', async () => {
    const body = { uuid: { id: 'made-by-put' }, app_uuid: { id: 'shop' } };
    expect((await stack.ask(GOD, '/v1/shop/tokens/made-by-put', { method: 'PUT', body })).status).toBeLessThan(300);
    expect(stack.api.count).toBe(0);
    expect((await stack.ask('made-by-put')).outcome).toBe('200');
  });

  it('passes a long upload whole, and refuses a guarded query past 64 KiB', async () => {
    const body = JSON.stringify({ q: 'x'.repeat(3_000_000) });
    const upload = await stack.ask(await stack.token(), `${SEARCH}/items`, { method: 'PUT', body });
    expect([upload.outcome, stack.api.last?.body.length]).toEqual(['200', body.length]);

    const secret = await stack.token(HIDES_COST);
    expect((await stack.ask(secret, SEARCH, { body })).outcome).toBe('413 query_too_large');
    expect((await stack.ask(secret, SEARCH, { body: { q: 'x'.repeat(65_000) } })).outcome).toBe('200');
  });

  // Here the buffer limit is the stream's window, and not the connection's.
  it('passes a long upload over HTTP/2', async () => {
    const session = connect(stack.url);
    onTestFinished(() => session.destroy());
    const headers = { ':method': 'PUT', ':path': `${SEARCH}/items`, 'apisearch-token-id': await stack.token() };
    const [reply] = await once(session.request(headers).end(Buffer.alloc(3_000_000, 'x')), 'response');
    expect([reply[':status'], stack.api.last?.body.length]).toEqual([200, 3_000_000]);
  });

  it('takes HTTP/1.0, ignores an offer of TLS, and gives the fault status for an API that hangs up', async () => {
    expect(statusOf(await sendRaw(stack.address, headOf(`GET ${SEARCH}?token=${GOD} HTTP/1.0`)))).toBe(200);
    expect((await stack.ask(GOD, SEARCH, { headers: { connection: 'Upgrade', upgrade: 'TLS/1.2' } })).status).toBe(200);
    stack.api.answer = (request) => request.socket.destroy();
    expect((await stack.ask(GOD, `${SEARCH}/items`, { method: 'PUT', body: [] })).outcome).toBe('500 upstream_error');
  });

  it('filters a reply far larger than any buffer', async () => {
    stack.api.answer = answerLarge(5);
    expect(await digestOf(await open(stack.address, await stack.token(HIDES_COST)))).toBe(filteredDigest(5));
  });

  it('fails a reply that cannot be filtered', async () => {
    stack.api.answer = answerJson(HIDDEN, 200, { 'content-type': 'text/plain' });
    expect((await stack.ask(await stack.token(HIDES_COST))).outcome).toBe('500 unfilterable');
  });

  // Node hangs up after about 1,000 stream resets.
  it('loses none of 5,000 filtered requests', async () => {
    const secret = await stack.token(HIDES_COST);
    expect(tally(await repeat(5000, 32, () => stack.ask(secret)))).toEqual({ 200: 5000 });
  });

  it('answers 500 and shows nothing when either service is down', async () => {
    const secret = await stack.token(HIDES_COST);
    for (const service of [stack.rewriter, stack.tollgate]) {
      await service.stop();
      const { status, text } = await stack.ask(secret);
      await service.start();
      expect([status, text.includes(HIDDEN)]).toEqual([500, false]);
      await expect.poll(async () => (await stack.ask(secret)).outcome).toBe('200');
    }
  });
}
