# Generated from src/envoy/config. CONTRIBUTING.md says how.
# Clusters of our own, since Istio makes none for a port on loopback.
- op: add
  path: /spec/configPatches/-
  value:
    applyTo: CLUSTER
    match: { context: SIDECAR_INBOUND }
    patch:
      operation: ADD
      value:
        name: tollgate_authz
        type: STATIC
        connect_timeout: 2s
        circuit_breakers:
          thresholds:
            - max_connections: 16384
              max_pending_requests: 16384
              max_requests: 16384
              max_retries: 16384
        load_assignment:
          cluster_name: tollgate_authz
          endpoints:
            - lb_endpoints:
                - endpoint:
                    address:
                      socket_address: { address: 127.0.0.1, port_value: 9001 }
        typed_extension_protocol_options:
          envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
            '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
            common_http_protocol_options:
              # Envoy resets the call of a caller who hangs up, and each rewrite. Node hangs up after about 1,000 resets.
              max_requests_per_connection: 900
            explicit_http_config:
              http2_protocol_options: {}
- op: add
  path: /spec/configPatches/-
  value:
    applyTo: CLUSTER
    match: { context: SIDECAR_INBOUND }
    patch:
      operation: ADD
      value:
        name: tollgate_rewrite
        type: STATIC
        connect_timeout: 2s
        circuit_breakers:
          thresholds:
            - max_connections: 16384
              max_pending_requests: 16384
              max_requests: 16384
              max_retries: 16384
        load_assignment:
          cluster_name: tollgate_rewrite
          endpoints:
            - lb_endpoints:
                - endpoint:
                    address:
                      socket_address: { address: 127.0.0.1, port_value: 9002 }
        typed_extension_protocol_options:
          envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
            '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
            common_http_protocol_options:
              # Envoy resets the call of a caller who hangs up, and each rewrite. Node hangs up after about 1,000 resets.
              max_requests_per_connection: 900
            explicit_http_config:
              http2_protocol_options:
                # On one connection Envoy sends the oldest stream first, so a large reply would hold up the rest.
                max_concurrent_streams: 1
                initial_stream_window_size: 1048576
                # In full duplex no message has a timeout, so this is what notices a frozen service.
                connection_keepalive: { interval: 5s, timeout: 10s }
- op: add
  path: /spec/configPatches/-
  value:
    applyTo: CLUSTER
    match: { context: SIDECAR_INBOUND }
    patch:
      operation: ADD
      value:
        name: tollgate_admin
        type: STATIC
        connect_timeout: 2s
        circuit_breakers:
          thresholds:
            - max_connections: 16384
              max_pending_requests: 16384
              max_requests: 16384
              max_retries: 16384
        load_assignment:
          cluster_name: tollgate_admin
          endpoints:
            - lb_endpoints:
                - endpoint:
                    address:
                      socket_address: { address: 127.0.0.1, port_value: 9003 }
