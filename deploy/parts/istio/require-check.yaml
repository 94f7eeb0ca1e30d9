# Refuses whatever reaches the API's port without a verdict from Tollgate, so that the API closes instead of
# opening if the EnvoyFilter is deleted, or does not apply because Istio takes the port for plain TCP.
apiVersion: security.istio.io/v1
kind: AuthorizationPolicy
metadata:
  name: tollgate-require-check
spec:
  selector:
    matchLabels: { tollgate/proxy: "true" }
  action: DENY
  rules:
    - to:
        - operation: { ports: ["8200"] }
      when:
        # Any verdict will do, since shadow mode passes on the others too.
        - key: experimental.envoy.filters.http.ext_authz[verdict]
          notValues: [allow, deny, fault]
