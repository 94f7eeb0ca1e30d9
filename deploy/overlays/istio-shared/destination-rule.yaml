apiVersion: networking.istio.io/v1
kind: DestinationRule
metadata:
  name: tollgate
spec:
  host: tollgate
  trafficPolicy:
    portLevelSettings:
      # Envoy resets each finished ext_proc stream, and Node hangs up after about 1,000 resets.
      # Istio applies this on both hops: out of the API's pod, and from Tollgate's sidecar to Tollgate.
      - port: { number: 9002 }
        connectionPool:
          http: { maxRequestsPerConnection: 900 }
