import { hash } from 'node:crypto';
import { createRequire } from 'node:module';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { filterWhole } from '../../src/core/fields/json-filter.ts';
import { replyScope } from '../../src/core/fields/reply-scope.ts';
import { loadProfile } from '../../src/core/profile/profile.ts';
import { shapeOf } from '../../src/core/rules/call.ts';
import { judgementOf, tokenWith, verdictFor } from '../support/judging.ts';
import { scratchFile } from '../support/resources.ts';
import { SEED } from '../support/versions.ts';

const { buildSchema, executeSync, parse, responsePathAsArray } = createRequire(import.meta.url)('graphql');
const profile = loadProfile('graphql');
const schema = buildSchema('type Query { title: String, cost: String, maker: Query, parts: [Query] }');
const verdict = (rules, query, variables = undefined) =>
  verdictFor(profile, tokenWith(rules), '/', { query, variables });

/** Runs the real executor, and returns its reply with the schema's path of every field that it resolved. */
function resolve(query, variableValues) {
  const paths = [];
  const fieldResolver = (parent, _args, _context, { fieldName, path }) => {
    const own = `${parent}.${fieldName}`;
    paths.push(own);
    return fieldName === 'parts' ? [own, own] : fieldName === 'maker' ? own : String(responsePathAsArray(path).length);
  };
  return {
    paths,
    reply: executeSync({ schema, document: parse(query), rootValue: 'data', variableValues, fieldResolver }),
  };
}

const directive = fc.constantFrom(
  '',
  '',
  '',
  '@skip(if:true)',
  '@include(if:$a)',
  '@skip(if:$b)',
  '@skip(if:false) @include(if:$b)',
);
/** Each key stands for one field, as validation requires, though not for the one that its name suggests. */
const LEAVES = ['title', 'x:title', 'y:cost', 'cost:title', 'price:cost', '__typename', '__proto__:title'];
const selections = (depth, spreads) => {
  const inner = () => selections(depth - 1, spreads);
  const nested =
    depth === 0
      ? []
      : [fc.tuple(fc.constantFrom('maker', 'm:parts', 'parts:maker', '...', '... on Query'), directive, inner())];
  const one = fc
    .oneof(fc.tuple(fc.constantFrom(...LEAVES, ...spreads), directive), ...nested)
    .map((parts) => parts.join(' '));
  return fc.array(one, { minLength: 1, maxLength: 3 }).map((list) => `{${list.join(' ')}}`);
};
const queries = fc
  .tuple(selections(3, ['...f', '...g']), selections(1, ['...g']), selections(1, []))
  .map(([body, f, g]) => `query($a:Boolean=true,$b:Boolean!)${body} fragment f on Query${f} fragment g on Query${g}`);

it.each([
  [{ restricted_fields: ['**.cost'] }, /\.cost$/],
  [{ restricted_fields: ['data.maker.cost', 'data.parts'] }, /^data\.(maker\.cost$|parts)/],
  [
    { allowed_fields: ['data.title', 'data.maker', '!data.maker.parts.cost'] },
    /^data\.(cost|parts|maker\.parts\.cost)/,
  ],
  [{ allowed_fields: ['**.title'] }, /\.cost$/],
])(
  'with %j, a query is refused just when the executor would resolve a hidden field, and else its reply is whole',
  (rules, hidden) => {
    const token = tokenWith(rules);
    const outcomes = new Set();
    const property = fc.property(
      queries,
      fc.record({ a: fc.boolean(), b: fc.boolean() }, { requiredKeys: ['b'] }),
      (query, variables) => {
        const { paths, reply } = resolve(query, variables);
        const { call, refusal, selection } = judgementOf(profile, token, '/', { query, variables });
        expect(refusal?.reason).toBe(paths.some((path) => hidden.test(path)) ? 'field_denied' : undefined);
        outcomes.add(refusal?.reason);
        if (refusal) return;
        const json = JSON.stringify(reply);
        expect(String(filterWhole(replyScope(token.fields, shapeOf(call), { selection }), Buffer.from(json)))).toBe(
          json,
        );
      },
    );
    fc.assert(property, { seed: SEED, numRuns: 400 });
    expect(outcomes.size).toBe(2);
  },
);

