# Generated from src/envoy/config. CONTRIBUTING.md says how.
# The default access log shows each URL, and so a secret in one. This has Tollgate's name for the route instead.
apiVersion: gateway.envoyproxy.io/v1alpha1
kind: EnvoyProxy
metadata: { name: tollgate }
spec:
  mergeType: StrategicMerge
  telemetry:
    accessLog:
      settings:
        - format:
            type: JSON
            json:
              start_time: '%START_TIME%'
              request_id: '%REQ(X-REQUEST-ID)%'
              caller: '%DOWNSTREAM_REMOTE_ADDRESS_WITHOUT_PORT%'
              method: '%REQ(:METHOD)%'
              authority: '%REQ(:AUTHORITY)%'
              route_name: '%ROUTE_NAME%'
              response_code: '%RESPONSE_CODE%'
              response_code_details: '%RESPONSE_CODE_DETAILS%'
              response_flags: '%RESPONSE_FLAGS%'
              bytes_received: '%BYTES_RECEIVED%'
              bytes_sent: '%BYTES_SENT%'
              duration: '%DURATION%'
              upstream_host: '%UPSTREAM_HOST%'
              tollgate_verdict: '%DYNAMIC_METADATA(envoy.filters.http.ext_authz:verdict)%'
              tollgate_reason: '%DYNAMIC_METADATA(envoy.filters.http.ext_authz:reason)%'
              tollgate_route: '%DYNAMIC_METADATA(envoy.filters.http.ext_authz:route)%'
              tollgate_app: '%DYNAMIC_METADATA(envoy.filters.http.ext_authz:app)%'
              tollgate_token: '%DYNAMIC_METADATA(envoy.filters.http.ext_authz:token)%'
          sinks:
            - type: File
              file: { path: /dev/stdout }
