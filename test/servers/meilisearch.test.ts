import { describe, expect, it, onTestFinished } from 'vitest';
import { HIDDEN } from '../support/api.ts';
import { projectFile, scratchFile, scratchFolder } from '../support/resources.ts';
import { startStack } from '../support/stack.ts';
import { importFromNpm } from './npm-client.ts';
import { fromConda, startProgram } from './programs.ts';
import { HIDES_COST, PRODUCTS, showsCost, useShop } from './shop.ts';

const KEY = 'meilisearch-master-key';
const { Meilisearch } = await importFromNpm('meilisearch@0.62.0', 'meilisearch');

const DOCUMENTS = PRODUCTS.map((product) => ({
  ...product,
  brand: 'Acme',
  tags: ['notes', 'sale'],
  supplier: { name: 'Northwind', cost: product.cost },
  variants: [{ size: 'L', cost: product.cost }],
  notes: `${HIDDEN} remark`,
  _geo: { lat: 48.7531, lng: 2.8642 },
  _vectors: [0.25, 0.5],
}));

async function start() {
  const argsFor = (port) => ['--no-analytics', `--http-addr=127.0.0.1:${port}`, `--master-key=${KEY}`];
  const program = fromConda('meilisearch=1.5.1', 'meilisearch');
  const server = await startProgram('Meilisearch', program, argsFor, { cwd: scratchFolder() });
  const admin = new Meilisearch({ host: server.url, apiKey: KEY, defaultWaitOptions: { timeout: 120_000 } });
  await admin.updateExperimentalFeatures({ scoreDetails: true, vectorStore: true });
  const attributes = ['title', 'brand', 'tags', 'price', 'cost', 'supplier', 'variants', 'notes', '_geo'];
  const rankingRules = ['words', 'typo', 'sort', 'cost:asc', 'supplier.cost:desc'];
  for (const index of [admin.index('products'), admin.index('orders')]) {
    await index.updateSettings({ filterableAttributes: attributes, sortableAttributes: attributes, rankingRules });
    expect((await index.addDocuments(DOCUMENTS).waitTask()).status).toBe('succeeded');
  }
  return server;
}

const shop = useShop(start, 'meilisearch', { TOLLGATE_UPSTREAM_TOKEN: KEY });
const clientWith = async (rules, rest = {}) =>
  new Meilisearch({ host: shop.url, apiKey: await shop.token(rules, rest) });
const OWN_INDEX = { indices: ['products'], endpoints: ['search', 'documents'] };

const leaks = (reply) => {
  const text = JSON.stringify(reply).replace(/<\/?em>/g, '');
  return showsCost({ text }) || /48\.7531|2\.8642|cost|_geoDistance/.test(text) || text.includes(HIDDEN);
};
const outcomeOf = (call) =>
  call.then(
    () => 'ok',
    (error) => error.cause?.reason ?? error.cause?.code ?? error.message,
  );

/** The same search as a POST, as a GET and in a multi-search. */
const waysToSearch = (client, { q = '', ...options }) => [
  client.index('products').search(q, options),
  client.index('products').searchGet(q, options),
  client.multiSearch({ queries: [{ indexUid: 'products', q, ...options }] }).then(({ results }) => results[0]),
];

const BY_NAME = { restricted_fields: ['cost', 'supplier.cost', 'variants.cost', 'notes', '_geo', '_vectors'] };
const AT_ANY_DEPTH = { restricted_fields: ['**.cost', '**.notes', '**._geo', '**._vectors'] };
const ALLOWING = { allowed_fields: ['title', 'brand', 'price', 'supplier.name', 'variants.size', '**.value'] };

