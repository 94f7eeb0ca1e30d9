# Generated from src/envoy/config. CONTRIBUTING.md says how.
# Refuses what has no verdict from Tollgate, so that the API closes if the object that calls it is lost.
apiVersion: security.istio.io/v1
kind: AuthorizationPolicy
metadata: { name: tollgate-require-check }
spec:
  selector:
    matchLabels: { tollgate/proxy: 'true' }
  action: DENY
  rules:
    - to:
        - operation:
            ports: [ '8200' ]
      when:
        # Any verdict will do, since shadow mode passes on the others too.
        - key: experimental.envoy.filters.http.ext_authz[verdict]
          notValues: [ allow, deny, fault ]
