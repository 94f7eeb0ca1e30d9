apiVersion: gateway.networking.k8s.io/v1
kind: Gateway
metadata:
  name: tollgate
spec:
  gatewayClassName: eg
  infrastructure:
    parametersRef: { group: gateway.envoyproxy.io, kind: EnvoyProxy, name: tollgate }
  listeners:
    - { name: http, protocol: HTTP, port: 80 }
