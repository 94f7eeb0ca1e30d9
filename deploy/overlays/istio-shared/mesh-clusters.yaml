# Istio's own clusters bring mutual TLS and live endpoints. Their names are no valid authority, so one is given.
- op: replace
  path: /spec/configPatches/0/patch/value/typed_config/grpc_service/envoy_grpc
  value: { cluster_name: "outbound|9002||tollgate.NAMESPACE.svc.cluster.local", authority: tollgate }
- op: replace
  path: /spec/configPatches/1/patch/value/typed_config/grpc_service/envoy_grpc
  value: { cluster_name: "outbound|9001||tollgate.NAMESPACE.svc.cluster.local", authority: tollgate }
- op: replace
  path: /spec/configPatches/2/patch/value/route/cluster
  value: outbound|9003||tollgate.NAMESPACE.svc.cluster.local