const HIDES_UNIT_COST = { restricted_fields: ['**.unitCost', '*.supplier.id'] };

it.each([
  ['{p(unit_cost_gt:1){a}}', 'field_denied'],
  ['{p(order:[UNIT_COST_DESC]){a}}', 'field_denied'],
  ['{p(sort:"title,-unitcost"){a}}', 'field_denied'],
  ['{p(filter:"unitCost:>5"){a}}', 'field_denied'],
  ['{p @sort(by:unitCost){a}}', 'field_denied'],
  ['{p(where:{supplier:{id:1}}){a}}', 'field_denied'],
  ['{p{a ... @defer{b}}}', 'field_denied'],
  ['{p(id:1,unit:"unitCost",costume:true,where:{title:{eq:"unitCost"}}){a}}', 'ok'],
])('with restricted fields, %s is %s', (query, expected) => {
  expect(verdict(HIDES_UNIT_COST, query)).toBe(expected);
});

it.each([
  ['where:{_and:[{title:{_ilike:"a"}},{maker:{name:{_eq:"b"}}}]},first:5,id:1', 'ok'],
  ['orderBy:{field:CREATED_AT,direction:DESC},title_contains:"a"', 'ok'],
  ['order_by:[{createdAt:desc_nulls_last}],sort:"-title"', 'ok'],
  ['where:{maker:{title:{_eq:"b"}}}', 'field_denied'],
  ['where:{name:{_eq:"b"}}', 'field_denied'],
  ['where:{cost:{_is_null:true}}', 'field_denied'],
  ['where:{cost:null}', 'field_denied'],
  ['filter:{field:COST,value:5}', 'field_denied'],
  ['orderBy:COST_DESC', 'field_denied'],
  ['cost_gt:5', 'field_denied'],
])('under an allow list, (%s) is %s', (args, expected) => {
  const allowed_fields = ['title', 'createdAt', 'maker.name'].map((path) => `data.p.edges.node.${path}`);
  expect(verdict({ allowed_fields }, `{p(${args}){edges{node{title}}}}`)).toBe(expected);
});

it('a profile can name the arguments that carry fields', () => {
  const own = loadProfile(scratchFile('profile.yaml', 'routes: { name: a, path: /*, graphql: { sorts: rank_by } }'));
  const token = tokenWith({ allowed_fields: ['data.p.title'] });
  expect([profile, own].map((each) => verdictFor(each, token, '/', { query: '{p(rankBy:COST){title}}' }))).toEqual([
    'ok',
    'field_denied',
  ]);
});

const doubling = Array.from({ length: 40 }, (_, i) => `fragment f${i} on T{...f${i + 1} ...f${i + 1}}`).join(' ');
const reusing = (type) => `query($v:${type}){${Array.from({ length: 1000 }, (_, i) => `a${i}(sort:$v)`).join(' ')}}`;

it.each([
  [`${'{a'.repeat(65)}{a}${'}'.repeat(65)}`, undefined, 'query_too_large'],
  [`${'{a'.repeat(4900)}${'}'.repeat(4900)}`, undefined, 'query_too_large'],
  [`{${'a '.repeat(15_000)}}`, undefined, 'query_too_large'],
  [`{...f0} ${doubling} fragment f40 on T{a}`, undefined, 'query_too_large'],
  ['{...f} fragment f on T{...f}', undefined, 'query_too_large'],
  [reusing('String'), { v: '1 '.repeat(20_000) }, 'query_too_large'],
  [`{a(${'aB'.repeat(200)}:1)}`, undefined, 'query_too_large'],
  ['{a', undefined, 'bad_request'],
  ['{...f}', undefined, 'bad_request'],
  ['{...f} fragment f on T{a} fragment f on T{unitCost}', undefined, 'bad_request'],
])('query %# is past a limit, or cannot be read', (query, variables, expected) => {
  expect(verdict(HIDES_UNIT_COST, query, variables)).toBe(expected);
});

