# Meilisearch's search and document routes. Its key goes in TOLLGATE_UPSTREAM_TOKEN.
#
# The query guard reads Apisearch's queries only. Keep hidden fields out of the index's filterable, sortable and
# searchable attributes, or a caller can find their values by asking.

credentials:
  - { header: Authorization, scheme: Bearer }
upstream_credential: { header: Authorization, scheme: Bearer, required: true }

default_endpoints: search

reply:
  items: hits
  # A multi-search answers with a list of whole results.
  nested: results.*
  always: id
  follows:
    _formatted.*: "*"
    _matchesPosition.*: "*"
    _geoDistance: [_geo.lat, _geo.lng]

routes:
  - { name: health, method: GET, path: /health, public: true }
  - { name: search_index, method: [GET, POST], path: "/indexes/{index}/search", tags: search }
  - { name: multi_search, method: POST, path: /multi-search, tags: search, all_indices: true }
  - name: get_document
    method: GET
    path: /indexes/{index}/documents/{id}
    tags: documents
    reply: { items: ".", always: id }
