import { expect, it } from 'vitest';
import { loadProfile } from '../../src/core/profile/profile.ts';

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
