apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  name: api
spec:
  parentRefs: [{ name: tollgate }]
  rules:
    # On these paths a request keeps the caller's secret, for the token API to judge.
    - matches:
        - path: { type: RegularExpression, value: "/v1/[^/]+/tokens(/.*)?" }
      backendRefs: [{ name: tollgate, port: 9003 }]
      timeouts: { request: 120s }
    - matches:
        - path: { type: PathPrefix, value: / }
      backendRefs: [{ name: api, port: 8200 }]
      # The default of 15 s would cut a long export short.
      timeouts: { request: 0s }
