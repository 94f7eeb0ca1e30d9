# Meilisearch's search and document routes. Its key goes in TOLLGATE_UPSTREAM_TOKEN.
# No real Meilisearch has run it. Keep hidden fields out of the index's searchable attributes, which `q` searches.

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
    # Filters and sorts name the place by these.
    _geoRadius: [_geo.lat, _geo.lng]
    _geoBoundingBox: [_geo.lat, _geo.lng]
    _geoPoint: [_geo.lat, _geo.lng]

routes:
  - { name: health, method: GET, path: /health, public: true }
  - name: search_index
    method: [GET, POST]
    path: /indexes/{index}/search
    tags: search
    parameters: &search
      q: text
      filter: filter
      sort: fields
      facets: fields
      distinct: fields
      attributesToSearchOn: fields
      # These only choose among what the filter then judges.
      attributesToRetrieve: text
      attributesToHighlight: text
      attributesToCrop: text
      offset: text
      limit: text
      page: text
      hitsPerPage: text
      crop*: text
      highlight*Tag: text
      showMatchesPosition: text
      matchingStrategy: text
    body: *search
  - name: multi_search
    method: POST
    path: /multi-search
    tags: search
    all_indices: true
    body:
      queries: { <<: *search, indexUid: text }
  - name: get_document
    method: GET
    path: /indexes/{index}/documents/{id}
    tags: documents
    parameters: { fields: text }
    reply: { items: ".", always: id }
