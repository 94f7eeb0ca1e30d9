import { describe, expect, it } from 'vitest';
import { loadProfile } from '../../src/core/profile/profile.ts';
import { tokenWith, verdictFor } from '../support/judging.ts';
import { scratchFile } from '../support/resources.ts';

const { router } = loadProfile('apisearch');

// Apisearch's routes, written out apart from the profile. A is /v1/shop, and I is A/indices/products.
const TABLE = `
  PUT A/tokens/t v1_put_token tokens | DELETE A/tokens/t v1_delete_token tokens
  GET A/tokens v1_get_tokens tokens | DELETE A/tokens v1_delete_tokens tokens
  GET A/indices v1_get_indices indices | PUT I v1_create_index indices
  DELETE I v1_delete_index indices | HEAD I v1_check_index indices
  PUT,POST I/reset v1_reset_index indices | PUT,POST I/configure v1_configure_index indices
  PUT I/items v1_put_items catalog | DELETE I/items v1_delete_items catalog
  PUT,POST I/items/update-by-query v1_update_items_by_query catalog
  DELETE I/items/by-query v1_delete_items_by_query catalog | GET,HEAD I/export v1_export_index catalog
  PUT I/import/by-feed v1_import_index_by_feed catalog | PUT I/import/by-stream v1_import_index_by_stream catalog
  GET I v1_query query | GET A v1_query_all_indices query
  GET I/similar-items v1_get_similar_items query | GET I/recommended-items v1_get_recommended_items query
  GET A/usage v1_get_usage usage+ | GET A/usage/per-day v1_get_usage_per_day usage+
  GET I/usage v1_get_index_usage usage+ | GET I/usage/per-day v1_get_index_usage_per_day usage+
  GET A/logs v1_get_logs logs+ | GET I/logs v1_get_index_logs logs+
  POST I/items/1/click v1_post_click interactions+ | POST I/items/1/interaction/like v1_post_interaction interactions+
  POST I/purchase v1_post_purchase purchases+
  ${['interactions', 'searches', 'purchases']
    .map(
      (x) => `GET I/${x} v1_get_${x} ${x}+ | GET I/${x}/per-day v1_get_${x}_per_day ${x}+
      GET A/${x} v1_get_${x}_all_indices ${x}+ | GET A/${x}/per-day v1_get_${x}_all_indices_per_day ${x}+`,
    )
    .join('|')}
  GET I/top-clicks v1_get_top_clicks interactions+ | GET A/top-clicks v1_get_top_clicks_all_indices interactions+
  GET I/top-searches v1_get_top_searches searches+ | GET A/top-searches v1_get_top_searches_all_indices searches+
  GET I/metrics v1_get_metrics metrics+ | GET A/metrics v1_get_metrics_all_indices metrics+
  GET /health check_health | HEAD / ping`;

it.each(TABLE.trim().split(/\s*[|\n]\s*/))('%s', (row) => {
  const [methods, path, name, tag = ''] = row.split(' ');
  const segments = path.replace(/^I/, 'A/indices/products').replace(/^A/, '/v1/shop').split('/').filter(Boolean);
  const tags = tag.replace('+', ' full_metrics').split(' ').filter(Boolean);
  for (const method of methods.split(',')) {
    const { route, app, index } = router.match(method, segments);
    expect([route.names, app, index]).toEqual([
      [name, ...tags],
      path[0] === '/' ? undefined : 'shop',
      path[0] === 'I' ? 'products' : undefined,
    ]);
  }
});

it("a name from the proxy's config takes no guard away", () => {
  const { route } = router.match('GET', ['v1', 'shop', 'indices', 'products'], 'storefront');
  expect(route).toMatchObject({
    names: ['storefront', 'v1_query', 'query'],
    guard: router.match('GET', ['v1', 'shop', 'indices', 'products']).route.guard,
  });
  expect(route.guard).toBeDefined();
});

const profileOf = (routes) =>
  loadProfile(
    scratchFile(
      'profile.yaml',
      JSON.stringify({ routes: Object.entries(routes).map(([name, path]) => ({ name, path })) }),
    ),
  );