it.each([
  [{ restricted_fields: ['**.cost'] }, '{products(filter:{field:"cost",op:GT,value:"40"}){title}}', 'field_denied'],
  [
    { restricted_fields: ['**.cost'] },
    'query($v:Options={sortField:"cost"}){products(options:$v){title}}',
    'field_denied',
  ],
  [{ restricted_fields: ['**.cost'] }, '{products(fields:["cost"]){title}}', 'field_denied'],
  [{ allowed_fields: ['data.products.title'] }, '{products(where:{order:{gt:1}}){title}}', 'field_denied'],
  [{ allowed_fields: ['data.products.title'] }, '{products(where:{key:{eq:"a"}}){title}}', 'field_denied'],
  [{ allowed_fields: ['data.products.title'] }, '{products(filter:{field:"title"}){title}}', 'ok'],
  [{ restricted_fields: ['data.users.id'] }, '{product(id:1){title}}', 'ok'],
  [{ restricted_fields: ['**.supplier.name'] }, '{products(name:"x"){title}}', 'ok'],
  [{ restricted_fields: ['**.supplier.name'] }, '{products(supplierName:"x"){title}}', 'field_denied'],
  [{ restricted_fields: ['**.cost'] }, `{${'a_'.repeat(14_000)}(b:1)}`, 'query_too_large'],
])('naming %#: under %j a field is found by a value or its parent', (rules, query, expected) => {
  expect(verdict(rules, query)).toBe(expected);
});

const TITLE = '{title}';
const persisted = (text, more = {}) => ({ persistedQuery: { version: 1, sha256Hash: hash('sha256', text), ...more } });

it.each([
  [{ query: TITLE, extensions: persisted(TITLE) }, 'ok'],
  [{ query: TITLE, extensions: JSON.stringify(persisted(TITLE)) }, 'ok'],
  [{ extensions: persisted(TITLE) }, 'asked'],
  [{ query: null, extensions: persisted(TITLE) }, 'asked'],
  [{ query: '', extensions: persisted(TITLE) }, 'asked'],
  [[{ query: TITLE }, { extensions: persisted(TITLE) }], 'asked'],
  [{ query: 'mutation{cost}', extensions: persisted('mutation{cost}') }, 'denied'],
  [{ query: TITLE, extensions: persisted('mutation{cost}') }, 'bad_request'],
  [{ query: TITLE, extensions: persisted(TITLE, { md5Hash: 'a' }) }, 'denied'],
  [{ query: TITLE, extensions: persisted(TITLE, { version: 2 }) }, 'denied'],
  [{ query: TITLE, extensions: persisted(TITLE, { sha256Hash: 'stored' }) }, 'denied'],
  [{ query: TITLE, extensions: { ...persisted(TITLE), PersistedQuery: { sha256Hash: 'a' } } }, 'denied'],
  [{ query: TITLE, documentId: 'a', extensions: persisted(TITLE) }, 'denied'],
  [{ query: [TITLE], extensions: persisted(TITLE) }, 'denied'],
])('persisted query %# passes only by the text that its hash stands for', (body, expected) => {
  const outcomes = [tokenWith({ restricted_fields: ['**.cost'] }), tokenWith({}, { endpoints: ['query'] })].map(
    (token) => {
      const { refusal } = judgementOf(profile, token, '/', body);
      return refusal?.needsQueryText ? 'asked' : (refusal?.reason.replace(/^(field|endpoint)_/, '') ?? 'ok');
    },
  );
  expect(outcomes).toEqual([expected, expected]);
});