describe.each([BY_NAME, AT_ANY_DEPTH, ALLOWING])('a token with %j', (rules) => {
  it.each([
    { facets: ['brand', 'cost'] },
    { facets: ['supplier.cost'] },
    { facets: ['*'] },
    { facets: ['_geo.lat'] },
    { sort: ['price:asc', 'variants.cost:desc'] },
    { sort: ['_geoPoint(48.7, 2.8):asc'] },
    { q: 'classified', attributesToSearchOn: ['title', 'notes'] },
    { q: 'classified', attributesToSearchOn: ['*'] },
    { vector: [1, 0] },
    ...[
      'cost > 40',
      'cost 40 TO 42',
      'brand = Acme AND NOT (supplier.cost <= 40)',
      '"cost" IN [41.27]',
      "'cost' != 41.27",
      '"co\\u0073t" > 40',
      'notes IS NOT EMPTY',
      'notes NOT EXISTS',
      '_geo.lat > 48',
      '_geoRadius(48.7, 2.8, 10000)',
      '_geoBoundingBox([49, 3], [48, 2])',
    ].map((filter) => ({ filter })),
  ])('is refused %j', async (search) => {
    const outcomesFor = async (client) => Promise.all(waysToSearch(client, search).map(outcomeOf));
    expect((await outcomesFor(await clientWith({})))[0]).toBe('ok');
    expect(await outcomesFor(await clientWith(rules))).toEqual(Array(3).fill('field_denied'));
  });

  it.each([
    {},
    { q: 'shoe', attributesToHighlight: ['*'], attributesToCrop: ['notes:2'], cropMarker: '…' },
    { q: 'remark', attributesToHighlight: ['notes'], showMatchesPosition: true },
    { q: '41', attributesToRetrieve: ['title'], showMatchesPosition: true },
    { q: 'shoe', attributesToRetrieve: ['title'], showRankingScoreDetails: true, sort: ['price:asc'] },
    { attributesToRetrieve: ['title', 'supplier.cost'], page: 1, hitsPerPage: 5 },
    { q: 'shoe', attributesToSearchOn: ['title'], matchingStrategy: 'all', showRankingScore: true },
    { facets: ['brand', 'price', 'supplier.name'], sort: ['supplier.name:asc'] },
    { filter: 'price 10 TO 100 AND (brand IN [Acme, "Other one"] OR title NOT EXISTS)' },
    { filter: "supplier.name = 'Northwind' AND NOT variants.size IS NULL" },
  ])('gets its hits for %j, and nothing hidden', async (search) => {
    const open = await Promise.all(waysToSearch(await clientWith({}), search));
    const limited = await Promise.all(waysToSearch(await clientWith(rules, OWN_INDEX), search));
    expect([open.map(leaks), limited.map(leaks)]).toEqual([Array(3).fill(true), Array(3).fill(false)]);
    for (const { hits } of limited) expect(hits.map(({ title }) => title)).toContain('Shoe');
  });

  it('gets scores, highlights and the facets of what it may see', async () => {
    const options = { facets: ['brand', 'price'], attributesToHighlight: ['title'], filter: [['brand = Acme']] };
    const index = (await clientWith(rules, OWN_INDEX)).index('products');
    expect(
      await index.search('shoe', { ...options, showRankingScore: true, showRankingScoreDetails: true }),
    ).toMatchObject({
      hits: [
        {
          _rankingScore: 1,
          _rankingScoreDetails: { words: { score: 1 } },
          _formatted: { id: '1', title: '<em>Shoe</em>' },
        },
      ],
      facetDistribution: { brand: { Acme: 1 }, price: { 89.5: 1 } },
      facetStats: { price: { min: 89.5, max: 89.5 } },
    });
  });

  it('searches the values of a facet, but not of a hidden one', async () => {
    const index = (await clientWith(rules, OWN_INDEX)).index('products');
    const found = await index.searchForFacetValues({ facetName: 'brand', facetQuery: 'ac', q: 'shoe', limit: 5 });
    expect(found.facetHits).toEqual([{ value: 'Acme', count: 1 }]);
    for (const search of [{ facetName: 'notes' }, { facetName: 'brand', filter: 'cost > 40' }])
      expect(await outcomeOf(index.searchForFacetValues(search))).toBe('field_denied');
  });

  it('reads documents without the hidden fields, and cannot choose them by one', async () => {
    const index = await (await clientWith(rules, OWN_INDEX)).getIndex('products');
    for (const reply of [
      await index.getDocument(1),
      await index.getDocument(1, { fields: ['title', 'supplier.cost'] }),
      await index.getDocuments({ limit: 2, fields: ['title', 'cost'] }),
      await index.getDocuments({ filter: 'price > 20' }),
    ])
      expect([leaks(reply), JSON.stringify(reply).includes('"title":"Shoe"')]).toEqual([false, true]);
    expect(await outcomeOf(index.getDocuments({ filter: 'cost > 40' }))).toBe('field_denied');
    expect((await shop.call(rules, '/indexes/products/documents?filter=cost>40')).outcome).toBe('403 field_denied');
  });

  it("gets Meilisearch's own errors", async () => {
    const index = (await clientWith(rules)).index('products');
    await expect(index.getDocument(9)).rejects.toMatchObject({
      cause: { code: 'document_not_found', message: expect.stringContaining('9'), link: expect.any(String) },
    });
    expect(await outcomeOf(index.search('', { limit: -1 }))).toBe('invalid_search_limit');
  });

  it('reaches no settings, statistics, tasks, keys or writes', async () => {
    const client = await clientWith(rules);
    const index = client.index('products');
    const calls = [index.getSettings(), index.getStats(), client.tasks.getTasks(), client.getKeys()];
    calls.push(index.deleteDocuments({ filter: 'cost > 99' }), index.addDocuments([]));
    expect(await Promise.all(calls.map(outcomeOf))).toEqual(Array(6).fill('endpoint_denied'));
  });
});

it('the facet of a field of objects lists only the parts that show', async () => {
  const search = { facets: ['supplier', 'variants'], limit: 0 };
  expect(leaks(await (await clientWith({})).index('products').search('', search))).toBe(true);
  for (const reply of await Promise.all(waysToSearch(await clientWith(AT_ANY_DEPTH), search))) {
    expect(reply.facetDistribution).toMatchObject({ 'supplier.name': { Northwind: 3 }, 'variants.size': { L: 3 } });
    expect(leaks(reply)).toBe(false);
  }
  for (const rules of [BY_NAME, ALLOWING])
    expect(await outcomeOf((await clientWith(rules)).index('products').search('', search))).toBe('field_denied');
});

