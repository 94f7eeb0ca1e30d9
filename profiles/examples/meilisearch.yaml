# Meilisearch's routes for searching and for reading documents. Its key goes in TOLLGATE_UPSTREAM_TOKEN.
# Keep hidden fields out of the index's searchable attributes, which `q` searches, and out of its ranking rules,
# which order the hits.

credentials:
  - { header: Authorization, scheme: Bearer }
upstream_credential: { header: Authorization, scheme: Bearer, required: true }

default_endpoints: search

query_syntax: meilisearch

errors: [message, code, type, link]

reply:
  items: hits
  # The facet "supplier" brings one for each field inside it, under a key such as "supplier.cost".
  facets:
    - facetDistribution
    - facetStats
    - facetsByIndex.*.distribution
    - facetsByIndex.*.stats
  # A multi-search answers with a list of whole results.
  nested: results.*
  always:
    - id
    - _formatted.id
    - _federation
    - _rankingScore
    - _rankingScoreDetails.words.score
    - _rankingScoreDetails.typo.score
    - _rankingScoreDetails.proximity.score
    - _rankingScoreDetails.attribute.score
    - _rankingScoreDetails.exactness.score
  follows:
    _formatted.*: "*"
    _matchesPosition.*: "*"
    # An allow list must name it whole: "**.value" is not meant to reach into it.
    _rankingScoreDetails: _rankingScoreDetails
    _semanticScore: _vectors
    _geoDistance: [_geo.lat, _geo.lng]
    # Filters and sorts name the place by these.
    _geoRadius: [_geo.lat, _geo.lng]
    _geoBoundingBox: [_geo.lat, _geo.lng]
    _geoPolygon: [_geo.lat, _geo.lng, _geojson]
    _geoPoint: [_geo.lat, _geo.lng]
  # A ranking rule such as "cost:asc" or "supplier.cost:desc" shows the value that it ranked by.
  copies:
    - { path: "_rankingScoreDetails.*:asc", of: "*", as: text }
    - { path: "_rankingScoreDetails.*:desc", of: "*", as: text }
    - { path: _rankingScoreDetails.*, of: "*", as: text }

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
      # The score for a chosen vector gives away a document's own.
      vector: { uses: _vectors }
      # These only choose among what the filter then judges.
      attributesToRetrieve: text
      attributesToHighlight: text
      attributesToCrop: text
      retrieveVectors: text
      showMatchesPosition: text
      showRankingScore: text
      showRankingScoreDetails: text
      offset: text
      limit: text
      page: text
      hitsPerPage: text
      crop*: text
      highlight*Tag: text
      matchingStrategy: text
      rankingScoreThreshold: text
      locales: text
      hybrid: text
      hybridEmbedder: text
      hybridSemanticRatio: text
    body: *search

  - name: multi_search
    method: POST
    path: /multi-search
    tags: search
    body:
      queries: { <<: *search, indexUid: index, federationOptions.weight: text }
      federation: { offset: text, limit: text, distinct: fields, facetsByIndex.*: fields, mergeFacets: text }

  - name: facet_search
    method: POST
    path: /indexes/{index}/facet-search
    tags: search
    # Clients send the whole of the search that the facet belongs to.
    body: { <<: *search, facetName: fields, facetQuery: text, exhaustiveFacetCount: text }

  - name: similar_documents
    method: [GET, POST]
    path: /indexes/{index}/similar
    tags: search
    parameters: &similar { <<: *search, id: text, embedder: text }
    body: *similar

  # It tells the index's name, primary key and dates.
  - { name: get_index, method: GET, path: "/indexes/{index}", tags: [search, documents] }

  - name: list_documents
    method: GET
    path: /indexes/{index}/documents
    tags: documents
    parameters: &listing
      { filter: filter, sort: fields, fields: text, ids: text, offset: text, limit: text, retrieveVectors: text }
    reply: &page { items: results, always: id }
  - name: fetch_documents
    method: POST
    path: /indexes/{index}/documents/fetch
    tags: documents
    body: *listing
    reply: *page
  - name: get_document
    method: GET
    path: /indexes/{index}/documents/{id}
    tags: documents
    parameters: { fields: text, retrieveVectors: text }
    reply: { items: ".", always: id }
