import { expect, onTestFinished } from 'vitest';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { HIDDEN } from '../support/api.ts';
import { repeat, tally } from '../support/client.ts';
import { customer, recorded } from '../support/shared-quota.ts';
import { setCheckTimeout, startStack } from '../support/stack.ts';
import { eventually } from './topologies.ts';

/** How many callers send requests at once. */
export const LANES = 24;
export const FAULT = '500 store_unavailable';
const MOST_REQUESTS = 300_000;

export const atOnce = (work) => repeat(LANES, LANES, work);

/** Has the API hold its replies, and gives them once each of the callers is waiting for one. */
export function heldReplies(api) {
  const held = [];
  return new Promise((resolve) => (api.answer = (_, response) => held.push(response) === LANES && resolve(held)));
}

/** A stack with the default Redis timeout of 150 ms. A fault that Envoy gave up waiting for would be a bare 500. */
export async function stackUnderTest({ env = {}, ...options } = {}) {
  const edit = ({ authz }) => setCheckTimeout(authz, '1s');
  const stack = await startStack({ env: { TOLLGATE_REDIS_TIMEOUT_MS: '', ...env }, edit, ...options });
  onTestFinished(stack.stop);
  return stack;
}

/** Keeps requests flowing for tokens that must pass and tokens that never may, and checks what came of them. */
export async function startTraffic(stack) {
  const rules = { requests_limit: ['1MM'], restricted_fields: ['metadata.cost'] };
  const accounts = await repeat(4, 1, () => customer(stack, { requests_limit: ['1MM'] }));
  const paying = await repeat(12, 1, (i) => (i < 8 ? accounts[i % 4] : stack).token(rules, { uuid: `paying-${i}` }));
  await accounts[0].token({}, { uuid: 'suspended', suspended: true });
  await stack.token({}, { uuid: 'revoked' });
  await stack.token({ requests_limit: ['1'] }, { uuid: 'spent' });
  for (const secret of ['revoked', 'spent'])
    await eventually(async () => [200, 429].includes((await stack.ask(secret)).status));
  await stack.tokens.revoke(fingerprintOf('revoked'), 'shop');

  const secrets = [...paying, 'revoked', 'spent', 'suspended', 'unknown'];
  const replies = [];
  let sent = 0;
  let isOver = false;
  const lanes = repeat(LANES, LANES, async () => {
    while (!isOver && sent < MOST_REQUESTS) {
      const secret = secrets[sent++ % secrets.length];
      const { outcome, text } = await stack.ask(secret);
      replies.push({ outcome, mayPass: paying.includes(secret), hasLeaked: text.includes(HIDDEN) });
    }
  });
  const stop = () => {
    isOver = true;
    return lanes;
  };
  onTestFinished(stop);

  const traffic = {
    /** Waits for `count` more replies with this outcome. */
    async sees(outcome, count = 50) {
      const from = replies.length;
      await eventually(() => tally(replies.slice(from))[outcome] >= count);
    },
    /** Waits until a run of new replies has no fault in it. */
    async isHealthy() {
      const from = replies.length;
      await eventually(
        () => replies.length > from + 300 && !replies.slice(-300).some(({ outcome }) => outcome.startsWith('5')),
      );
    },
    /** Checks what must hold under every fault. `overcharge` is how much more was counted than admitted. */
    async finish(allowed = [FAULT]) {
      await traffic.isHealthy();
      await stop();
      expect(replies.filter(({ hasLeaked }) => hasLeaked)).toEqual([]);
      const besides = (outcomes, usual) =>
        Object.keys(outcomes).filter((outcome) => ![...usual, ...allowed].includes(outcome));
      const outcomes = tally(replies.filter(({ mayPass }) => mayPass));
      expect(besides(outcomes, ['200'])).toEqual([]);
      expect(
        besides(tally(replies.filter(({ mayPass }) => !mayPass)), [
          '401 token_unknown',
          '403 suspended',
          '429 limit_exceeded',
        ]),
      ).toEqual([]);

      const counts = await eventually(() => Promise.all(paying.map(stack.used)).catch(() => false));
      const overcharge = counts.reduce((sum, { life }) => sum + life, 0) - outcomes[200];
      expect(overcharge, 'charged beyond the refused requests').toBeLessThanOrEqual(outcomes[FAULT] ?? 0);
      // One step writes all three, so no fault can set them apart.
      const history = await recorded(stack);
      expect(paying.map((secret) => history[fingerprintOf(secret)])).toEqual(counts.map(({ life }) => life));
      for (const [i, { id }] of accounts.entries())
        expect((await stack.accounts.get('shop', id)).counters[0].used).toBe(counts[i].life + counts[i + 4].life);
      return { overcharge, outcomes };
    },
  };
  await traffic.isHealthy();
  return traffic;
}
