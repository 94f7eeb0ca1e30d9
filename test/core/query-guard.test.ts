import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { unnamedApi } from '../../src/core/api/api.ts';
import { loadProfile } from '../../src/core/profile/profile.ts';
import { readCall } from '../../src/core/rules/call.ts';
import { judge } from '../../src/core/rules/judge.ts';
import { tokenWith } from '../support/judging.ts';
import { SEED } from '../support/versions.ts';

const profile = loadProfile('apisearch');
const HIDES_COST = tokenWith({ restricted_fields: ['indexed_metadata.cost', 'coordinate', 'exact_matching_metadata'] });
const ONE_INDEX = tokenWith({}, { indices: ['products'] });

function verdict(token, query, url = '') {
  const body = Buffer.isBuffer(query) ? query : Buffer.from(typeof query === 'string' ? query : JSON.stringify(query));
  const request = {
    method: 'GET',
    target: `/v1/shop/indices/products${url}`,
    headers: new Map(),
    body,
    rewriteInstalled: true,
  };
  return judge(readCall(request, unnamedApi(profile)), token, 0, 'enforce').refusal?.reason ?? 'ok';
}

/** Every place in a query that names a field. */
const PLACES = [
  (field) => ({ filters: { a: { field } } }),
  (field) => ({ filters: [{ filter_terms: [field, ['x']] }] }),
  (field) => ({ filters: [{ filter_terms: { 0: field } }] }),
  (field) => ({ universe_filters: { a: { field } } }),
  (field) => ({ aggregations: { a: { name: 'a', field: `${field}|other` } } }),
  (field) => ({ sort: [{ field }] }),
  (field) => ({ sort: { a: { type: 'nested', field: 'uuid.id', filter: { field } } } }),
  (field) => ({ score_strategies: { score_strategies: [{ configuration: { field } }] } }),
  (field) => ({ score_strategies: { score_strategies: [{ filter: { field } }] } }),
  (field) => ({ score_strategies: { score_strategies: [{ filters: [{ field }] }] } }),
  (field) => ({ searchable_fields: [`${field}^3`] }),
];

describe('for any place, depth and carrier', () => {
  const holds = (...parts) => fc.assert(fc.property(...parts), { seed: SEED, numRuns: 2000 });
  const nest = (query, depth) =>
    depth === 0 ? query : nest({ subqueries: depth % 2 ? { a: query } : [query] }, depth - 1);
  const carriers = fc.constantFrom(
    (query, rest) => [query, `?${rest}`],
    (query, rest) => ['{}', `?query=${encodeURIComponent(JSON.stringify(query))}&${rest}`],
    (query, rest) => [{ q: 'decoy' }, `?${rest}&%71uery=${encodeURIComponent(JSON.stringify(query))}`],
    (query, rest) => [{ query }, `/similar-items?${rest}`],
    (query, rest) => [query, `/similar-items?${rest}`],
  );

  it('a hidden field is refused and a visible one passes, however much of its name is a placeholder', () => {
    const names = fc.constantFrom(
      ['indexed_metadata.cost', 'field_denied'],
      ['cost', 'field_denied'],
      ['indexed_metadata.cost.raw', 'field_denied'],
      ['indexed_metadata.costume', 'ok'],
      ['uuid.type', 'ok'],
    );
    holds(
      fc.constantFrom(...PLACES),
      names,
      fc.nat(3),
      carriers,
      fc.nat(25),
      fc.nat(25),
      (place, [name, expected], depth, carry, from, length) => {
        const spelled = length === 0 ? name : `${name.slice(0, from)}{{x}}${name.slice(from + length)}`;
        expect(verdict(HIDES_COST, ...carry(nest(place(spelled), depth), `x=${name.slice(from, from + length)}`))).toBe(
          expected,
        );
      },
    );
  });

  it('another index is refused', () => {
    const ids = fc.constantFrom('orders', '*', 'products,orders', 'products*', '', '{{x}}');
    holds(ids, fc.nat(3), carriers, (id, depth, carry) => {
      expect(verdict(ONE_INDEX, ...carry(nest({ index_uuid: { id } }, depth), 'x=orders'))).toBe('index_denied');
      expect(verdict(ONE_INDEX, ...carry(nest({ index_uuid: { id: 'products' } }, depth), ''))).toBe('ok');
    });
  });

  it("whatever passes is still harmless after Apisearch's own substitution on the JSON text", () => {
    const text = fc
      .array(fc.constantFrom('{{x}}', '{{', '}}', '{', 'co', 'st', '"', '\\', '","field":"cost'), { maxLength: 4 })
      .map((parts) => parts.join(''));
    holds(text, text, text, (field, name, x) => {
      const query = { aggregations: { a: { field, name } } };
      if (verdict(HIDES_COST, query, `?x=${encodeURIComponent(x)}`) !== 'ok') return;
      const filled = JSON.stringify(query).replace(/\{\{.*?\}\}/g, (found) =>
        found.replace(/^\{+|\}+$/g, '') === 'x' ? x : '',
      );
      expect(JSON.parse(filled).aggregations.a.field).not.toBe('cost');
    });
  });

  it('any JSON at all gets a verdict, never a crash', () => {
    const key = fc.constantFrom(
      'filters',
      'sort',
      'field',
      'type',
      'subqueries',
      'index_uuid',
      'id',
      'score_strategies',
      'configuration',
      'filter_terms',
      'searchable_fields',
      '__proto__',
    );
    holds(fc.anything({ key, maxDepth: 4 }), (query) => {
      expect(['ok', 'bad_request', 'field_denied']).toContain(verdict(HIDES_COST, JSON.stringify(query) ?? ''));
    });
  });
});

