// What must hold of the index in the model, whatever has raced or been killed.

import { expect } from 'vitest';
import { gathered } from '../../../src/store/redis/hashes.ts';
import { APP } from './world.ts';

export async function expectIndexWhole({ index, lists, plans, accounts, tokens, history }, hasKilled) {
  expect(await index.read.isWhole(APP)).toBe(true);
  // A kill beside a change of its account may leave a token under that account's former plan or state.
  if (!hasKilled) expect((await index.check()).missing).toBe(0);
  const listed = [lists.plans(APP), lists.accounts(APP, {}), lists.tokens(APP, {}), lists.histories({ app: APP })];
  const scanned = [[await plans.list(APP)], accounts.list(APP), tokens.inOrder(APP), history.read({ app: APP })];
  expect(await Promise.all(listed.map(gathered))).toEqual(await Promise.all(scanned.map(gathered)));
}
