import { expect, it } from 'vitest';
import { LocalCounts } from '../../src/core/gate/allow-known.ts';
import { NO_TIMES, parseToken, stamp } from '../../src/core/token/document.ts';
import { newSecret } from '../../src/core/token/fingerprint.ts';
import { compileToken } from '../../src/core/token/token.ts';

const MEMBERSHIP = { account: { id: 'acme', plan: 'pro', billing_day: 1 }, plan: { requests_limit: ['5/i'] } };

function seen(counts, rest, membership = undefined, used = 1) {
  const token = compileToken(stamp(parseToken({ uuid: newSecret(), app_uuid: 'shop', ...rest }), NO_TIMES), membership);
  const known = { token, seenAt: undefined };
  counts.note(
    known,
    { visitor: 'first' },
    { usage: token.limits.map((limit) => ({ ...limit, used, resetsAt: 60 })), now: 0 },
  );
  return (now, cost = 1, visitor = 'first') => counts.spend(known, { cost, visitor }, now)?.granted;
}

it("counting goes on from Redis's last figure, and windows still turn", () => {
  const spend = seen(new LocalCounts(), { metadata: { requests_limit: '2/i' } });
  expect([10, 20, 60, 61, 62].map((now) => spend(now))).toEqual([true, false, true, true, false]);
});

it('a token is trusted for ten minutes after Redis last vouched for it, however much it is used since', () => {
  const spend = seen(new LocalCounts(), { metadata: { requests_limit: '2/i' } });
  expect([300, 600, 601].map((now) => spend(now))).toEqual([true, true, undefined]);
});

it("an account's tokens still share its quota, and pay all of a cost or none", () => {
  const counts = new LocalCounts();
  const [one, other] = [0, 1].map(() => seen(counts, { account: 'acme' }, MEMBERSHIP));
  expect([one(1, 3), other(1, 3), other(1, 1), one(1, 1), one(1, 0)]).toEqual([true, false, true, false, true]);
});

it('visitors are still counted apart', () => {
  const spend = seen(new LocalCounts(), { visitor_limits: '1/i' });
  expect(['first', 'second', 'second'].map((visitor) => spend(1, 1, visitor))).toEqual([false, true, false]);
});