it.each([
  [{ fields: ['indexed_metadata.cost'], q: 'cost' }, 'ok'],
  [{ searchable_fields: ['searchable_metadata.*'], sort: [{ type: 'score' }, { field: '_score' }] }, 'ok'],
  [{ searchable_fields: ['indexed_metadata.c*'] }, 'field_denied'],
  [{ searchable_fields: ['*'] }, 'field_denied'],
  [{ aggregations: [{ field: '_source' }] }, 'field_denied'],
  [{ aggregations: [{ field: 'indexed_metadata' }] }, 'field_denied'],
  [{ filters: [{ field: 'indexed_metadata.exact_matching_tokenized' }] }, 'field_denied'],
  [{ filters: [{ field: 'coordinate', filter_type: 'geo' }] }, 'field_denied'],
  [{ sort: [{ type: 'distance' }] }, 'field_denied'],
  [{ sort: [{ type: 'function', function: '1' }] }, 'field_denied'],
  [{ score_strategies: { score_strategies: [{ configuration: { function: '1' } }] } }, 'field_denied'],
  [{ sort: [{ type: true, field: 'a' }] }, 'bad_request'],
  [{ sort: [{ '{{k}}': 'cost' }] }, 'bad_request'],
  [{ q: '{{_route}}' }, 'bad_request'],
  [{ subqueries: { q1: [] }, sort: [[]], filters: [[]] }, 'ok'],
  [{ q: 'lamp {{', size: 5, fields: ['a'], sort: [{ field: 'price' }] }, 'ok'],
  [{ q: 'lamp {{', aggregations: { a: { field: 'price' } } }, 'bad_request'],
  [{ q: 'lamp {{', sort: [{ field: '}}' }] }, 'bad_request'],
  ['{"q":', 'bad_request'],
  [`${'{"subqueries":['.repeat(3000)}${']}'.repeat(3000)}`, 'bad_request'],
  [{ searchable_fields: Array.from({ length: 257 }, (_, i) => `f${i}`) }, 'query_too_large'],
])('query %#', (query, expected) => {
  expect(verdict(HIDES_COST, query)).toBe(expected);
});

it.each(['?query={}&query={}', '?query[sort][0][field]=cost', '?+query={}', `?${'a&'.repeat(600)}`])(
  'the URL %# can be read in two ways',
  (url) => {
    expect(verdict(HIDES_COST, '', url)).toBe('bad_request');
  },
);

it.each([
  [{ aggregations: [{ field: 'indexed_metadata.supplier_data' }] }, 'field_denied'],
  [{ aggregations: [{ field: 'indexed_metadata.supplier' }] }, 'field_denied'],
  [{ aggregations: [{ field: 'uuid.xxxxxxxxxxxxsupplier' }] }, 'field_denied'],
  [{ filters: [{ field: 'ééééééééxsupplier' }] }, 'field_denied'],
  [{ searchable_fields: ['indexed_metadata.supplier_d*'] }, 'field_denied'],
  [{ filters: [{ field: 'indexed_metadata.supplier_id' }] }, 'ok'],
  [{ filters: [{ field: 'indexed_metadata.owner_id' }] }, 'field_denied'],
  [{ aggregations: [{ field: 'indexed_metadata.brand_data' }] }, 'ok'],
])("Apisearch's copies of a field of objects are guarded with it: %j", (query, expected) => {
  expect(
    verdict(tokenWith({ restricted_fields: ['indexed_metadata.supplier.terms', 'indexed_metadata.owner'] }), query),
  ).toBe(expected);
});

it('placeholders cannot blow a query up', () => {
  expect(verdict(HIDES_COST, { q: '{{a}}'.repeat(5) }, `?a=${'%41'.repeat(5000)}`)).toBe('bad_request');
});

it("a name from the proxy's config does not open a route that the profile lacks", () => {
  const reason = (token, target) => {
    const request = {
      method: 'GET',
      target,
      headers: new Map(),
      body: Buffer.alloc(0),
      routeName: 'plugin',
      rewriteInstalled: true,
    };
    return judge(readCall(request, unnamedApi(profile)), token, 0, 'enforce').refusal?.reason ?? 'ok';
  };
  const named = tokenWith({}, { endpoints: ['plugin'] });
  expect(reason(named, '/v1/shop/campaigns')).toBe('ok');
  expect([
    reason(named, '/admin/tokens'),
    reason(ONE_INDEX, '/v1/shop/campaigns'),
    reason(HIDES_COST, '/v1/shop/campaigns'),
  ]).toEqual(Array(3).fill('endpoint_denied'));
});

it('a placeholder may be filled from the path', () => {
  expect(
    verdict(tokenWith({ restricted_fields: ['indexed_metadata.products'] }), { sort: [{ field: '{{index_id}}' }] }),
  ).toBe('field_denied');
});

it("no parameter can break out of a placeholder in the token's own base_query", () => {
  const token = tokenWith({ restricted_fields: ['metadata.cost'], base_query: { q: '{{words}}' } });
  expect(verdict(token, '', '?words=shoe')).toBe('ok');
  expect(verdict(token, '', '?words=%22,%22sort%22:')).toBe('bad_request');
});

it('an allow list hides the rest, but for queryable_fields', () => {
  const token = tokenWith({ allowed_fields: ['metadata'], queryable_fields: ['indexed_metadata.color'] });
  const sortBy = (field) => verdict(token, { sort: [{ field }] });
  expect(['indexed_metadata.color', 'indexed_metadata.size', 'uuid.id', 'metadata.a'].map(sortBy)).toEqual([
    'ok',
    'field_denied',
    'ok',
    'ok',
  ]);
});

it('the queries of a token without field or index rules are not read', () => {
  expect(verdict(tokenWith({}), Buffer.from([0xff]))).toBe('ok');
});
