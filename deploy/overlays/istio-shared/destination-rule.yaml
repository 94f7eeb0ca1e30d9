# Generated from src/envoy/config. CONTRIBUTING.md says how.
# Istio applies this on both hops: out of the proxy, and from Tollgate's sidecar to Tollgate.
apiVersion: networking.istio.io/v1
kind: DestinationRule
metadata: { name: tollgate }
spec:
  host: tollgate
  trafficPolicy:
    portLevelSettings:
      - port: { number: 9001 }
        connectionPool:
          http:
            # The call of a caller who hangs up is reset, and Tollgate's sidecar hangs up after 250 early resets.
            maxRequestsPerConnection: 240
      - port: { number: 9002 }
        connectionPool:
          http:
            # The call of a caller who hangs up is reset, and Tollgate's sidecar hangs up after 250 early resets.
            maxRequestsPerConnection: 240
            # On one connection Envoy sends the oldest stream first, so a large reply would hold up the rest.
            maxConcurrentStreams: 1
