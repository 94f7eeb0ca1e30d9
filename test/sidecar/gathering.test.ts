import fc from 'fast-check';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Batcher } from '../../src/sidecar/batcher.ts';
import { SEED } from '../support/versions.ts';

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] }));
afterEach(() => void vi.useRealTimers());

/** Time stands still but in `pass`. Each step returns how many are then waiting. */
function watchedGathering() {
  const batcher = new Batcher();
  let waiting = 0;
  const afterRound = () => new Promise(setImmediate).then(() => waiting);
  return {
    arrive(count) {
      waiting += count;
      for (let i = 0; i < count; i++) batcher.join().then(() => waiting--);
      return afterRound();
    },
    pass(milliseconds) {
      vi.advanceTimersByTime(milliseconds);
      return afterRound();
    },
  };
}

it('nobody waits while at most three come at once', async () => {
  const { arrive } = watchedGathering();
  for (const count of [1, 1, 3, 1, 2, 1]) expect(await arrive(count)).toBe(0);
});

it('after a crowd, a group waits for half as many, or for a millisecond', async () => {
  const { arrive, pass } = watchedGathering();
  expect([await arrive(10), await arrive(1), await arrive(3), await arrive(1)]).toEqual([0, 1, 4, 0]);
  expect([await arrive(2), await pass(1)]).toEqual([2, 0]);
});

it('a crowd is forgotten in a tenth of a second, although requests go on', async () => {
  const { arrive, pass } = watchedGathering();
  await arrive(10);
  expect([await pass(99), await arrive(1), await pass(2), await arrive(1)]).toEqual([0, 1, 0, 0]);
});

it('nobody waits longer than a millisecond, however they arrive', async () => {
  const steps = fc.array(fc.record({ bursts: fc.array(fc.nat(20)), quiet: fc.constantFrom(0, 1, 60) }));
  const property = fc.asyncProperty(steps, async (list) => {
    const { arrive, pass } = watchedGathering();
    for (const { bursts, quiet } of list) {
      for (const count of bursts) await arrive(count);
      expect(await pass(1)).toBe(0);
      await pass(quiet);
    }
  });
  await fc.assert(property, { seed: SEED });
});
