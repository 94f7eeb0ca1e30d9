import { expect, it } from 'vitest';
import { playModel } from '../support/model/play.ts';
import { useStore } from '../support/use-store.ts';

const redis = useStore();

it('commands that race or are killed leave only what some order of them would, and every backup restores', async () => {
  const seen = await playModel(redis.client, { games: 30, clear: () => redis.client.flushall() });
  expect(Object.keys(seen).sort()).toEqual([
    'exported',
    'imported',
    'imported after a rotation',
    'killed',
    'limit_exceeded',
    'ok',
    'overtaken',
    'referrer_denied',
    'suspended',
    'token_unknown',
  ]);
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(3);
});
