# Check takes the first 65,537 bytes of a body. With Envoy Gateway's smaller buffers, a long body would get a 413.
apiVersion: gateway.envoyproxy.io/v1alpha1
kind: ClientTrafficPolicy
metadata:
  name: tollgate
spec:
  targetRefs:
    - { group: gateway.networking.k8s.io, kind: Gateway, name: tollgate }
  connection: { bufferLimit: 1Mi }
  http2: { initialStreamWindowSize: 1Mi }
