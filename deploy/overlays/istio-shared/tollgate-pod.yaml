apiVersion: apps/v1
kind: Deployment
metadata:
  name: tollgate
spec:
  template:
    metadata:
      labels: { sidecar.istio.io/inject: "true" }
      annotations:
        # Prometheus is seldom in the mesh, and strict mutual TLS would shut it out.
        traffic.sidecar.istio.io/excludeInboundPorts: "9004"
        # Where the proxy is no native sidecar, it would stop 5 s into Tollgate's drain.
        proxy.istio.io/config: "terminationDrainDuration: 25s"
