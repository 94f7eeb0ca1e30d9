# Written by npm run record:meshes.
digest: 25251265466d089c6277c8907a566ccf0be641467fb4b8799cacb839694062db
output:
  proxies:
    front:
      listeners:
        - name: virtualInbound
          filter_chains:
            - filter_chain_match: { destination_port: 8200, transport_protocol: tls }
              filters:
                - name: istio.metadata_exchange
                  typed_config:
                    '@type': type.googleapis.com/udpa.type.v1.TypedStruct
                    type_url: type.googleapis.com/envoy.tcp.metadataexchange.config.MetadataExchange
                    value: { enable_discovery: true, protocol: istio-peer-exchange }
                - name: envoy.filters.network.http_connection_manager
                  typed_config:
                    '@type': type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                    stat_prefix: inbound_0.0.0.0_8200;
                    route_config:
                      name: inbound|8200||
                      virtual_hosts:
                        - name: inbound|http|8200
                          domains: [ '*' ]
                          routes:
                            - name: tollgate.tokens
                              match:
                                safe_regex:
                                  regex: /v1/[^/]+/tokens(/.*)?
                              route:
                                cluster: tollgate_admin
                                timeout: 120s
                                retry_policy:
                                  retry_on: connect-failure,refused-stream
                                  num_retries: 4
                                  retry_host_predicate:
                                    - name: envoy.retry_host_predicates.previous_hosts
                                      typed_config:
                                        '@type': type.googleapis.com/envoy.extensions.retry.host.previous_hosts.v3.PreviousHostsPredicate
                                  host_selection_retry_max_attempts: '8'
                                  retry_back_off: { base_interval: 0.025s, max_interval: 300s }
                            - name: default
                              match: { prefix: / }
                              route:
                                cluster: inbound|8200||
                                timeout: 0s
                                retry_policy: { retry_on: reset-before-request, num_retries: 2 }
                                max_stream_duration: { max_stream_duration: 0s, grpc_timeout_header_max: 0s }
                              decorator: { operation: api.tollgate.svc.cluster.local:8200/* }
                      validate_clusters: false
                    http_filters:
                      - name: tollgate.authz
                        typed_config:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                          grpc_service:
                            envoy_grpc: { cluster_name: tollgate_authz, skip_envoy_headers: true }
                            timeout: 2s
                            initial_metadata:
                              - { key: tollgate-rewrite, value: 'on' }
                            retry_policy:
                              retry_back_off: { base_interval: 0.025s, max_interval: 300s }
                              num_retries: 4
                              retry_on: connect-failure,refused-stream
                              retry_host_predicate:
                                - name: envoy.retry_host_predicates.previous_hosts
                                  typed_config:
                                    '@type': type.googleapis.com/envoy.extensions.retry.host.previous_hosts.v3.PreviousHostsPredicate
                              host_selection_retry_max_attempts: '8'
                          with_request_body:
                            max_request_bytes: 65537
                            allow_partial_message: true
                            pack_as_bytes: true
                          status_on_error: { code: InternalServerError }
                          disallowed_headers:
                            patterns:
                              - { prefix: ':' }
                              - { prefix: accept }
                              - { prefix: cookie }
                              - { prefix: sec- }
                              - { prefix: user-agent }
                              - { prefix: x-forwarded- }
                          encode_raw_headers: true
                      - name: tollgate.rewrite
                        typed_config:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.ext_proc.v3.ExternalProcessor
                          grpc_service:
                            envoy_grpc: { cluster_name: tollgate_rewrite, skip_envoy_headers: true }
                            retry_policy:
                              retry_back_off: { base_interval: 0.025s, max_interval: 300s }
                              num_retries: 4
                              retry_on: connect-failure,refused-stream
                              retry_host_predicate:
                                - name: envoy.retry_host_predicates.previous_hosts
                                  typed_config:
                                    '@type': type.googleapis.com/envoy.extensions.retry.host.previous_hosts.v3.PreviousHostsPredicate
                              host_selection_retry_max_attempts: '8'
                          processing_mode:
                            request_header_mode: SKIP
                            response_header_mode: SEND
                            response_body_mode: FULL_DUPLEX_STREAMED
                            response_trailer_mode: SEND
                          message_timeout: 10s
                          metadata_options:
                            forwarding_namespaces:
                              untyped: [ envoy.filters.http.ext_authz ]
                          status_on_error: { code: InternalServerError }
                      - name: istio.metadata_exchange
                        typed_config:
                          '@type': type.googleapis.com/udpa.type.v1.TypedStruct
                          type_url: type.googleapis.com/io.istio.http.peer_metadata.Config
                          value:
                            downstream_discovery:
                              - istio_headers: {}
                              - workload_discovery: {}
                            downstream_propagation:
                              - istio_headers: {}
                      - name: envoy.filters.http.rbac
                        typed_config:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.rbac.v3.RBAC
                          rules:
                            action: DENY
                            policies:
                              ns[tollgate]-policy[tollgate-require-check]-rule[0]:
                                permissions:
                                  - and_rules:
                                      rules:
                                        - or_rules:
                                            rules:
                                              - { destination_port: 8200 }
                                        - not_rule:
                                            metadata:
                                              filter: envoy.filters.http.ext_authz
                                              path:
                                                - { key: verdict }
                                              value:
                                                or_match:
                                                  value_matchers:
                                                    - string_match: { exact: allow }
                                                    - string_match: { exact: deny }
                                                    - string_match: { exact: fault }
                                principals:
                                  - and_ids:
                                      ids:
                                        - { any: true }
                          shadow_rules_stat_prefix: istio_dry_run_allow_
                      - name: envoy.filters.http.rbac
                        typed_config:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.rbac.v3.RBAC
                          rules:
                            policies:
                              ns[tollgate]-policy[allow-nothing]-rule[0]:
                                permissions:
                                  - not_rule: { any: true }
                                principals:
                                  - not_id: { any: true }
                              ns[tollgate]-policy[api]-rule[0]:
                                permissions:
                                  - and_rules:
                                      rules:
                                        - { any: true }
                                principals:
                                  - and_ids:
                                      ids:
                                        - { any: true }
                          shadow_rules_stat_prefix: istio_dry_run_allow_
                      - name: envoy.filters.http.grpc_stats
                        typed_config:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.grpc_stats.v3.FilterConfig
                          emit_filter_state: true
                          stats_for_all_methods: false
                      - name: envoy.filters.http.fault
                        typed_config:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.fault.v3.HTTPFault
                      - name: envoy.filters.http.cors
                        typed_config:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.cors.v3.Cors
                      - name: envoy.filters.http.router
                        typed_config:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
                    http_protocol_options:
                      accept_http_10: true
                      default_host_for_http_10: localhost
                      enable_trailers: true
                      ignore_http_11_upgrade:
                        - safe_regex:
                            regex: (?i)([^w]|w[^e]|we[^b]|web[^s]).*
                        - safe_regex:
                            regex: (?i)w(eb?)?|websocket.+
                    server_name: istio-envoy
                    stream_idle_timeout: 0s
                    use_remote_address: false
                    forward_client_cert_details: APPEND_FORWARD
                    set_current_client_cert_details: { subject: true, dns: true, uri: true }
                    proxy_100_continue: true
                    upgrade_configs:
                      - { upgrade_type: websocket }
                    normalize_path: true
                    path_with_escaped_slashes_action: KEEP_UNCHANGED
                    request_id_extension:
                      typed_config:
                        '@type': type.googleapis.com/envoy.extensions.request_id.uuid.v3.UuidRequestIdConfig
                        use_request_id_for_trace_sampling: true
                    local_reply_config:
                      mappers:
                        - filter:
                            and_filter:
                              filters:
                                - response_flag_filter:
                                    flags: [ UH, UT, LR, UR, UF, UC, UO, URX, SI, UPE, NC, DF ]
                                - header_filter:
                                    header:
                                      name: :method
                                      string_match: { exact: HEAD }
                          status_code: 500
                          body: { inline_string: '' }
                        - filter:
                            response_flag_filter:
                              flags: [ UH, UT, LR, UR, UF, UC, UO, URX, SI, UPE, NC, DF ]
                          status_code: 500
                          body:
                            inline_string: '{"message":"The API did not answer.","code":500,"reason":"upstream_error"}'
                          body_format_override:
                            text_format_source: { inline_string: '%LOCAL_REPLY_BODY%' }
                            content_type: application/json
              transport_socket:
                name: envoy.transport_sockets.tls
                typed_config:
                  '@type': type.googleapis.com/envoy.extensions.transport_sockets.tls.v3.DownstreamTlsContext
                  common_tls_context:
                    tls_params:
                      tls_minimum_protocol_version: TLSv1_2
                      tls_maximum_protocol_version: TLSv1_3
                      cipher_suites:
                        - ECDHE-ECDSA-AES256-GCM-SHA384
                        - ECDHE-RSA-AES256-GCM-SHA384
                        - ECDHE-ECDSA-AES128-GCM-SHA256
                        - ECDHE-RSA-AES128-GCM-SHA256
                        - AES256-GCM-SHA384
                        - AES128-GCM-SHA256
                    tls_certificate_sds_secret_configs:
                      - { name: default }
                    combined_validation_context:
                      default_validation_context:
                        match_subject_alt_names:
                          - { prefix: spiffe://cluster.local/ }
                      validation_context_sds_secret_config: { name: ROOTCA }
                    alpn_protocols: [ h2, http/1.1 ]
                  require_client_certificate: true
              name: 0.0.0.0_8200
        - name: main_internal
          filter_chains:
            - filter_chain_match:
                destination_port: 8200
                prefix_ranges:
                  - { address_prefix: 10.0.0.1, prefix_len: 32 }
              filters:
                - name: envoy.filters.network.http_connection_manager
                  typed_config:
                    '@type': type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                    stat_prefix: inbound_0.0.0.0_8200;
                    route_config:
                      name: inbound|8200||
                      virtual_hosts:
                        - name: inbound|http|8200
                          domains: [ '*' ]
                          routes:
                            - name: tollgate.tokens
                              match:
                                safe_regex:
                                  regex: /v1/[^/]+/tokens(/.*)?
                              route:
                                cluster: tollgate_admin
                                timeout: 120s
                                retry_policy:
                                  retry_on: connect-failure,refused-stream
                                  num_retries: 4
                                  retry_host_predicate:
                                    - name: envoy.retry_host_predicates.previous_hosts
                                      typed_config:
                                        '@type': type.googleapis.com/envoy.extensions.retry.host.previous_hosts.v3.PreviousHostsPredicate
                                  host_selection_retry_max_attempts: '8'
                                  retry_back_off: { base_interval: 0.025s, max_interval: 300s }
                            - name: default
                              match: { prefix: / }
                              route:
                                cluster: inbound|8200||
                                timeout: 0s
                                retry_policy: { retry_on: reset-before-request, num_retries: 2 }
                                max_stream_duration: { max_stream_duration: 0s, grpc_timeout_header_max: 0s }
                              decorator: { operation: api.tollgate.svc.cluster.local:8200/* }
                      validate_clusters: false
                    http_filters:
                      - name: tollgate.authz
                        typed_config:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                          grpc_service:
                            envoy_grpc: { cluster_name: tollgate_authz, skip_envoy_headers: true }
                            timeout: 2s
                            initial_metadata:
                              - { key: tollgate-rewrite, value: 'on' }
                            retry_policy:
                              retry_back_off: { base_interval: 0.025s, max_interval: 300s }
                              num_retries: 4
                              retry_on: connect-failure,refused-stream
                              retry_host_predicate:
                                - name: envoy.retry_host_predicates.previous_hosts
                                  typed_config:
                                    '@type': type.googleapis.com/envoy.extensions.retry.host.previous_hosts.v3.PreviousHostsPredicate
                              host_selection_retry_max_attempts: '8'
                          with_request_body:
                            max_request_bytes: 65537
                            allow_partial_message: true
                            pack_as_bytes: true
                          status_on_error: { code: InternalServerError }
                          disallowed_headers:
                            patterns:
                              - { prefix: ':' }
                              - { prefix: accept }
                              - { prefix: cookie }
                              - { prefix: sec- }
                              - { prefix: user-agent }
                              - { prefix: x-forwarded- }
                          encode_raw_headers: true
                      - name: tollgate.rewrite
                        typed_config:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.ext_proc.v3.ExternalProcessor
                          grpc_service:
                            envoy_grpc: { cluster_name: tollgate_rewrite, skip_envoy_headers: true }
                            retry_policy:
                              retry_back_off: { base_interval: 0.025s, max_interval: 300s }
                              num_retries: 4
                              retry_on: connect-failure,refused-stream
                              retry_host_predicate:
                                - name: envoy.retry_host_predicates.previous_hosts
                                  typed_config:
                                    '@type': type.googleapis.com/envoy.extensions.retry.host.previous_hosts.v3.PreviousHostsPredicate
                              host_selection_retry_max_attempts: '8'
                          processing_mode:
                            request_header_mode: SKIP
                            response_header_mode: SEND
                            response_body_mode: FULL_DUPLEX_STREAMED
                            response_trailer_mode: SEND
                          message_timeout: 10s
                          metadata_options:
                            forwarding_namespaces:
                              untyped: [ envoy.filters.http.ext_authz ]
                          status_on_error: { code: InternalServerError }
                      - name: envoy.filters.http.rbac
                        typed_config:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.rbac.v3.RBAC
                          rules:
                            action: DENY
                            policies:
                              ns[tollgate]-policy[tollgate-require-check]-rule[0]:
                                permissions:
                                  - and_rules:
                                      rules:
                                        - or_rules:
                                            rules:
                                              - { destination_port: 8200 }
                                        - not_rule:
                                            metadata:
                                              filter: envoy.filters.http.ext_authz
                                              path:
                                                - { key: verdict }
                                              value:
                                                or_match:
                                                  value_matchers:
                                                    - string_match: { exact: allow }
                                                    - string_match: { exact: deny }
                                                    - string_match: { exact: fault }
                                principals:
                                  - and_ids:
                                      ids:
                                        - { any: true }
                          shadow_rules_stat_prefix: istio_dry_run_allow_
                      - name: envoy.filters.http.rbac
                        typed_config:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.rbac.v3.RBAC
                          rules:
                            policies:
                              ns[tollgate]-policy[allow-nothing]-rule[0]:
                                permissions:
                                  - not_rule: { any: true }
                                principals:
                                  - not_id: { any: true }
                              ns[tollgate]-policy[api]-rule[0]:
                                permissions:
                                  - and_rules:
                                      rules:
                                        - { any: true }
                                principals:
                                  - and_ids:
                                      ids:
                                        - { any: true }
                          shadow_rules_stat_prefix: istio_dry_run_allow_
                      - name: envoy.filters.http.grpc_stats
                        typed_config:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.grpc_stats.v3.FilterConfig
                          emit_filter_state: true
                          stats_for_all_methods: false
                      - name: envoy.filters.http.fault
                        typed_config:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.fault.v3.HTTPFault
                      - name: envoy.filters.http.cors
                        typed_config:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.cors.v3.Cors
                      - name: envoy.filters.http.router
                        typed_config:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
                    http_protocol_options:
                      accept_http_10: true
                      default_host_for_http_10: localhost
                      enable_trailers: true
                      ignore_http_11_upgrade:
                        - safe_regex:
                            regex: (?i)([^w]|w[^e]|we[^b]|web[^s]).*
                        - safe_regex:
                            regex: (?i)w(eb?)?|websocket.+
                    server_name: istio-envoy
                    stream_idle_timeout: 0s
                    use_remote_address: false
                    forward_client_cert_details: APPEND_FORWARD
                    set_current_client_cert_details: { subject: true, dns: true, uri: true }
                    proxy_100_continue: true
                    upgrade_configs:
                      - { upgrade_type: websocket }
                    normalize_path: true
                    path_with_escaped_slashes_action: KEEP_UNCHANGED
                    request_id_extension:
                      typed_config:
                        '@type': type.googleapis.com/envoy.extensions.request_id.uuid.v3.UuidRequestIdConfig
                        use_request_id_for_trace_sampling: true
                    local_reply_config:
                      mappers:
                        - filter:
                            and_filter:
                              filters:
                                - response_flag_filter:
                                    flags: [ UH, UT, LR, UR, UF, UC, UO, URX, SI, UPE, NC, DF ]
                                - header_filter:
                                    header:
                                      name: :method
                                      string_match: { exact: HEAD }
                          status_code: 500
                          body: { inline_string: '' }
                        - filter:
                            response_flag_filter:
                              flags: [ UH, UT, LR, UR, UF, UC, UO, URX, SI, UPE, NC, DF ]
                          status_code: 500
                          body:
                            inline_string: '{"message":"The API did not answer.","code":500,"reason":"upstream_error"}'
                          body_format_override:
                            text_format_source: { inline_string: '%LOCAL_REPLY_BODY%' }
                            content_type: application/json
              name: 0.0.0.0_8200
      routes: []
      clusters:
        - name: inbound|8200||
          alt_stat_name: inbound|8200||;
          type: ORIGINAL_DST
          connect_timeout: 10s
          lb_policy: CLUSTER_PROVIDED
          circuit_breakers:
            thresholds:
              - max_connections: 4294967295
                max_pending_requests: 4294967295
                max_requests: 4294967295
                max_retries: 4294967295
          cleanup_interval: 9223372035s
          upstream_bind_config:
            source_address: { address: 127.0.0.6, port_value: 0 }
          common_lb_config: {}
          metadata:
            filter_metadata:
              istio:
                services:
                  - host: api.tollgate.svc.cluster.local
                    name: api
                    namespace: tollgate
        - name: tollgate_admin
          type: STATIC
          connect_timeout: 2s
          load_assignment:
            cluster_name: tollgate_admin
            endpoints:
              - lb_endpoints:
                  - endpoint:
                      address:
                        socket_address: { address: 127.0.0.1, port_value: 9003 }
          circuit_breakers:
            thresholds:
              - max_connections: 16384
                max_pending_requests: 16384
                max_requests: 16384
                max_retries: 16384
        - name: tollgate_authz
          type: STATIC
          connect_timeout: 2s
          load_assignment:
            cluster_name: tollgate_authz
            endpoints:
              - lb_endpoints:
                  - endpoint:
                      address:
                        socket_address: { address: 127.0.0.1, port_value: 9001 }
          circuit_breakers:
            thresholds:
              - max_connections: 16384
                max_pending_requests: 16384
                max_requests: 16384
                max_retries: 16384
          typed_extension_protocol_options:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              common_http_protocol_options: { max_requests_per_connection: 900 }
              explicit_http_config:
                http2_protocol_options: {}
        - name: tollgate_rewrite
          type: STATIC
          connect_timeout: 2s
          load_assignment:
            cluster_name: tollgate_rewrite
            endpoints:
              - lb_endpoints:
                  - endpoint:
                      address:
                        socket_address: { address: 127.0.0.1, port_value: 9002 }
          circuit_breakers:
            thresholds:
              - max_connections: 16384
                max_pending_requests: 16384
                max_requests: 16384
                max_retries: 16384
          typed_extension_protocol_options:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              common_http_protocol_options: { max_requests_per_connection: 900 }
              explicit_http_config:
                http2_protocol_options:
                  max_concurrent_streams: 1
                  initial_stream_window_size: 1048576
                  connection_keepalive: { interval: 5s, timeout: 10s }
  problems: []
variants:
  without EnvoyFilter tollgate:
    digest: 9be9c8a89b14d0a9625dd89a50f77f1907559df7c3b5cfa01757de64beee7633
    patch:
      - op: remove
        path: /proxies/front/listeners/0/filter_chains/0/filters/1/typed_config/http_protocol_options
      - op: remove
        path: /proxies/front/listeners/0/filter_chains/0/filters/1/typed_config/local_reply_config
      - op: remove
        path: /proxies/front/listeners/0/filter_chains/0/filters/1/typed_config/route_config/virtual_hosts/0/routes/0
      - op: remove
        path: /proxies/front/listeners/0/filter_chains/0/filters/1/typed_config/http_filters/0
      - op: remove
        path: /proxies/front/listeners/0/filter_chains/0/filters/1/typed_config/http_filters/0
      - op: remove
        path: /proxies/front/listeners/1/filter_chains/0/filters/0/typed_config/http_protocol_options
      - op: remove
        path: /proxies/front/listeners/1/filter_chains/0/filters/0/typed_config/local_reply_config
      - op: remove
        path: /proxies/front/listeners/1/filter_chains/0/filters/0/typed_config/route_config/virtual_hosts/0/routes/0
      - op: remove
        path: /proxies/front/listeners/1/filter_chains/0/filters/0/typed_config/http_filters/0
      - op: remove
        path: /proxies/front/listeners/1/filter_chains/0/filters/0/typed_config/http_filters/0
      - { op: remove, path: /proxies/front/clusters/1 }
      - { op: remove, path: /proxies/front/clusters/1 }
      - { op: remove, path: /proxies/front/clusters/1 }
  without AuthorizationPolicy tollgate-require-check:
    digest: bcdb1168f34b95bfc5c9607358e658bcf9a0dc5a1f8d9d58adb0c8754d60b5c7
    patch:
      - op: remove
        path: /proxies/front/listeners/0/filter_chains/0/filters/1/typed_config/http_filters/3
      - op: remove
        path: /proxies/front/listeners/1/filter_chains/0/filters/0/typed_config/http_filters/2