const verdict = (profile, endpoints, target, rest = {}) =>
  verdictFor(profile, tokenWith({}, { endpoints, ...rest }), target);

describe('a segment with text beside a parameter', () => {
  const routes = {
    pause: '/jobs/{id}:pause',
    purge: '/jobs/{id}:purge',
    job: '/jobs/{id}',
    listing: '/files/index.json',
    tarball: '/files/{name}.tar.gz',
    tar: '/files/{name}.tar',
    json: '/files/{id}.json',
    download: '/files/{name}.{ext}',
    file: '/files/{name}',
    product: "/Products('{id}')/stock",
  };
  const profile = profileOf(routes);

  it.each([
    ['/jobs/1:pause', ['pause']],
    ['/jobs/1:purge/', ['purge']],
    ['/jobs/urn:a:1:pause', ['pause']],
    ['/jobs/a%3Ab:pause', ['pause']],
    ['/jobs/1.5:pause', ['pause']],
    ['/jobs/urn:a:1', ['job']],
    ['/files/index.json', ['listing']],
    ['/files/a.tar.gz', ['tarball']],
    ['/files/a.tar', ['tar']],
    ['/files/a.b.json', ['json']],
    ['/files/a.txt', ['download']],
    ['/files/a', ['file']],
    ["/Products('7')/stock", ['product']],
    ...['1:PURGE', '1%3APurge', '1:purge.json', '1:purge.', '1:purge%20', '1%EF%BC%9Apurge', ':purge'].map((each) => [
      `/jobs/${each}`,
      ['job', 'purge'],
    ]),
    ...['1:purge;x', '1%253Apurge', '1:pur%00ge'].map((each) => [`/jobs/${each}`, ['job', 'purge']]),
    ['/jobs/1:purge;:pause', ['pause', 'purge']],
    ['/jobs/1:purge.x:pause', ['pause', 'purge']],
    ['/jobs/1:pause.x:purge', ['pause', 'purge']],
    ['/files/a.JSON', ['download', 'json']],
    ['/files/INDEX.json', ['json', 'listing']],
    ['/files/a..', ['download', 'file']],
  ])('%s needs just %j', (target, needed) => {
    const without = (name) => Object.keys(routes).filter((other) => other !== name);
    expect(verdict(profile, needed, target)).toBe('ok');
    for (const name of needed) expect(verdict(profile, without(name), target), name).not.toBe('ok');
  });

  it('an escaped colon is a verb to one server, and part of the id to another', () => {
    const undecoded = (path) => profile.router.undecodedMatches('GET', path).map(({ route }) => route.name);
    expect(verdict(profile, ['job', 'pause'], '/jobs/1%3apurge')).toBe('endpoint_denied');
    expect(['/jobs/1%3apurge', '/jobs/a%3Ab:purge', '/jobs/caf%C3%A9'].map(undecoded)).toEqual([['job'], [], []]);
  });

  it('a verb stays closed when it is listed after the route that also fits it', () => {
    const late = profileOf({ job: '/jobs/{id}', purge: '/jobs/{id}:purge' });
    expect(['/jobs/1', '/jobs/1:purge'].map((target) => verdict(late, ['job'], target))).toEqual([
      'ok',
      'endpoint_denied',
    ]);
  });

  it('{app} and {index} are held against the token without their text', () => {
    const shops = profileOf({ search: '/shop-{app}/{index}:search' });
    const targets = ['/shop-shop/a:search', '/shop-shop/b:search', '/shop-other/a:search', '/shop-other/a:SEARCH'];
    expect(targets.map((target) => verdict(shops, [], target, { indices: ['a'] }) === 'ok')).toEqual([
      true,
      false,
      false,
      false,
    ]);
  });

  it.each(['/{a}{b}', '/{index}.{ext}', '/a/:id', '/{a', '/a}', '/{a}*', '/{a}%3Ax'])('%s is no path', (path) => {
    expect(() => profileOf({ bad: path })).toThrow(/routes\[0\]\.path: .* must/);
  });
});
