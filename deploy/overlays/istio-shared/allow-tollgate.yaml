# Generated from src/envoy/config. CONTRIBUTING.md says how.
# Keeps Tollgate reachable where the mesh allows nothing by default.
apiVersion: security.istio.io/v1
kind: AuthorizationPolicy
metadata: { name: tollgate-callers }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: tollgate }
  action: ALLOW
  rules:
    - to:
        - operation:
            ports: [ '9001', '9002', '9003' ]
    - to:
        - operation:
            ports: [ '9004' ]
