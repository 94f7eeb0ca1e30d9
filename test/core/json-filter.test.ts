import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { JsonFilter } from '../../src/core/fields/json-filter.ts';
import { Unfilterable } from '../../src/core/fields/json-tokens.ts';
import { replyScope } from '../../src/core/fields/reply-scope.ts';
import { loadProfile } from '../../src/core/profile/profile.ts';
import { SEED } from '../support/versions.ts';
import { filterApisearch, filterGeneric } from './reference-filter.ts';

const GENERIC = loadProfile('generic').reply;
const APISEARCH = loadProfile('apisearch').reply;
const NO_RULES = { allow: [], deny: [] };

/** `sizes` are the lengths of the chunks, over and over. */
function filter(input, rules, { shape = GENERIC, sizes = [1 << 16], syntax = 'json' } = {}) {
  const stream = new JsonFilter(replyScope({ ...NO_RULES, ...rules }, shape), syntax);
  const bytes = Buffer.from(input);
  const output = [];
  for (let at = 0, i = 0; at < bytes.length; i++) {
    const end = at + sizes[i % sizes.length];
    output.push(stream.write(bytes.subarray(at, end)));
    at = end;
  }
  return Buffer.concat([...output, stream.end()]).toString();
}

const jsonWith = (key) =>
  fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 5, depthSize: 'medium' }, tie('scalar'), tie('object'), tie('object'), tie('array')),
    scalar: fc.oneof(
      fc.string({ unit: 'binary', maxLength: 9 }),
      fc.string(),
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.integer(),
      fc.boolean(),
      fc.constant(null),
    ),
    object: fc.dictionary(key, tie('value'), { maxKeys: 4, noNullPrototype: true }),
    array: fc.array(tie('value'), { maxLength: 3 }),
  }));
const pathsOf = (...steps) =>
  fc.array(
    fc.array(fc.constantFrom(...steps), { minLength: 1, maxLength: 3 }).map((path) => path.join('.')),
    { maxLength: 3 },
  );

const anyJson = jsonWith(fc.constantFrom('a', 'b', 'ab', 'a.b', '', 'é', '"', '😀', '__proto__')).value;
const anyPaths = pathsOf('a', 'a', 'b', 'ab', 'é', '*', 'a*', '*b', '"');
const anyRules = fc.record({ allow: anyPaths, deny: anyPaths });
const anySizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 6 });

/** The value as JSON, with gaps and with keys spelled in escapes, as `choices` say. */
function spell(value, choices) {
  let turn = 0;
  const choose = (options) => options[choices[turn++ % choices.length] % options.length];
  const gap = () => choose(['', '', ' ', '\r\n\t']);
  const escaped = (key) =>
    `"${key
      .split('')
      .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
      .join('')}"`;
  function write(node) {
    if (typeof node !== 'object' || node === null) return gap() + JSON.stringify(node) + gap();
    if (Array.isArray(node)) return `${gap()}[${node.map(write).join() || gap()}]${gap()}`;
    const members = Object.entries(node).map(
      ([key, member]) => `${gap()}${choose([JSON.stringify, escaped])(key)}${gap()}:${write(member)}`,
    );
    return `${gap()}{${members.join() || gap()}}${gap()}`;
  }
  return write(value);
}
const anyChoices = fc.array(fc.nat(3), { minLength: 1, maxLength: 7 });
const holds = (...parts) => fc.assert(fc.property(...parts), { seed: SEED, numRuns: 4000 });
const normal = (json) => JSON.stringify(JSON.parse(json));

