# Check is a native policy, so that it still guards the API if the patch policy does not apply.
apiVersion: gateway.envoyproxy.io/v1alpha1
kind: SecurityPolicy
metadata:
  name: tollgate
spec:
  targetRefs:
    - { group: gateway.networking.k8s.io, kind: Gateway, name: tollgate }
  extAuth:
    failOpen: false
    timeout: 2s
    bodyToExtAuth: { maxRequestBytes: 65537 }
    grpc:
      backendRefs: [{ name: tollgate, port: 9001 }]
      backendSettings:
        # The default of 1,024 requests in flight would turn a burst into errors.
        circuitBreaker: { maxParallelRequests: 16384, maxPendingRequests: 16384 }
