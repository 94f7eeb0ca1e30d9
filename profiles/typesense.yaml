# The built-in profile for Typesense. Its key goes in TOLLGATE_UPSTREAM_TOKEN, and an index is a collection.

credentials:
  - header: X-Typesense-Api-Key
  - query: x-typesense-api-key
upstream_credential: { header: X-Typesense-Api-Key, required: true }

default_endpoints: search

# An export is JSON Lines under one of these types.
content_types: { json_lines: [application/octet-stream, text/plain] }

query_syntax: typesense

reply:
  items: [hits.document, hits.highlight, grouped_hits.hits.document, grouped_hits.hits.highlight]
  nested: results
  # The last three are no fields, but a sort may name them.
  always: [id, _text_match, _eval, _vector_distance]
  # Grouping by a field of objects lists their inner values, with no keys to hide them by.
  summaries: { grouped_hits.group_key: "*" }

routes:
  - { name: health, method: GET, path: /health, public: true }

  - name: search_collection
    method: GET
    path: /collections/{index}/documents/search
    tags: search
    parameters: &search
      q: text
      query_by: fields
      filter_by: filter
      sort_by: fields
      facet_by: fields
      facet_query: filter
      group_by: fields
      include_fields: fields
      highlight_fields: fields
      highlight_full_fields: fields
      vector_query: filter
      exclude_fields: text
      query_by_weights: text
      page: text
      per_page: text
      offset: text
      limit: text
      limit_hits: text
      group_limit: text
      prefix: text
      infix: text
      num_typos: text
      min_len_*: text
      max_*: text
      "*_threshold": text
      prioritize_*: text
      highlight_*_tag: text
      highlight_affix_num_tokens: text
      facet_query_num_typos: text
      text_match_type: text
      pinned_hits: text
      hidden_hits: text
      enable_overrides: text
      enable_highlight_v1: text
      exhaustive_search: text
      pre_segmented_query: text
      split_join_tokens: text
      search_cutoff_ms: text
      use_cache: text
      cache_ttl: text

  - name: multi_search
    method: POST
    path: /multi_search
    tags: search
    parameters: { <<: *search, collection: index, limit_multi_searches: text }
    body:
      searches: { <<: *search, collection: index }

  - name: export_documents
    method: GET
    path: /collections/{index}/documents/export
    tags: documents
    parameters: { filter_by: filter, include_fields: fields, exclude_fields: text }
    reply: &document { items: ".", always: id }
  - { name: get_document, method: GET, path: "/collections/{index}/documents/{id}", tags: documents, reply: *document }

  # A write answers with whole documents, in text where it fails, and may choose them by a filter.
  - { name: write_documents, path: "/collections/{index}/documents/*", tags: write, exposes_fields: true }

  # Keys, collections, aliases and the rest. A token needs this name, or no endpoints at all.
  - { name: admin, path: /*, all_indices: true, exposes_fields: true }
