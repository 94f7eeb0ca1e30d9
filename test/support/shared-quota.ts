// What must hold for an account on every shape of Redis. The stack has two replicas.

import { expect, it } from 'vitest';
import { parseAccount } from '../../src/core/account/account.ts';
import { parsePlan } from '../../src/core/account/plan.ts';
import { stamp } from '../../src/core/token/document.ts';
import { fingerprintOf, newSecret } from '../../src/core/token/fingerprint.ts';
import { repeat, tally } from './client.ts';
import { collected } from './model/world.ts';

export async function customer(stack, plan = {}, account = {}) {
  const id = `c${newSecret().slice(-8).replace(/\W/g, '')}`;
  await stack.plans.set('shop', id, () => parsePlan({ app: 'shop', id, ...plan }));
  await stack.accounts.create(parseAccount({ app: 'shop', id, plan: id, ...account }));
  return { id, token: (metadata = {}, rest = {}) => stack.token(metadata, { account: id, ...rest }) };
}

/** Requests in the history, by fingerprint. */
export async function recorded(stack, filter = {}) {
  const counts = {};
  for (const { token, days } of await collected(stack.history.read(filter))) {
    for (const { requests } of days) counts[token] = (counts[token] ?? 0) + requests;
  }
  return counts;
}

export function testSharedQuota(stack) {
  it("thousands of requests over several tokens admit exactly the account's limit, and all are in the history", async () => {
    const acme = await customer(stack, { requests_limit: ['1200', '1M/w'] });
    const secrets = [
      await acme.token(),
      await acme.token(),
      await acme.token({ requests_limit: ['50'] }),
      await acme.token({}, { visitor_limits: ['1M/y'] }),
    ];
    const received = {};
    stack.api.answer = (request, response) => {
      const token = request.headers['x-tollgate-token'];
      received[token] = (received[token] ?? 0) + 1;
      response.end();
    };
    expect(tally(await repeat(2400, 200, (i) => stack.ask(secrets[i % 4])))).toEqual({
      200: 1200,
      '429 limit_exceeded': 1200,
    });
    expect([received[fingerprintOf(secrets[2])], await recorded(stack, { account: acme.id })]).toEqual([50, received]);
    for (const replica of stack.replicas)
      expect(await replica.metric('tollgate_plan_units_total', acme.id)).toBeGreaterThan(0);
  });

  it('a token that is moved, rotated and edited under load loses no request, and keeps its count', async () => {
    const [one, other] = [await customer(stack), await customer(stack)];
    const secret = await stack.token({ requests_limit: ['600'] });
    const fingerprint = fingerprintOf(secret);
    const replies = repeat(800, 20, () => stack.ask(secret));
    for (const account of [one.id, other.id, '', other.id]) {
      await expect.poll(() => stack.api.count, { interval: 5 }).toBeGreaterThan(stack.api.count + 20);
      await stack.tokens.edit(fingerprint, (token) => stamp({ ...token, account }, token));
    }
    const { secret: fresh } = await stack.tokens.rotate(fingerprint, 3600);
    expect(tally(await replies)).toEqual({ 200: 600, '429 limit_exceeded': 200 });
    expect((await stack.ask(fresh)).outcome).toBe('429 limit_exceeded');
    const counts = await recorded(stack, { tokens: [fingerprint] });
    expect(Object.values(counts).reduce((sum, count) => sum + count)).toBe(600);
  });

  it('a change to a plan or an account holds at once on both replicas, and usage stays', async () => {
    const { id, token } = await customer(stack, { requests_limit: ['2'] });
    const secret = await token();
    const twice = async () => tally(await repeat(2, 1, () => stack.ask(secret)));
    const cli = async (...args) => expect(await stack.cli([...args, '--app', 'shop'])).toMatchObject({ code: 0 });
    expect([await twice(), await twice()]).toEqual([{ 200: 2 }, { '429 limit_exceeded': 2 }]);
    await cli('plans', 'set', id, '--limit', '4');
    expect([await twice(), await twice()]).toEqual([{ 200: 2 }, { '429 limit_exceeded': 2 }]);
    await stack.accounts.update('shop', id, { requests_limit: ['9'], suspended: true });
    expect(await twice()).toEqual({ '403 suspended': 2 });
    await stack.accounts.update('shop', id, { suspended: false });
    expect(await twice()).toEqual({ 200: 2 });
    await cli('accounts', 'delete', id);
    expect([await twice(), await recorded(stack, { account: id })]).toEqual([
      { '401 token_unknown': 2 },
      { [fingerprintOf(secret)]: 6 },
    ]);
  });
}
