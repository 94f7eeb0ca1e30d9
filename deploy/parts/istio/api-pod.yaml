apiVersion: apps/v1
kind: Deployment
metadata:
  name: api
spec:
  template:
    metadata:
      labels:
        sidecar.istio.io/inject: "true"
        # Selects this pod for the filters, and lets it through Tollgate's NetworkPolicy.
        tollgate/proxy: "true"
