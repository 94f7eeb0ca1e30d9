import { expect, it, vi } from 'vitest';
import { Hashes } from '../../src/store/redis/hashes.ts';
import { shared } from '../../src/store/redis/together.ts';
import { useStore } from '../support/use-store.ts';

const redis = useStore();

it('the commands of one tick leave in one write', async () => {
  const hashes = new Hashes(redis.client, '', 10_000);
  const [many, one] = ['_writev', '_write'].map((name) => vi.spyOn(redis.client.stream, name));
  await Promise.all(Array.from({ length: 50 }, (_, n) => hashes.all(`key-${n}`)));
  expect([many.mock.calls.map(([chunks]) => chunks.length), one.mock.calls]).toEqual([[50], []]);
});

it('a shared call never gives a caller what was read before it asked', async () => {
  let calls = 0;
  const later = [];
  const read = shared(async () => {
    if (++calls === 1) later.push(read('key'));
    return calls;
  });
  expect([await Promise.all([read('key'), read('key')]), await later[0]]).toEqual([[1, 1], 2]);
});
