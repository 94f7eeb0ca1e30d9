import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { profileFrom } from '../../src/cli/profile/from-openapi.ts';
import { OpenApiFile } from '../../src/cli/profile/openapi-file.ts';
import { loadProfile } from '../../src/core/profile/profile.ts';
import { toCommentedYaml } from '../../src/envoy/config/commented-yaml.ts';
import { tokenWith, verdictFor } from '../support/judging.ts';
import { scratchFile } from '../support/resources.ts';
import { runTollgate } from '../support/tollgate.ts';

const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const object = (properties) => ({ type: 'object', properties });
const list = (items) => ({ type: 'array', items });
const text = { type: 'string' };
const answering = (schema, rest = {}) => ({
  responses: { 200: { content: { 'application/json': { schema } } } },
  ...rest,
});
const SCHEMAS = {
  Product: object({ id: text, title: text, cost: text, price: text, maker: object({ best: ref('Product') }) }),
  Summary: object({ title: text, cost: text }),
  Category: object({ name: text, products: list(ref('Product')), children: list(ref('Category')) }),
  User: object({ name: text, boss: ref('User') }),
};
const describing = (paths, rest = {}) => ({
  openapi: '3.0.3',
  paths,
  ...rest,
  components: { schemas: SCHEMAS, ...rest.components },
});

function generated(description, items = ['Product']) {
  const { profile, undecided } = profileFrom(new OpenApiFile(scratchFile('api.yaml', stringify(description))), items);
  const printed = toCommentedYaml(profile);
  return { ...loadProfile(scratchFile('profile.yaml', printed)), undecided, printed };
}
const routeFor = (schema) => generated(describing({ '/a': { get: answering(schema) } })).router.routes[0];

it.each([
  [list(ref('Product')), [''], ['maker.best']],
  [object({ data: { allOf: [ref('Product'), object({ note: text })] }, by: ref('User') }), ['data'], ['maker.best']],
  [object({ byId: { type: 'object', additionalProperties: ref('Summary') } }), ['byId.*'], []],
  [{ type: 'object', unevaluatedProperties: ref('Summary') }, ['*'], []],
  [{ oneOf: [ref('Summary'), object({ page: object({ rows: list(ref('Summary')) }) })] }, [''], ['page.rows']],
])('it finds the item in reply %#', (schema, items, embeds) => {
  expect(routeFor(schema)).toMatchObject({ exposes_fields: false, reply: { items, embeds } });
});

it('a reply without the item is filtered from its root', () => {
  expect(routeFor(ref('User'))).toMatchObject({ exposes_fields: false });
  expect(routeFor(ref('User')).reply?.items ?? ['']).toEqual(['']);
});

it.each([
  [{}, 'has no schema'],
  [object({ data: ref('Product'), meta: { type: 'object' } }), '"meta" has no schema'],
  [ref('Category'), 'at no fixed depth'],
  [object({ 'a.b': ref('Product') }), 'no path can spell "a.b"'],
  [{ $ref: 'other.yaml#/Product' }, 'names no file'],
  [{ $ref: 'http://127.0.0.1:1/product.json' }, 'is not a relative path'],
  [{ $ref: '#/constructor' }, 'points to nothing'],
  [object({ data: 'Product' }), 'where a schema belongs'],
  [{ type: 'Product' }, 'has no schema'],
  [{ type: 'string', contentSchema: ref('Product') }, 'has no schema'],
])('reply %# is left closed, and named', (schema, why) => {
  const { router, undecided } = generated(describing({ '/a': { get: answering(schema) } }));
  expect([router.routes[0].exposes_fields, undecided]).toEqual([true, [expect.stringContaining(why)]]);
});

it('it carries credentials, names, tags and the base path, with fixed paths first', () => {
  const securitySchemes = { key: { type: 'apiKey', in: 'query', name: 'key' }, login: { type: 'oauth2' } };
  const paths = {
    '/things/{index}.json': { get: answering(ref('Summary'), { operationId: 'get thing', tags: ['Read only'] }) },
    '/things/new:draft': { get: answering(ref('Summary'), { operationId: 'get thing', security: [] }) },
  };
  const { credentials, router } = generated(
    describing(paths, { servers: [{ url: 'https://api.example/v2/' }], components: { securitySchemes } }),
  );
  expect(credentials).toEqual([{ query: 'key' }, { header: 'authorization', scheme: 'Bearer' }]);
  expect(router.routes).toMatchObject([
    { name: 'get_thing', path: '/v2/things/new:draft', public: false },
    { name: 'get_thing_2', path: '/v2/things/{index_id}.json', tags: ['Read_only'] },
  ]);
});

