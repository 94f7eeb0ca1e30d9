import { describe, expect, it } from 'vitest';
import { HIDDEN } from '../support/api.ts';
import { repeat, tally } from '../support/client.ts';
import { SEARCH, UPSTREAM_TOKEN, useStack } from '../support/stack.ts';

describe('shadow mode', () => {
  const stack = useStack({ env: { TOLLGATE_MODE: 'shadow' } });

  it('counts and logs every verdict, but refuses and removes nothing', async () => {
    const secret = await stack.token({ requests_limit: ['1'], restricted_fields: ['metadata.cost'] });
    const replies = await repeat(3, 1, () => stack.ask(secret));
    expect(tally(replies)).toEqual({ 200: 3 });
    expect(replies[0].text).toContain(HIDDEN);
    expect(await stack.used(secret)).toEqual({ life: 1 });
    expect(await stack.tollgate.metric('tollgate_checks_total', 'verdict="deny"', 'reason="limit_exceeded"')).toBe(2);
    await expect
      .poll(stack.tollgate.logs)
      .toContainEqual(expect.objectContaining({ reason: 'limit_exceeded', enforced: false }));
  });

  it('gives the upstream token only to a request that its verdict admits', async () => {
    await stack.ask(await stack.token());
    expect(stack.api.last.headers['apisearch-token-id']).toBe(UPSTREAM_TOKEN);

    await stack.send(`${SEARCH}?token=unknown`, { headers: { 'x-tollgate-app': 'forged' } });
    expect(stack.api.last.url).toBe(`${SEARCH}?token=unknown`);
    expect(Object.keys(stack.api.last.headers).filter((name) => /token|tollgate/.test(name))).toEqual([]);

    await stack.ask('own', '/v1//odd', { headers: { x_tollgate_app: 'forged' } });
    expect(stack.api.last.headers['apisearch-token-id']).toBe('own');
    expect(JSON.stringify(stack.api.last.headers)).not.toContain('forged');
  });

  it('still protects the token API', async () => {
    expect((await stack.ask('unknown', '/v1/shop/tokens')).outcome).toBe('401 token_unknown');
  });

  it('lets a fault through as well', async () => {
    await stack.redis.stop();
    expect((await stack.ask('own')).outcome).toBe('200');
    expect(stack.api.last.headers['apisearch-token-id']).toBe('own');
  });
});

describe("the guard's report mode", () => {
  const stack = useStack({ env: { TOLLGATE_QUERY_GUARD: 'report' } });

  it('admits a query on a hidden field, tells of it, and still filters the reply', async () => {
    const reply = await stack.ask(await stack.token({ restricted_fields: ['metadata.cost'] }), SEARCH, {
      body: { sort: [{ field: 'metadata.cost' }] },
    });
    expect(reply.json.items[0].metadata).toEqual({ title: 'Trail shoe' });
    expect(await stack.tollgate.metric('tollgate_guard_reports_total', 'reason="field_denied"')).toBe(1);
    const line = { reason: 'field_denied', enforced: false, msg: 'This token may not sort by "metadata.cost".' };
    await expect.poll(stack.tollgate.logs).toContainEqual(expect.objectContaining(line));
  });

  it('still holds a token to its indices', async () => {
    const secret = await stack.token({}, { indices: ['products'] });
    expect((await stack.ask(secret, SEARCH, { body: { index_uuid: { id: 'orders' } } })).outcome).toBe(
      '403 index_denied',
    );
    expect((await stack.ask(secret, SEARCH, { body: ' '.repeat(70_000) })).outcome).toBe('413 query_too_large');
  });
});
