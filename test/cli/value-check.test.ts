import { expect, it } from 'vitest';
import { leavesOf } from '../../src/cli/doctor/leaves.ts';
import { checkValues } from '../../src/cli/doctor/value-check.ts';

const findingFor = (before, after) => {
  const [whole, left] = [before, after].map((value) => leavesOf(Buffer.from(JSON.stringify(value))));
  return checkValues(whole, left, { headers: [] }).status;
};

it.each([
  ['a round number in a cursor', { cost: 4500 }, { next: btoa('p=4500') }, 'failed'],
  ['a value that has become a key', { cost: 41.27 }, { facets: { 41.27: 1 } }, 'failed'],
  ['a copy', [{ cost: 41.27 }, { cost: 12.25 }], [{ net: 41.27 }, { net: 12.25 }], 'failed'],
  [
    "one item's cost that is another's price",
    [{ cost: 41.27 }, { cost: 12.25 }],
    [{ price: 89.5 }, { price: 41.27 }],
    'warning',
  ],
  ['two equal times', { created: '2026-01-01T10:00:00Z' }, { updated: '2026-01-01T10:00:00Z' }, 'warning'],
  ['nothing to look for', { cost: 4 }, { price: 4 }, 'warning'],
  ['a longer number', { cost: 41.27 }, { price: 141.275 }, 'ok'],
])('the doctor takes %s for what it is', (_, before, after, status) => {
  expect(findingFor(before, after)).toBe(status);
});
