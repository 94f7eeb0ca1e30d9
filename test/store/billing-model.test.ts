import { expect, it } from 'vitest';
import { playBillingModel } from '../support/billing-model.ts';
import { useStore } from '../support/use-store.ts';

const redis = useStore();

it('commands that race or are killed leave only what some order of them would, on every replica', async () => {
  const seen = await playBillingModel(redis.client, 40);
  expect(Object.keys(seen).sort()).toEqual([
    'killed',
    'limit_exceeded',
    'ok',
    'referrer_denied',
    'suspended',
    'token_unknown',
  ]);
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(50);
});
