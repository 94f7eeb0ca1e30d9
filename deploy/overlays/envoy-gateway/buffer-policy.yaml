# Generated from src/envoy/config. CONTRIBUTING.md says how.
# The defaults redirect a path with %2F, and hang up on a header with _ in its name. Check judges both.
apiVersion: gateway.envoyproxy.io/v1alpha1
kind: ClientTrafficPolicy
metadata: { name: tollgate }
spec:
  targetRefs:
    - group: gateway.networking.k8s.io
      kind: Gateway
      name: tollgate
  connection: { bufferLimit: 1Mi }
  path: { escapedSlashesAction: KeepUnchanged, disableMergeSlashes: true }
  headers: { withUnderscoresAction: Allow }
  http1:
    http10: {}
    enableTrailers: true
    ignoredUpgradeTypes:
      - type: RegularExpression
        value: (?i)([^w]|w[^e]|we[^b]|web[^s]).*
      - type: RegularExpression
        value: (?i)w(eb?)?|websocket.+
  http2: { initialStreamWindowSize: 1Mi }
