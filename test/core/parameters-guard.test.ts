import { describe, expect, it } from 'vitest';
import { filterWhole } from '../../src/core/fields/json-filter.ts';
import { loadProfile } from '../../src/core/profile/profile.ts';
import { shapeOf } from '../../src/core/rules/call.ts';
import { planFrom } from '../../src/sidecar/rewrite/plans.ts';
import { judgementOf, tokenWith, verdictFor } from '../support/judging.ts';
import { scratchFile } from '../support/resources.ts';

const meilisearch = loadProfile('profiles/examples/meilisearch.yaml');
const own = loadProfile(
  scratchFile(
    'profile.yaml',
    `credentials: { query: key }
routes:
  - name: list
    path: /*
    parameters: { q: text, ordering: fields, "{field}__gt": text, "filter[{field}]": text, cheap: { uses: unitCost }, "page[*]": text }
    body: { q: text, sort: fields, where: { "{field}": text } }`,
  ),
);
const RULES = [{ restricted_fields: ['unitCost', '_geo'] }, { allowed_fields: ['title', 'price'] }];

describe.each(RULES)('a token with %j', (rules) => {
  const token = tokenWith(rules);

  it.each([
    ['q=unitCost&key=s&page[size]=5&&', 'ok'],
    ['ordering=-price,title&price__gt=1&filter[title]=unitCost', 'ok'],
    ['ordering=price+DESC&ordering[]=title:asc', 'ok'],
    ['ordering=title&ordering=-unitCost', 'field_denied'],
    ['ordering=%2Bunit_cost', 'field_denied'],
    ['ordering=UNITCOST', 'field_denied'],
    ['ordering=product__unitCost', 'field_denied'],
    ['ordering=abs(unitCost)', 'field_denied'],
    ['ordering=abs(abs(unitCost))', 'field_denied'],
    ['ordering=price%2BunitCost', 'field_denied'],
    ['ordering=*', 'field_denied'],
    ['ordering[unitCost]=asc', 'field_denied'],
    ['unitCost__gt=1', 'field_denied'],
    ['filter[unitCost]=1', 'field_denied'],
    ['filter[variants][0][unitCost]=1', 'field_denied'],
    ['cheap=true', 'field_denied'],
    ['Ordering=title', 'field_denied'],
    ['unlisted', 'field_denied'],
    ['q=a;ordering=unitCost', 'field_denied'],
    ['constructor=1&__proto__=1', 'field_denied'],
  ])('?%s is %s', (query, expected) => {
    expect(verdictFor(own, token, `/?${query}`)).toBe(expected);
  });

  it.each([
    [{ q: { any: 'unitCost' }, sort: ['title', { price: 'desc' }], where: { title: { $ne: 1 } } }, 'ok'],
    [{ sort: { unitCost: -1 } }, 'field_denied'],
    [{ where: { unitCost: { $gt: 1 } } }, 'field_denied'],
    [{ where: { $or: [{ unitCost: 1 }] } }, 'field_denied'],
    [{ other: 1 }, 'field_denied'],
    ['{"sort":"title","sort":"unitCost"}', 'bad_request'],
    ['{"sort":', 'bad_request'],
    [{ q: 'x'.repeat(70_000) }, 'query_too_large'],
  ])('body %# is %s', (body, expected) => {
    expect(verdictFor(own, token, '/', body)).toBe(expected);
  });

  it('a form is read as a body, and so is JSON that is called one', () => {
    const asForm = (body) => verdictFor(own, token, '/', body, 'application/x-www-form-urlencoded');
    const bodies = ['sort=title', '{"sort":"title"}', 'sort=unitCost', '{"q":"&sort=unitCost&"}'];
    expect(bodies.map(asForm)).toEqual(['ok', 'ok', 'field_denied', 'field_denied']);
  });

  it.each([
    ['title = "unitCost" AND NOT (price 1 TO 5 OR price IN [1, 2])', 'ok'],
    ['title NOT IN [a, unitCost] OR price IS NOT NULL OR title NOT EXISTS', 'ok'],
    ['title = a AND unitCost > 5', 'field_denied'],
    ['NOT "unitCost" EXISTS', 'field_denied'],
    ['unitCost NOT IN [1]', 'field_denied'],
    ['unitCost 1 TO 5', 'field_denied'],
    ['unitCost IS NULL', 'field_denied'],
    ["title = 'a'OR(unitCost=1)", 'field_denied'],
    ['"unit\\Cost" = 1', 'field_denied'],
    ['_geoRadius(1, 2, 3)', 'field_denied'],
    [[['title = a', 'unitCost = 1']], 'field_denied'],
  ])("Meilisearch's filter %s is %s", (filter, expected) => {
    expect(verdictFor(meilisearch, token, '/indexes/a/search', { filter })).toBe(expected);
    expect(verdictFor(meilisearch, token, '/multi-search', { queries: [{ indexUid: 'a', filter }] })).toBe(expected);
  });

  it('may use a hidden field that is queryable', () => {
    expect(
      verdictFor(own, tokenWith({ ...rules, queryable_fields: ['unitCost'] }), '/?ordering=unitCost&cheap=1'),
    ).toBe('ok');
  });
});