describe('for any JSON, any rules and any split into chunks', () => {
  it('the filter agrees with the reference', () => {
    holds(anyJson, anyRules, anySizes, anyChoices, (value, rules, sizes, choices) => {
      const expected = JSON.stringify(filterGeneric(value, rules));
      expect(filter(JSON.stringify(value), rules, { sizes })).toBe(expected);
      expect(normal(filter(spell(value, choices), rules, { sizes }))).toBe(expected);
    });
  });

  it('it agrees on JSON Lines', () => {
    holds(fc.array(anyJson, { maxLength: 4 }), anyRules, anySizes, (values, rules, sizes) => {
      const lines = (each) => each.map((value) => JSON.stringify(value)).join('\n');
      expect(filter(lines(values), rules, { sizes, syntax: 'lines' })).toBe(
        lines(values.map((value) => filterGeneric(value, rules))),
      );
    });
  });

  it("it agrees on Apisearch's results", () => {
    const parts = [
      'uuid',
      'score',
      'metadata',
      'searchable_metadata',
      'highlights',
      'coordinate',
      'distance',
      'suggest',
    ];
    const item = fc.dictionary(fc.constantFrom(...parts), jsonWith(fc.constantFrom('a', 'b', 'lat')).value, {
      noNullPrototype: true,
    });
    const { result } = fc.letrec((tie) => ({
      result: fc.record(
        {
          items: fc.array(item, { maxLength: 2 }),
          suggests: fc.constant(['a']),
          metadata: fc.constant({ a: 1 }),
          subresults: tie('subresults'),
        },
        { requiredKeys: [], noNullPrototype: true },
      ),
      subresults: fc.oneof(
        { maxDepth: 2 },
        fc.constant({}),
        fc.array(tie('result'), { maxLength: 2 }),
        fc.dictionary(fc.constantFrom('items', 'a.b', 'subresults'), tie('result'), {
          maxKeys: 2,
          noNullPrototype: true,
        }),
      ),
    }));
    const paths = pathsOf(...parts, 'a', 'a', 'lat', '*', '*');
    holds(result, fc.record({ allow: paths, deny: paths }), anySizes, (value, rules, sizes) => {
      expect(filter(JSON.stringify(value), rules, { shape: APISEARCH, sizes })).toBe(
        JSON.stringify(filterApisearch(value, rules)),
      );
    });
  });

  it('no rules means no change at all', () => {
    holds(anyJson, anySizes, anyChoices, (value, sizes, choices) => {
      expect(filter(spell(value, choices), NO_RULES, { sizes })).toBe(spell(value, choices));
    });
  });

  it('damaged JSON is refused exactly when JSON.parse refuses it', () => {
    const patch = fc.oneof(
      fc.constant([]),
      fc.array(fc.constantFrom(...Buffer.from('{}[]",:\\u0-+.eEtn \0\x1f'), 0x80, 0xc3, 0xff), { maxLength: 2 }),
    );
    holds(
      anyJson,
      anyRules,
      anySizes,
      fc.nat(),
      fc.constantFrom(0, 1, 2, 9999),
      patch,
      (value, rules, sizes, place, lost, added) => {
        const bytes = [...Buffer.from(JSON.stringify(value))];
        bytes.splice(place % bytes.length, lost, ...added);
        fc.pre(Buffer.from(bytes).toString().trim() !== '');
        const run = () => filter(Buffer.from(bytes), rules, { sizes });
        try {
          JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(Buffer.from(bytes)));
        } catch {
          expect(run).toThrow(Unfilterable);
          return;
        }
        expect(() => JSON.parse(run())).not.toThrow();
      },
    );
  });
});

it.each([
  ['{"a":1,"a":2,"b":3}', { deny: ['a'] }, '{"b":3}'],
  ['{"a":{"b":[]},"c":{"b":{}}}', { allow: ['a.b', 'c.b.d'] }, '{"a":{"b":[]}}'],
  ['[{"a":1},{"b":2},3]', { allow: ['a'] }, '[{"a":1},{}]'],
  ['{"a":{"b":1}}', { allow: ['a'], deny: ['a.b'] }, '{"a":{}}'],
  ['{"cost":1,"costs":2,"x":{"cost":3}}', { deny: ['cost'] }, '{"costs":2,"x":{"cost":3}}'],
  ['{"x":{"y":{"cost":1}},"cost":2}', { deny: ['*.cost'] }, '{"x":{"y":{}},"cost":2}'],
  ['"a secret"', { allow: ['a'] }, 'null'],
])('%s under %j becomes %s', (input, rules, expected) => {
  expect(filter(input, rules)).toBe(expected);
});

