import { expect, it } from 'vitest';
import { keysSpelledIn } from '../../src/cli/doctor/decodings.ts';
import { jsonLinesOf, leavesOf } from '../../src/cli/doctor/leaves.ts';
import { checkValues } from '../../src/cli/doctor/value-check.ts';

const findingFor = (before, after) => {
  const [whole, left] = [before, after].map((value) => {
    const body = Buffer.from(typeof value === 'string' ? value : JSON.stringify(value));
    return leavesOf(jsonLinesOf({ status: 200, headers: ['content-type', 'application/json'], body }));
  });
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
  ['a reply from which nothing went', { price: 89.5 }, { price: 89.5 }, 'warning'],
  ['one field that is too short, beside another', { cost: 4, code: 'AB-123', a: 1 }, { a: 1 }, 'warning'],
  [
    'small keys in global ids',
    [{ key: 1 }, { key: 2 }],
    [{ id: btoa('Product:1') }, { id: btoa('Product:2') }],
    'failed',
  ],
  [
    'small keys beside offsets',
    [{ key: 1 }, { key: 2 }],
    [{ at: btoa('offset:0') }, { at: btoa('offset:1') }],
    'warning',
  ],
  ['an escaped value in a string of JSON', { name: 'Zoë Ltd' }, { text: '{"to":"Zo\\u00eb Ltd"}' }, 'failed'],
  ['an id too long for a float', '{"key":9007199254740993}', { next: btoa('after=9007199254740993') }, 'failed'],
  ['a longer number', { cost: 41.27 }, { price: 141.275 }, 'ok'],
])('the doctor takes %s for what it is', (_, before, after, status) => {
  expect(findingFor(before, after)).toBe(status);
});

it.each([
  ['JSON', JSON.stringify([{ title: 'Shoe', cost: 4 }], null, 2), true],
  ['JSON in JSON', JSON.stringify({ text: JSON.stringify({ cost: 4 }, null, 2) }), true],
  ['JSON in Base64', btoa('{"cost":4}'), true],
  ['JSON in a link', `/next?state=${encodeURIComponent('{"cost":4}')}`, true],
  ['an escaped key', '{"co\\u0073t":4}', true],
  ["Python's spelling", "Found [{'title': 'Shoe', 'cost': 4}]", true],
  ['YAML', '- title: Shoe\n  cost: 4', true],
  ['a sentence', 'cost: lower than you think', false],
  ['a value', '{"sort":"cost"}', false],
])('the doctor tells whether %s spells out a field', (_, text, spellsIt) => {
  expect(keysSpelledIn(text).includes('cost')).toBe(spellsIt);
});
