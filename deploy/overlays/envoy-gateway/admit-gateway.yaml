# The proxy is this Gateway's pods, which Envoy Gateway runs in its own namespace.
- op: replace
  path: /spec/ingress/0/from
  value:
    - namespaceSelector:
        matchLabels: { kubernetes.io/metadata.name: envoy-gateway-system }
      podSelector:
        matchLabels:
          gateway.envoyproxy.io/owning-gateway-name: tollgate
          gateway.envoyproxy.io/owning-gateway-namespace: NAMESPACE
