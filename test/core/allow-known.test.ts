import { expect, it } from 'vitest';
import { noteSeen, spendLocally } from '../../src/core/gate/allow-known.ts';

function seenAt(now) {
  const known = { token: { limits: [{ unit: 'i', max: 2 }] }, lastSeen: undefined };
  noteSeen(known, { usage: [{ unit: 'i', max: 2, used: 1, resetsAt: 60 }], now });
  return known;
}

it("counting goes on from Redis's last figure, and windows still turn", () => {
  const known = seenAt(0);
  expect([10, 20, 60, 61, 62].map((now) => spendLocally(known, true, now).granted)).toEqual([
    true,
    false,
    true,
    true,
    false,
  ]);
});

it('a token is trusted for ten minutes after Redis last vouched for it, however much it is used since', () => {
  const known = seenAt(0);
  expect([300, 600, 601].map((now) => spendLocally(known, true, now)?.granted)).toEqual([true, true, undefined]);
});
