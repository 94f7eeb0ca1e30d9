# Envoy with Tollgate in front of one API. `tollgate envoy-config` prints this for your own addresses.
static_resources:
  listeners:
    - name: api
      address:
        socket_address: { address: 0.0.0.0, port_value: 8080 }
      enable_reuse_port: false
      filter_chains:
        - filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                '@type': type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: api
                route_config:
                  virtual_hosts:
                    - name: api
                      domains: [ '*' ]
                      routes:
                        # The token API, at the paths where Apisearch's clients expect it.
                        - match:
                            safe_regex: { regex: '/v1/[^/]+/tokens(/.*)?' }
                          route: { cluster: tollgate_admin, timeout: 120s }
                        - match: { prefix: / }
                          route:
                            cluster: upstream
                            host_rewrite_literal: api:8200
                            timeout: 0s
                            idle_timeout: 60s
                http_filters:
                  # Asks Tollgate whether each request may pass.
                  - name: envoy.filters.http.ext_authz
                    typed_config:
                      '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                      grpc_service:
                        envoy_grpc: { cluster_name: tollgate_authz, skip_envoy_headers: true }
                        timeout: 2s
                        # Promises Tollgate that the next filter is installed. If you remove that filter, remove this too:
                        # tokens with field rules are then refused, instead of seeing every field.
                        initial_metadata:
                          - { key: tollgate-rewrite, value: 'on' }
                      failure_mode_allow: false
                      status_on_error: { code: 500 }
                      encode_raw_headers: true
                      # Kept from Tollgate, which has no use for them. They still reach the API.
                      disallowed_headers:
                        patterns:
                          - { prefix: ':' }
                          - { prefix: accept }
                          - { prefix: cookie }
                          - { prefix: sec- }
                          - { prefix: user-agent }
                          - { prefix: x-forwarded- }
                      # The query guard reads the body. Longer uploads pass, and Tollgate sees only their start.
                      with_request_body:
                        max_request_bytes: 65537
                        allow_partial_message: true
                        pack_as_bytes: true
                  # Removes the fields that a token may not see.
                  - name: tollgate.rewrite
                    typed_config:
                      '@type': type.googleapis.com/envoy.extensions.common.matching.v3.ExtensionWithMatcher
                      extension_config:
                        name: composite
                        typed_config:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.composite.v3.Composite
                      # Tokens without field rules skip this filter, and cost no second call.
                      xds_matcher:
                        matcher_list:
                          matchers:
                            - predicate:
                                single_predicate:
                                  input:
                                    name: verdict
                                    typed_config:
                                      '@type': type.googleapis.com/envoy.extensions.matching.common_inputs.network.v3.DynamicMetadataInput
                                      filter: envoy.filters.http.ext_authz
                                      path:
                                        - { key: rewrite }
                                  custom_match:
                                    name: is_skip
                                    typed_config:
                                      '@type': type.googleapis.com/envoy.extensions.matching.input_matchers.metadata.v3.Metadata
                                      value:
                                        string_match: { exact: skip }
                              on_match:
                                action:
                                  name: skip
                                  typed_config:
                                    '@type': type.googleapis.com/envoy.extensions.filters.common.matcher.action.v3.SkipFilter
                        on_no_match:
                          action:
                            name: rewrite
                            typed_config:
                              '@type': type.googleapis.com/envoy.extensions.filters.http.composite.v3.ExecuteFilterAction
                              typed_config:
                                name: envoy.filters.http.ext_proc
                                typed_config:
                                  '@type': type.googleapis.com/envoy.extensions.filters.http.ext_proc.v3.ExternalProcessor
                                  grpc_service:
                                    envoy_grpc: { cluster_name: tollgate_rewrite, skip_envoy_headers: true }
                                  # If this were true, a reply would pass unfiltered whenever Tollgate is down.
                                  failure_mode_allow: false
                                  status_on_error: { code: 500 }
                                  message_timeout: 10s
                                  processing_mode:
                                    request_header_mode: SKIP
                                    response_header_mode: SEND
                                    response_body_mode: FULL_DUPLEX_STREAMED
                                    response_trailer_mode: SEND
                                  # How the field rules get from the first filter to this one.
                                  metadata_options:
                                    forwarding_namespaces:
                                      untyped: [ envoy.filters.http.ext_authz ]
                  - name: envoy.filters.http.router
                    typed_config:
                      '@type': type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
  clusters:
    - name: upstream
      type: STRICT_DNS
      dns_lookup_family: V4_PREFERRED
      connect_timeout: 2s
      circuit_breakers:
        thresholds:
          - max_connections: 16384
            max_pending_requests: 16384
            max_requests: 16384
      load_assignment:
        cluster_name: upstream
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: { address: api, port_value: 8200 }
    - name: tollgate_authz
      type: STRICT_DNS
      dns_lookup_family: V4_PREFERRED
      connect_timeout: 2s
      circuit_breakers:
        thresholds:
          - max_connections: 16384
            max_pending_requests: 16384
            max_requests: 16384
      load_assignment:
        cluster_name: tollgate_authz
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: { address: authz, port_value: 9001 }
      typed_extension_protocol_options:
        envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
          '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
          explicit_http_config:
            http2_protocol_options: {}
      # A replica that is stopping fails these first, so that a restart loses no request.
      health_checks:
        - grpc_health_check: {}
          interval: 1s
          no_traffic_interval: 1s
          timeout: 2s
          healthy_threshold: 1
          unhealthy_threshold: 2
    - name: tollgate_rewrite
      type: STRICT_DNS
      dns_lookup_family: V4_PREFERRED
      connect_timeout: 2s
      circuit_breakers:
        thresholds:
          - max_connections: 16384
            max_pending_requests: 16384
            max_requests: 16384
      load_assignment:
        cluster_name: tollgate_rewrite
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: { address: rewrite, port_value: 9002 }
      typed_extension_protocol_options:
        envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
          '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
          common_http_protocol_options:
            # Envoy resets each finished stream, and Node hangs up after about 1,000 resets.
            max_requests_per_connection: 900
          explicit_http_config:
            http2_protocol_options:
              # On one connection Envoy sends the oldest stream first, so a large reply would hold up the rest.
              max_concurrent_streams: 1
              initial_stream_window_size: 1048576
              # In full duplex no message has a timeout, so this is what notices a frozen service.
              connection_keepalive: { interval: 5s, timeout: 10s }
      # A replica that is stopping fails these first, so that a restart loses no request.
      health_checks:
        - grpc_health_check: {}
          interval: 1s
          no_traffic_interval: 1s
          timeout: 2s
          healthy_threshold: 1
          unhealthy_threshold: 2
    - name: tollgate_admin
      type: STRICT_DNS
      dns_lookup_family: V4_PREFERRED
      connect_timeout: 2s
      circuit_breakers:
        thresholds:
          - max_connections: 16384
            max_pending_requests: 16384
            max_requests: 16384
      load_assignment:
        cluster_name: tollgate_admin
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: { address: authz, port_value: 9003 }