it('a token without field rules may use anything', () => {
  expect(verdictFor(own, tokenWith({}), '/?unlisted', '{')).toBe('ok');
});

it.each([
  [{ restricted_fields: ['**.cost'] }, 'sort_by=cost_desc', 'field_denied'],
  [{ restricted_fields: ['**.cost'] }, 'sort_by=costDesc', 'field_denied'],
  [{ restricted_fields: ['precision'] }, 'filter_by=(precision:>5)', 'field_denied'],
  [{ allowed_fields: ['price', 'loc'] }, 'sort_by=price(missing_values: last):desc', 'ok'],
  [{ allowed_fields: ['price', 'loc'] }, 'sort_by=loc(48.8,2.3,exclude_radius:2mi):asc', 'ok'],
  [{ allowed_fields: ['vec'] }, 'vector_query=vec:([0.1, 0.2], k:10)', 'ok'],
])('under %j, %s is %s', (rules, search, expected) => {
  expect(
    verdictFor(loadProfile('typesense'), tokenWith(rules), `/collections/a/documents/search?${encodeURI(search)}`),
  ).toBe(expected);
});

const django = loadProfile('profiles/examples/django.yaml');

function left(profile, rules, target, body, status = 200) {
  const { fields } = tokenWith(rules);
  const plan = { version: 2, rules: fields, shape: shapeOf(judgementOf(profile, tokenWith(rules), target).call) };
  return JSON.parse(
    filterWhole(planFrom(JSON.stringify(plan)).scopeFor(status, body), Buffer.from(JSON.stringify(body))),
  );
}

it.each([{ restricted_fields: ['cost'] }, { allowed_fields: ['id'] }])(
  '%j holds in a list, a page and a lone record alike',
  (rules) => {
    for (const wrap of [(item) => [item], (item) => ({ count: 1, next: null, results: [item] }), (item) => item])
      expect(left(django, rules, '/products/', wrap({ id: 1, cost: 2 }))).toEqual(wrap({ id: 1 }));
  },
);

it("a record in a 409 is filtered wherever it lies, and a group's keys go if they could hold a hidden part", () => {
  const typesense = loadProfile('typesense');
  const search = '/collections/a/documents/search';
  const conflict = { message: 'Taken', existing: { id: 1, cost: 2 } };
  expect(left(typesense, { restricted_fields: ['**.cost'] }, search, conflict, 409)).toEqual({
    message: 'Taken',
    existing: { id: 1 },
  });
  const groups = { grouped_hits: [{ group_key: ['Acme', 2] }] };
  expect(['**.cost', 'cost'].map((path) => left(typesense, { restricted_fields: [path] }, search, groups))).toEqual([
    { grouped_hits: [{}] },
    groups,
  ]);
});