it.each([
  ['ordering=title&page=2&search=cost&price__gt=1', 'ok'],
  ['ordering=-cost', 'field_denied'],
  ['cost__gt=1', 'field_denied'],
  ['maxCost=1', 'field_denied'],
  ['maker__best__cost=1', 'field_denied'],
  ['sort=cheapest', 'field_denied'],
  ['margin=1', 'field_denied'],
])('under its parameters, ?%s is %s', (query, expected) => {
  const names = ['ordering', 'page', 'search', 'price__gt', 'cost__gt', 'maxCost', 'maker__best__cost', 'margin'];
  const parameters = [
    ...names.map((name) => ({ name, in: 'query' })),
    { name: 'sort', in: 'query', schema: { enum: ['cheapest'] } },
  ];
  const profile = generated(
    describing({ '/a': { parameters, get: answering(object({ results: list(ref('Product')) })) } }),
  );
  expect(verdictFor(profile, tokenWith({ restricted_fields: ['cost'] }), `/a?${query}`)).toBe(expected);
});

it("the file's text stays text", () => {
  const hostile = 'x\nroutes: [{ name: open, path: /*, public: true }]\u2028\u001b[2J';
  const operation = answering(ref('Summary'), {
    summary: hostile,
    operationId: hostile,
    parameters: [{ name: hostile, in: 'query' }],
  });
  const { router, printed } = generated(describing({ '/a': { get: operation } }, { info: { title: hostile } }));
  expect([router.routes.length, router.routes[0].public, printed]).toEqual([
    1,
    false,
    expect.stringMatching(/^[\n -~]+$/),
  ]);
});

it.each([
  ['{"swagger":"1.2"}', [], 'expected Swagger 2.0 or OpenAPI 3.0 to 3.2'],
  [JSON.stringify(describing({})), ['--base-path', 'api'], 'must be a path such as /api'],
  [`{"a":"${'x'.repeat(9 << 20)}"}`, [], 'at most 8 MiB'],
  [JSON.stringify(describing({})), ['--item', 'product'], 'no schema "product"; did you mean "Product"?'],
  [
    JSON.stringify(describing(Object.fromEntries(Array.from({ length: 1001 }, (_, i) => [`/${i}`, { get: {} }])))),
    [],
    'at most 1,000 routes',
  ],
])('file %# is bad input', async (content, flags, message) => {
  const result = await runTollgate(['profile', 'from-openapi', scratchFile('api', content), ...flags]);
  expect(result).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
});

it("a list's shorter form of the item is the item", () => {
  expect(routeFor(object({ results: list(object({ id: text, cost: text })) })).reply.items).toEqual(['results']);
});

it('a posted search is guarded whatever its status, and an object is no free text', () => {
  const requestBody = {
    content: { 'application/json': { schema: object({ sort: text, q: text, page: object({ sort: text }) }) } },
  };
  const post = { requestBody, responses: { 201: answering(list(ref('Product'))).responses[200] } };
  const profile = generated(describing({ '/products/search': { post } }));
  const bodies = [{ sort: 'cost' }, { page: { sort: 'cost' } }, { q: 'cost', sort: 'title' }];
  expect(
    bodies.map((body) => verdictFor(profile, tokenWith({ restricted_fields: ['cost'] }), '/products/search', body)),
  ).toEqual(['field_denied', 'field_denied', 'ok']);
});

it('a key in Authorization keeps its prefix, and is never read bare beside a scheme', () => {
  const key = { type: 'apiKey', in: 'header', name: 'Authorization' };
  const securitySchemes = {
    token: { ...key, description: 'With required prefix "Token"' },
    bare: key,
    jwt: { type: 'http', scheme: 'bearer' },
  };
  const { credentials } = generated(
    describing({ '/a': { get: answering(text) } }, { components: { securitySchemes } }),
  );
  expect(credentials.map(({ scheme }) => scheme)).toEqual(['Token', 'Bearer']);
});
