import { expect, it } from 'vitest';
import { playBills } from '../support/model/bills.ts';
import { useStore } from '../support/use-store.ts';

const redis = useStore();

it("every verdict and bill is the model's, no closed period changes, and a restored copy bills the same", async () => {
  const seen = await playBills(redis.client, { games: 15, clear: () => redis.client.flushall() });
  expect(Object.keys(seen).sort()).toEqual([
    ...['admitted', 'final', 'granted', 'late', 'over', 'priced', 'refunded', 'refused'],
    ...['settled after a deletion', 'settled after its period', 'split'],
  ]);
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(2);
});