const facetsUnder = async (rules, facets) => {
  const replies = await Promise.all(waysToSearch(await clientWith(rules), { facets }));
  for (const { hits } of replies) expect(hits.map(({ title }) => title)).toContain('Shoe');
  return replies;
};

it.each([HIDES_COST, { restricted_fields: ['cost'] }, { allowed_fields: ['title'] }])(
  'under %j, a queryable field has its facet and stays out of the hits',
  async (rules) => {
    for (const reply of await facetsUnder({ ...rules, queryable_fields: ['cost'] }, ['cost'])) {
      expect(reply.facetDistribution).toEqual({ cost: { 3.19: 1, 41.27: 1, 58.73: 1 } });
      expect(reply.facetStats).toEqual({ cost: { min: 3.19, max: 58.73 } });
      expect(reply.hits.filter((hit) => 'cost' in hit)).toEqual([]);
    }
  },
);

it("a facet's values and figures are not taken for fields", async () => {
  const rules = { restricted_fields: ['**.notes', '**.max'] };
  for (const reply of await facetsUnder(rules, ['tags', 'price'])) {
    expect(reply.facetDistribution.tags).toEqual({ notes: 3, sale: 3 });
    expect(reply.facetStats.price).toEqual({ min: 14.9, max: 129.5 });
  }
});

it('searching, filtering or sorting by a field of objects does not reach a hidden part of it', async () => {
  const index = (await clientWith(AT_ANY_DEPTH)).index('products');
  const idsFor = async (q, options) => (await index.search(q, options)).hits.map(({ id }) => id);
  expect(await idsFor('41.27', { attributesToSearchOn: ['supplier'] })).toEqual([]);
  expect(await idsFor('', { filter: 'supplier > 1 OR variants = 41.27' })).toEqual([]);
  expect(await idsFor('', { sort: ['supplier:asc'] })).toEqual(await idsFor('', { sort: ['supplier:desc'] }));
  expect((await index.searchForFacetValues({ facetName: 'supplier' })).facetHits).toEqual([]);
});

it('a token is held to its indices, in a multi-search too', async () => {
  const client = await clientWith({}, OWN_INDEX);
  const multi = (...names) => client.multiSearch({ queries: names.map((indexUid) => ({ indexUid, q: 'shoe' })) });
  const orders = client.index('orders');
  expect([await outcomeOf(multi('products', 'products')), await client.isHealthy()]).toEqual(['ok', true]);
  const calls = [
    multi('products', 'orders'),
    multi('*'),
    orders.search(''),
    orders.getDocuments(),
    orders.getRawInfo(),
  ];
  calls.push(orders.searchForFacetValues({ facetName: 'brand' }));
  expect(await Promise.all(calls.map(outcomeOf))).toEqual(Array(6).fill('index_denied'));
});

describe('the doctor', () => {
  const SEARCH = '/indexes/products/search';
  const data = (body) => ['--data', JSON.stringify(body)];

  it('tries the hidden field in each parameter that names fields, and passes', async () => {
    for (const found of [
      await shop.findings(HIDES_COST, `${SEARCH}?facets=supplier`),
      await shop.findings(HIDES_COST, '/multi-search', ...data({ queries: [{ indexUid: 'products' }] })),
    ]) {
      expect(found).toMatch(/ query guard: .*hidden field.*ok token values.* token guard: .*"cost"/s);
      expect(found).not.toMatch(/^failed/m);
    }
  });

  it('blames a hidden field for a refusal only if one caused it', async () => {
    expect(await shop.findings(HIDES_COST, `${SEARCH}?sort=cost:asc`)).toMatch(
      /^ok token query: .*hidden field.*"cost"/m,
    );
    const found = await shop.findings(HIDES_COST, SEARCH, ...data({ showPerformanceDetails: true }));
    expect(found).toMatch(/^warning token query: .*"showPerformanceDetails", which the profile does not list/m);
    expect(found).not.toMatch(/^ok token/m);
  });

  it('finds the facets under a profile that does not list them', async () => {
    const profile = projectFile('profiles/meilisearch.yaml').replace(/^ +(- facet.*|facets:)\n/gm, '');
    const env = { TOLLGATE_PROFILE: scratchFile('profile.yaml', profile), TOLLGATE_UPSTREAM_TOKEN: KEY };
    const stack = await startStack({ env, flags: { upstream: shop.server.url } });
    onTestFinished(stack.stop);
    const url = `${stack.url}${SEARCH}?facets=supplier`;
    const { stdout } = await stack.cli(['doctor', url, '--token', await stack.token(HIDES_COST)]);
    expect(stdout).toMatch(
      /failed +token keys .*"facetDistribution.supplier.cost".*\n +No rule reaches .*mend the profile/,
    );
    expect(showsCost({ text: stdout })).toBe(false);
  });
});