it('a highlight of any hidden field goes, under whichever name Apisearch gives it', () => {
  const highlights = {
    title: 1,
    notes: 2,
    exact_matching_metadata: 3,
    'indexed_metadata.cost': 4,
    'indexed_metadata.color': 5,
  };
  const deny = ['searchable_metadata.notes', 'exact_matching_metadata', 'indexed_metadata.cost'];
  const output = filter(JSON.stringify({ items: { 7: { highlights } } }), { deny }, { shape: APISEARCH });
  expect(JSON.parse(output).items[7].highlights).toEqual({ title: 1, 'indexed_metadata.color': 5 });
});

describe("Apisearch's copies of a field of objects", () => {
  const json = JSON.stringify([{ id: 7, terms: 'net 30' }]);
  const item = {
    metadata: { supplier: json, brand: json.slice(1, -1), title: '[Sale] {shoe}', cost: 3 },
    indexed_metadata: { supplier_id: [7], supplier_data: ['id##7~~terms##net 30'], brand_id: [1] },
  };
  const keysAfter = (rules) => {
    const [kept] = JSON.parse(filter(JSON.stringify({ items: [item] }), rules, { shape: APISEARCH, sizes: [1] })).items;
    return Object.keys({ ...kept.metadata, ...kept.indexed_metadata }).join(' ');
  };

  it.each([
    [{ deny: ['indexed_metadata.supplier'] }, 'brand title cost brand_id'],
    [{ deny: ['indexed_metadata.supplier.terms'] }, 'brand title cost supplier_id brand_id'],
    [{ deny: ['*.terms'] }, 'title cost supplier_id brand_id'],
    [
      { deny: ['indexed_metadata.title', 'indexed_metadata.cost'] },
      'supplier brand title cost supplier_id supplier_data brand_id',
    ],
    [{ allow: ['metadata', 'indexed_metadata.brand'] }, 'brand title cost'],
    [{ allow: ['metadata.supplier', 'indexed_metadata.brand_id'] }, 'supplier brand_id'],
  ])('under %j leave: %s', (rules, expected) => {
    expect(keysAfter(rules)).toBe(expected);
  });
});

describe('limits', () => {
  const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
  const deny = ['hidden'];

  it('nesting may reach 512', () => {
    expect(filter(nested(512), { deny })).toBe(nested(512));
    expect(() => filter(nested(513), { deny })).toThrow('it is nested deeper than 512');
  });

  it('huge keys, paths and numbers are refused by name', () => {
    expect(() => filter(`{"${'k'.repeat(70_000)}":1}`, { deny })).toThrow('a key is longer than 65536 bytes');
    expect(() => filter(`{"${'k'.repeat(60_000)}":`.repeat(2), { deny: ['*x'] })).toThrow(
      'a path is longer than 65536',
    );
    expect(() => filter(`[${'1'.repeat(2_000_000)}]`, { deny })).toThrow('longer than 1 MiB');
  });

  it.each([
    ['string', `"${'x'.repeat(3_000_000)}"`],
    ['list', `[${'1 ,'.repeat(1_500_000)}1]`],
  ])('a %s of any length is kept or dropped without being held', (_, value) => {
    expect(filter(`{"hidden":${value},"kept":${value}}`, { deny }) === `{"kept":${value}}`).toBe(true);
  });

  // A matcher that backtracks would never finish this.
  it('patterns full of stars cope with long keys', () => {
    const input = `{"${'a'.repeat(60_000)}":1}`;
    expect(filter(input, { deny: Array.from({ length: 1000 }, (_, i) => `${'*a'.repeat(200)}*b${i}`) })).toBe(input);
  });

  it('ids as keys are still judged once the memory of keys is full', () => {
    const byId = (value) =>
      JSON.stringify(Object.fromEntries(Array.from({ length: 3000 }, (_, i) => [`id${i}`, value])));
    expect(filter(byId({ cost: 1, price: 2 }), { deny: ['*.cost'] })).toBe(byId({ price: 2 }));
  });
});
