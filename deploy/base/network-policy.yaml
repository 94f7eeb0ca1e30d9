# Generated from deploy/chart. CONTRIBUTING.md says how.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: tollgate
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: tollgate }
  policyTypes: [Ingress]
  ingress:
    # Only the proxy. The authz port is as private as the admin port, since its answers carry the upstream token.
    - from:
        - podSelector:
            matchLabels:
              tollgate/proxy: "true"
      ports: [{ port: 9001 }, { port: 9002 }, { port: 9003 }]
    - from:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: monitoring
      ports: [{ port: 9004 }]
