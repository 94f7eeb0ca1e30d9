# A shop's REST API that wraps its replies as {"data": ..., "meta": ...} and has one tenant in each path.

credentials:
  - { header: Authorization, scheme: Bearer }
  - query: api_key
upstream_credential: { header: X-Internal-Key }

app_path: /shops/{app}
default_endpoints: read

reply:
  # One object or a list of them: arrays are transparent.
  items: data
  always: id
  follows:
    margin: cost

routes:
  - { name: status, method: GET, path: /status, public: true }
  - { name: list_products, method: GET, path: "/shops/{app}/products", tags: read }
  - { name: get_product, method: GET, path: "/shops/{app}/products/{id}", tags: read }
  - { name: edit_product, method: [PUT, DELETE], path: "/shops/{app}/products/{id}", tags: write }
  - { name: export_products, method: GET, path: "/shops/{app}/products.csv", tags: read, exposes_fields: true }
