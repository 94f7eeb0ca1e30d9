import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { doubledBasePath } from '../../src/cli/profile/base-path.ts';
import { profileFrom } from '../../src/cli/profile/from-openapi.ts';
import { OpenApiFile } from '../../src/cli/profile/openapi-file.ts';
import { loadProfile } from '../../src/core/profile/profile.ts';
import { toCommentedYaml } from '../../src/envoy/config/commented-yaml.ts';
import { tokenWith, verdictFor } from '../support/judging.ts';
import { scratchFile, scratchFolder } from '../support/resources.ts';

const to = ($ref) => ({ $ref });
const object = (properties) => ({ type: 'object', properties });
const text = { type: 'string' };
const Product = object({ title: text, cost: text });
const PRODUCT = '#/components/schemas/Product';
const pageOf = (items) => object({ data: { type: 'array', items } });
const json = (schema) => ({ content: { 'application/json': { schema } } });
const answering = (schema, rest = {}) => ({ responses: { 200: json(schema) }, ...rest });
const done = (operationId, rest = {}) => ({ operationId, responses: { 204: {} }, ...rest });
const query = (name, schema = text) => ({ name, in: 'query', schema });
const limited = tokenWith({ restricted_fields: ['cost'] });

function generated(main, { files = {}, items = ['Product'], basePath, folder = scratchFolder() } = {}) {
  const top = main.swagger ? main : { openapi: '3.1.0', components: { schemas: { Product } }, ...main };
  for (const [name, value] of Object.entries({ 'api.yaml': top, ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof value === 'string' ? value : stringify(value));
  }
  const { profile, ...told } = profileFrom(new OpenApiFile(join(folder, 'api.yaml')), items, basePath);
  const printed = toCommentedYaml(profile);
  const loaded = loadProfile(scratchFile('profile.yaml', printed));
  return {
    ...loaded,
    ...told,
    printed,
    routes: loaded.router.routes,
    paths: loaded.router.routes.map(({ path }) => path),
  };
}

describe('references', () => {
  /** Each place at which the part that lists products can be cut off into another file. */
  const STEPS = 'paths /products get responses 200 content application/json schema properties data items'.split(' ');
  const whole = (product) => ({ paths: { '/products': { get: answering(pageOf(to(product))) } } });
  function cutAt(depth, reference) {
    const main = whole(`../api.yaml${PRODUCT}`);
    const holder = STEPS.slice(0, depth).reduce((node, step) => node[step], main);
    const part = holder[STEPS[depth]];
    holder[STEPS[depth]] = to(reference);
    return { main, part };
  }

  it.each(STEPS.map((step, depth) => [step, depth]))('one at %s is followed from the file that has it', (_, depth) => {
    const { main, part } = cutAt(depth, 'my%20parts/first.yaml#/a~1b');
    const files = { 'my parts/first.yaml': { 'a/b': to('second.json') }, 'my parts/second.json': JSON.stringify(part) };
    expect(generated(main, { files })).toMatchObject({
      routes: [{ exposes_fields: false, reply: { items: ['data'] } }],
      undecided: [],
      notices: [],
    });
  });

  it.each(STEPS.map((step, depth) => [step, depth]).slice(1))('one at %s that fails closes its route', (_, depth) => {
    const { main } = cutAt(depth, 'gone.yaml');
    main.paths['/{page}'] = { get: done('page') };
    const profile = generated(main);
    expect(verdictFor(profile, limited, '/products')).toBe('field_denied');
    expect(profile.printed).toMatch(/UNDECIDED: .*"gone.yaml" names no file/);
  });

  it.each([
    ['http://127.0.0.1:1/a.yaml', 'is not a relative path'],
    ['/a.yaml', 'is not a relative path'],
    ['.', 'names no file'],
    ['broken.yaml', 'cannot be read'],
    ['circle.yaml', 'lead in a circle'],
    ['link/circle.yaml', 'lead in a circle'],
    ['circle.yaml#/a/b', 'points to nothing'],
    ['word.yaml', 'where an object belongs'],
  ])('the operation %s is marked and closed', (reference, why) => {
    const folder = scratchFolder();
    symlinkSync('.', join(folder, 'link'));
    const files = { 'broken.yaml': 'a: [', 'circle.yaml': to('link/circle.yaml'), 'word.yaml': 'word' };
    const { routes, undecided } = generated(
      { paths: { '/a': { get: to(reference), put: done('put') } } },
      { files, folder },
    );
    expect([routes[0].exposes_fields, undecided]).toEqual([true, [expect.stringContaining(why)]]);
  });

  it('a description of which nothing can be read is refused once, with advice', () => {
    const paths = { '/a': to('a.yaml'), '/b': to('b.yaml') };
    expect(() => generated({ paths })).toThrow(
      /^The file describes no operation.*\n.*1 more failed.*bundle it first.*$/,
    );
  });

  it('keys beside a reference count, and components may be files of their own', () => {
    const { routes, credentials } = generated(
      {
        components: to('components.yaml'),
        paths: { '/a': { ...to('item.yaml'), get: { ...to('get.yaml'), operationId: 'mine' } } },
      },
      {
        files: {
          'components.yaml': { schemas: { Product: to('product.yaml') }, securitySchemes: { key: to('key.yaml') } },
          'product.yaml': Product,
          'key.yaml': { type: 'apiKey', in: 'query', name: 'key' },
          'item.yaml': { delete: done('remove') },
          'get.yaml': answering(pageOf(to(`api.yaml${PRODUCT}`)), { operationId: 'theirs' }),
        },
      },
    );
    expect(routes).toMatchObject([{ name: 'remove' }, { name: 'mine', reply: { items: ['data'] } }]);
    expect(credentials).toEqual([{ query: 'key' }]);
  });

  it.each(['https://shop.example/schemas/product', 'schemas/product', 'schemas/product#it'])(
    '%s finds a schema by its $id',
    (reference) => {
      const schemas = { Product: { ...Product, $id: 'schemas/product', $anchor: 'it' } };
      const main = {
        ...whole(reference),
        openapi: '3.2.0',
        $self: 'https://shop.example/api',
        components: { schemas },
      };
      expect(generated(main).routes[0].reply.items).toEqual(['data']);
    },
  );

  it('--item may name a file', () => {
    const options = { files: { 'product.yaml': Product }, items: ['product.yaml'] };
    expect(generated({ ...whole('product.yaml'), components: {} }, options).routes[0].reply.items).toEqual(['data']);
  });

  it('a parameter or a body that cannot be read stays closed', () => {
    const parameters = [to('gone.yaml'), query('sort', to('gone.yaml')), query('q')];
    const requestBody = json({ allOf: [Product, to('gone.yaml')] });
    const profile = generated({
      paths: { '/a': { parameters: [query('sort')], post: answering(to(PRODUCT), { parameters, requestBody }) } },
    });
    expect(profile.undecided).toHaveLength(3);
    expect([
      verdictFor(profile, limited, '/a?sort=title', {}),
      verdictFor(profile, limited, '/a', { sort: 'cost' }),
    ]).toEqual(['field_denied', 'field_denied']);
  });
});

it.each([{}, { responses: { 404: {} } }, { responses: { 201: {} } }, { responses: { default: {} } }])(
  'a reply that is not described, as in %j, is not taken for empty',
  (post) => {
    expect(generated({ paths: { '/a': { post } } }).routes[0].exposes_fields).toBe(true);
  },
);

it('Swagger 2 gives its base path, credentials, replies, parameters and bodies', () => {
  const responses = { 200: { schema: pageOf(to('#/definitions/Product')) } };
  const sort = { name: 'sort', in: 'query', type: 'array', items: { enum: ['cheapest'] } };
  const profile = generated({
    swagger: '2.0',
    basePath: '/v1',
    securityDefinitions: { key: { type: 'apiKey', in: 'header', name: 'X-Key' }, login: { type: 'basic' } },
    definitions: { Product },
    parameters: { page: { name: 'page', in: 'query', type: 'integer' } },
    paths: {
      '/products': { get: { responses, parameters: [to('#/parameters/page'), sort] } },
      '/search': { post: { responses, parameters: [{ name: 'b', in: 'body', schema: object({ sort: text }) }] } },
      '/find': { post: { responses, parameters: [{ name: 'q', in: 'formData', type: 'string' }] } },
      '/export': { get: { responses, produces: ['text/csv'] } },
    },
  });
  expect(profile.credentials).toEqual([{ header: 'x-key' }, { header: 'authorization', scheme: 'Basic' }]);
  expect(profile.routes[0].reply.items).toEqual(['data']);
  const allowed = [['/v1/products?page=2'], ['/v1/search', { sort: 'title' }], ['/v1/find', { q: 'cost' }]];
  const refused = [['/v1/products?sort=cheapest'], ['/v1/search', { sort: 'cost' }], ['/v1/export']];
  for (const request of allowed) expect(verdictFor(profile, limited, ...request)).toBe('ok');
  for (const request of refused) expect(verdictFor(profile, limited, ...request)).toBe('field_denied');
});

it("a discriminator's kinds are searched, though nothing maps to them", () => {
  const Event = { ...object({ kind: text }), discriminator: { propertyName: 'kind' } };
  const Sale = { allOf: [to('#/components/schemas/Event'), object({ sold: to(PRODUCT) })] };
  const { routes } = generated({
    components: { schemas: { Product, Event, Sale } },
    paths: { '/a': { get: answering(to('#/components/schemas/Event')) } },
  });
  expect(routes[0].reply.items).toEqual(['sold']);
});

it('OpenAPI 3.2 gives QUERY, streams and a query string, and names the methods that it leaves', () => {
  const stream = (type, itemSchema) => ({ get: { responses: { 200: { content: { [type]: { itemSchema } } } } } });
  const page = pageOf(to(PRODUCT));
  const form = { 'application/x-www-form-urlencoded': { schema: object({ sort: text }) } };
  const profile = generated({
    openapi: '3.2.0',
    paths: {
      '/lines': stream('application/jsonl', page),
      '/events': stream('text/event-stream', object({ data: { ...text, contentSchema: page } })),
      '/form': { get: answering(page, { parameters: [{ name: 'all', in: 'querystring', content: form }] }) },
      '/a': {
        query: answering(page, { requestBody: json(object({ sort: text })) }),
        additionalOperations: { LINK: done('link') },
      },
    },
  });
  expect(profile.routes.map(({ method, reply }) => `${method} ${reply.items}`)).toEqual([
    'GET data',
    'GET data',
    'GET data',
    'QUERY data',
  ]);
  expect(profile.routes[3].guard.readsBody).toBe(true);
  expect(['title', 'cost'].map((field) => verdictFor(profile, limited, `/form?sort=${field}`))).toEqual([
    'ok',
    'field_denied',
  ]);
  expect(profile.undecided).toEqual([expect.stringContaining('"LINK" is left out')]);
});

it("OData's options get a role only where one can read them", () => {
  const closed = ['$expand', '$search', '$apply', '$compute'];
  const parameters = ['$filter', '$orderby', '$select', '$top', ...closed].map((name) => query(name));
  const { printed, undecided } = generated({ paths: { '/a': { get: answering(to(PRODUCT), { parameters }) } } });
  expect(printed).toMatch(/\$filter: filter,?\s+\$orderby: fields,?\s+\$select: fields,?\s+\$top: text/);
  expect(undecided).toEqual(closed.map((name) => expect.stringContaining(name)));
});

describe('paths', () => {
  const withPaths = (paths) =>
    generated({ paths: Object.fromEntries(paths.map((path) => [path, { get: done(path) }])) });

  it('each custom verb is a route of its own, and the narrowest comes first', () => {
    const ordered = ['/a/new', '/a/{id}:cancel', '/a/{id}:pause', '/a/{id}.json', '/a/{name}.{ext}', '/a/{id}', '/a/*'];
    const profile = withPaths(ordered.toReversed());
    expect([profile.paths, profile.undecided]).toEqual([ordered, []]);
    const token = tokenWith({}, { endpoints: [profile.routes[1].name] });
    expect(['/a/1:cancel', '/a/1:pause'].map((target) => verdictFor(profile, token, target))).toEqual([
      'ok',
      'endpoint_denied',
    ]);
  });

  it.each([
    ['/v1/{name=shops/*/jobs/*}:run', '/v1/shops/{name}/jobs/{name}:run'],
    ['/v1/{file.name=files/**}', '/v1/files/*'],
    ['/static/{proxy+}', '/static/*'],
    ["/Products('{product-id}')", "/Products('{product_id}')"],
    ['/a/{b}{c}', '/a/{c}'],
    ['/users/:id', '/users/{id}'],
    ['/caf%C3%A9{?q}', '/café'],
    ['/a?list={b}', '/a'],
  ])('%s becomes %s', (path, pattern) => {
    expect(withPaths([path]).paths).toEqual([pattern]);
  });

  it("a resource name's form may be its parameter's pattern", () => {
    const parameters = [{ name: 'name', in: 'path', schema: { ...text, pattern: '^jobs/[^/]+$' } }];
    const { paths } = generated({ paths: { '/v1/{name}:run': { post: done('run', { parameters }) } } });
    expect(paths).toEqual(['/v1/jobs/{name}:run']);
  });

  it('what no route can spell or tell apart is marked', () => {
    expect(withPaths(['/a b', '/{name=**}:run', '/c?x', '/c?y']).undecided).toEqual(
      ['cannot spell', 'cannot spell', 'admits both', 'admits both'].map((words) => expect.stringContaining(words)),
    );
  });
});

describe('servers', () => {
  const at = (...urls) => ({ servers: urls.map((url) => ({ url })) });

  it.each([
    [{ url: 'shop.example/v1/' }, '/v1/a'],
    [{ url: 'localhost:8000' }, '/a'],
    [{ url: './v1.2' }, '/v1.2/a'],
    [{ url: 'https://{host}:{port}/v1' }, '/v1/a'],
    [{ url: '{origin}/{tenant}' }, '/{tenant}/a'],
    [{ url: '{scheme}://shop.example/{api-version}', variables: { 'api-version': { default: 'v3' } } }, '/v3/a'],
  ])('%j gives %s', (server, path) => {
    expect(generated({ servers: [server], paths: { '/a': { get: done('a') } } }).paths).toEqual([path]);
  });

  const main = {
    ...at('https://shop.example/api', 'https://shop.example/beta'),
    paths: { '/a': { get: done('a') }, '/b': { ...at('/reports'), get: done('b'), put: done('c', at('/api/edit')) } },
  };

  it("an operation's server comes before its path's and the file's, and each is told", () => {
    const { paths, notices } = generated(main);
    expect(paths).toEqual(['/api/a', '/reports/b', '/api/edit/b']);
    expect(notices).toEqual(
      ['out of --upstream', '"/beta"', '"/reports"'].map((words) => expect.stringContaining(words)),
    );
  });

  it('a base path that --upstream has too is noticed, and --base-path takes it out', () => {
    const [inBoth, inUpstream] = [generated(main), generated(main, { basePath: '' })];
    expect(inUpstream.paths).toEqual(['/a', '/reports/b', '/edit/b']);
    const warningsAt = ({ router }) =>
      ['/api', '/shop/api', '/ap', ''].map((path) => doubledBasePath(router, path).length);
    expect([warningsAt(inBoth), warningsAt(inUpstream)]).toEqual([
      [1, 1, 0, 0],
      [0, 0, 0, 0],
    ]);
  });
});
