// A hidden field's name, written into the filters of many languages, must never pass.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadProfile } from '../../src/core/profile/profile.ts';
import { hidingFilter, ODD_FIELDS } from '../support/filters.ts';
import { tokenWith, verdictFor } from '../support/judging.ts';
import { scratchFile } from '../support/resources.ts';
import { SEED } from '../support/versions.ts';

const ROLES = '{ $filter: filter, $orderby: fields }';
const anyApi = loadProfile(
  scratchFile('any.yaml', `routes: [{ name: a, path: /, parameters: ${ROLES}, body: ${ROLES} }]`),
);
const [meilisearch, typesense, graphql] = ['meilisearch', 'typesense', 'graphql'].map((name) => loadProfile(name));
const VISIBLE = ['title', 'price', 'tags', 'made', 'inStock', 'variants.size', 'list price'];
const hiding = (field) => [{ restricted_fields: [`**.${field}`] }, { allowed_fields: VISIBLE }].map(tokenWith);
const inUrl = (token, name, value) => verdictFor(anyApi, token, `/?${name}=${encodeURIComponent(value)}`);
const inMeilisearch = (token, body) => verdictFor(meilisearch, token, '/indexes/a/search', body);
const inTypesense = (token, filter) =>
  verdictFor(typesense, token, `/collections/a/documents/search?filter_by=${encodeURIComponent(filter)}`);

it.each(['cost', ...ODD_FIELDS])('no filter on the hidden field %s passes, in any language', (field) => {
  const tokens = hiding(field);
  const check = (filter) => {
    for (const token of tokens) {
      expect(inUrl(token, '$filter', filter), filter).toBe('field_denied');
      expect(verdictFor(anyApi, token, '/', { $filter: filter }), filter).toBe('field_denied');
    }
  };
  fc.assert(fc.property(hidingFilter(field), check), { seed: SEED, numRuns: field === 'cost' ? 3000 : 300 });
});

describe.each(hiding('cost'))('with the cost hidden, in way %#', (token) => {
  it.each([
    '',
    "title eq 'cost' and price gt 20.5 or not (price le -1)",
    "title eq 'O''Neil (size: L), low cost' and contains(tolower(title),'made in italy')",
    "startswith(title,'a') eq true and substringof('cost',title) and title in ('a','cost')",
    "made ge 2024-01-31T10:00:00Z and year(made) eq 2024 and made lt now() sub duration'P1D'",
    "variants/any(v: v/size eq 'L') and tags/all(t:t ne 'cost') and inStock and price mul 2 gt 5",
    'title eq 01234567-89ab-cdef-0123-456789abcdef or title eq null or $it/price eq 1',
    'title co "cost" and price pr',
    'title:=cost && price:>5 || (tags:[a, cost] && price:[10..20])',
    'title:=Running shoes made in Italy && made:>2024-01-31T10:00:00Z',
    'title:https://shop.example/a?b AND NOT price:[1 TO 5]',
    "title = 'Shoe (size: L)' AND price 1 TO 5 AND tags NOT IN ['cost', \"a\",] OR title IS NOT NULL",
    'title=="shoe";price=gt=5,tags=in=("a","b")',
    "price >= 5 && !(title ~ 'cost') && variants[0].size != 'L'",
    'title.startsWith("cost") && size(tags) > 1 && variants.exists(v, v.size == "L")',
    '(price.gt.5,title.eq.shoe)',
    "and(eq(title,'cost'),gt(price,5))",
    '{"title":"low cost","$or":[{"price":{"$gt":5}},{"variants":{"size":{"in":["L"]}}}]}',
  ])('the ordinary filter %s passes', (filter) => {
    expect(inUrl(token, '$filter', filter)).toBe('ok');
  });

  it.each([
    "search.ismatch('a')",
    "doc['co' + 'st'] > 5",
    'co\\u0073t > 5',
    '%63ost gt 5',
    'price gt @p',
    '$it ne null',
    "title = 'a\\' OR price > 5 OR title = \\''",
    '{"$where":"this.price > 5"}',
    '{"title":',
    'title:{!frange l=5}price',
    'price foo 5',
    `${'('.repeat(100)}price gt 5${')'.repeat(100)}`,
  ])('%s is not taken for harmless', (filter) => {
    expect(inUrl(token, '$filter', filter)).toBe('field_denied');
  });

  it.each([
    'cost desc',
    'title,tolower(cost) asc',
    'price add cost',
    'variants($filter=cost gt 5)',
    'title(a(b=cost))',
  ])('the list %s is refused', (list) => expect(inUrl(token, '$orderby', list)).toBe('field_denied'));

  it.each([
    [{ filter: 'title = cost AND tags IN [cost, not, a-b.c]' }, 'ok'],
    [{ filter: "title = \"Tom AND Jerry: two\" OR title = 'it\\'s (cost > 5)'" }, 'ok'],
    [{ filter: '"list price" 1 TO 5 AND title STARTS WITH a', sort: ['list price:asc'], vector: null }, 'ok'],
    [{ filter: '"co\\u0073t" > 40' }, 'field_denied'],
    [{ filter: 'cost gt 20' }, 'field_denied'],
    [{ filter: 'title = "a\\\\" OR cost > 5 OR title = "b"' }, 'field_denied'],
  ])('in Meilisearch, %j is %s', (body, expected) => {
    expect(inMeilisearch(token, body)).toBe(expected);
  });

  it.each([
    ['title:=Star Wars: low cost && tags:=[`a && b`]', 'ok'],
    ['cost gt 20', 'field_denied'],
    ['cost gt 20 or title:a', 'field_denied'],
  ])('in Typesense, %s is %s', (filter, expected) => {
    expect(inTypesense(token, filter)).toBe(expected);
  });

  it('the longest filter of any one sign is judged', () => {
    for (const piece of ['(', ' ', "'", '"', 'a ', 'a:', '- ', ',', '1', 'a/', '\\', '^1', 'a.eq.'])
      for (const start of ['', 'title:', "title = 'a,"])
        for (const name of ['$filter', '$orderby']) {
          const value = `${start}${piece.repeat(30_000 / piece.length)}' OR cost:5`;
          expect(verdictFor(anyApi, token, '/', { [name]: value })).not.toBe('ok');
        }
  });
});

it('a name with a space is one name', () => {
  const token = tokenWith({ restricted_fields: ['unit cost'] });
  expect(inMeilisearch(token, { sort: ['unit cost:asc'] })).toBe('field_denied');
  expect(inMeilisearch(token, { attributesToSearchOn: ['unit cost'] })).toBe('field_denied');
  expect(inUrl(token, '$orderby', 'unit cost desc')).toBe('field_denied');
});

it.each([
  ['low cost shoes', 'ok'],
  ["title eq 'cost'", 'ok'],
  ['cost gt 20', 'field_denied'],
  ['unknown(cost) > 20', 'field_denied'],
])("GraphQL's filter %s is %s", (filter, expected) => {
  const query = `{ products(filter: ${JSON.stringify(filter)}) { title } }`;
  expect(verdictFor(graphql, hiding('cost')[0], '/graphql', { query })).toBe(expected);
});
