# Without this, any pod could go round the Gateway.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: api
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: api }
  policyTypes: [Ingress]
  ingress:
    # admit-gateway.yaml puts the Gateway's pods here.
    - from:
        - podSelector:
            matchLabels: { tollgate/proxy: "true" }
