# Three APIs behind one Tollgate. Each has a port of its own, by which the tests tell their servers apart.
apis:
  shop:
    hosts: [api.example]
    upstream: http://api.shop:8200
    profile: apisearch
    app: shop
    upstream_token_env: KEY_OF_SHOP
  search:
    hosts: [api.example]
    prefix: /search
    upstream: http://search.shop.svc:8300/v2
    app: search
    public: [GET /health]
    refund_failures: true
    upstream_token_env: KEY_OF_SEARCH
  staging:
    hosts: [staging.example]
    upstream: http://staging.shop.svc.cluster.local:8400/next
    app: staging
    profile: ../../fixtures/profiles/metered.yaml
    refund_failures: true
    cost_header: true
    upstream_token_env: KEY_OF_STAGING
