# Generated from src/envoy/config. CONTRIBUTING.md says how.
# Check is a native policy, so that it still guards the API if the patch policy does not apply.
apiVersion: gateway.envoyproxy.io/v1alpha1
kind: SecurityPolicy
metadata: { name: tollgate }
spec:
  targetRefs:
    - group: gateway.networking.k8s.io
      kind: Gateway
      name: tollgate
  extAuth:
    failOpen: false
    timeout: 2s
    bodyToExtAuth: { maxRequestBytes: 65537 }
    grpc:
      backendRefs:
        - { name: tollgate, port: 9001 }
      backendSettings:
        circuitBreaker:
          maxConnections: 16384
          maxParallelRequests: 16384
          maxPendingRequests: 16384
          maxParallelRetries: 16384
          # Envoy resets the call of a caller who hangs up, and each rewrite. Node hangs up after about 1,000 resets.
          maxRequestsPerConnection: 900
