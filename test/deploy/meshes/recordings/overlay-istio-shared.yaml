# Written by npm run record:meshes.
digest: f43c862455672b0a502bc2458608726904740180902af7a7ac45e3ec17dd41e2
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
                                cluster: outbound|9003||tollgate.tollgate.svc.cluster.local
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
                            envoy_grpc:
                              cluster_name: outbound|9001||tollgate.tollgate.svc.cluster.local
                              authority: tollgate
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
                            envoy_grpc:
                              cluster_name: outbound|9002||tollgate.tollgate.svc.cluster.local
                              authority: tollgate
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
                                cluster: outbound|9003||tollgate.tollgate.svc.cluster.local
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
                            envoy_grpc:
                              cluster_name: outbound|9001||tollgate.tollgate.svc.cluster.local
                              authority: tollgate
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
                            envoy_grpc:
                              cluster_name: outbound|9002||tollgate.tollgate.svc.cluster.local
                              authority: tollgate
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
        - transport_socket_matches:
            - name: hbone
              match: { tunnel: http }
              transport_socket:
                name: envoy.transport_sockets.internal_upstream
                typed_config:
                  '@type': type.googleapis.com/envoy.extensions.transport_sockets.internal_upstream.v3.InternalUpstreamTransport
                  passthrough_metadata:
                    - kind:
                        host: {}
                      name: envoy.filters.listener.original_dst
                    - kind:
                        cluster: {}
                      name: istio
                    - kind:
                        host: {}
                      name: istio
                  transport_socket:
                    name: envoy.transport_sockets.raw_buffer
                    typed_config:
                      '@type': type.googleapis.com/envoy.extensions.transport_sockets.raw_buffer.v3.RawBuffer
            - name: tlsMode-istio
              match: { tlsMode: istio }
              transport_socket:
                name: envoy.transport_sockets.tls
                typed_config:
                  '@type': type.googleapis.com/envoy.extensions.transport_sockets.tls.v3.UpstreamTlsContext
                  common_tls_context:
                    tls_params:
                      tls_minimum_protocol_version: TLSv1_2
                      tls_maximum_protocol_version: TLSv1_3
                    tls_certificate_sds_secret_configs:
                      - { name: default }
                    combined_validation_context:
                      default_validation_context:
                        match_subject_alt_names:
                          - { exact: spiffe://cluster.local/ns/tollgate/sa/tollgate }
                      validation_context_sds_secret_config: { name: ROOTCA }
                    alpn_protocols: [ istio-peer-exchange, istio, h2 ]
                  sni: outbound_.9001_._.tollgate.tollgate.svc.cluster.local
            - name: tlsMode-disabled
              match: {}
              transport_socket:
                name: envoy.transport_sockets.raw_buffer
                typed_config:
                  '@type': type.googleapis.com/envoy.extensions.transport_sockets.raw_buffer.v3.RawBuffer
          name: outbound|9001||tollgate.tollgate.svc.cluster.local
          alt_stat_name: outbound|9001||tollgate.tollgate.svc.cluster.local;
          type: EDS
          eds_cluster_config:
            eds_config:
              ads: {}
              initial_fetch_timeout: 0s
              resource_api_version: V3
            service_name: outbound|9001||tollgate.tollgate.svc.cluster.local
          connect_timeout: 10s
          lb_policy: LEAST_REQUEST
          circuit_breakers:
            thresholds:
              - max_connections: 4294967295
                max_pending_requests: 4294967295
                max_requests: 4294967295
                max_retries: 4294967295
          typed_extension_protocol_options:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              common_http_protocol_options: { max_requests_per_connection: 240 }
              explicit_http_config:
                http2_protocol_options: {}
          common_lb_config:
            healthy_panic_threshold: {}
          metadata:
            filter_metadata:
              istio:
                config: /apis/networking.istio.io/v1/namespaces/tollgate/destination-rule/tollgate
                services:
                  - host: tollgate.tollgate.svc.cluster.local
                    name: tollgate
                    namespace: tollgate
          filters:
            - name: istio.metadata_exchange
              typed_config:
                '@type': type.googleapis.com/udpa.type.v1.TypedStruct
                type_url: type.googleapis.com/envoy.tcp.metadataexchange.config.MetadataExchange
                value: { enable_discovery: true, protocol: istio-peer-exchange }
        - transport_socket_matches:
            - name: hbone
              match: { tunnel: http }
              transport_socket:
                name: envoy.transport_sockets.internal_upstream
                typed_config:
                  '@type': type.googleapis.com/envoy.extensions.transport_sockets.internal_upstream.v3.InternalUpstreamTransport
                  passthrough_metadata:
                    - kind:
                        host: {}
                      name: envoy.filters.listener.original_dst
                    - kind:
                        cluster: {}
                      name: istio
                    - kind:
                        host: {}
                      name: istio
                  transport_socket:
                    name: envoy.transport_sockets.raw_buffer
                    typed_config:
                      '@type': type.googleapis.com/envoy.extensions.transport_sockets.raw_buffer.v3.RawBuffer
            - name: tlsMode-istio
              match: { tlsMode: istio }
              transport_socket:
                name: envoy.transport_sockets.tls
                typed_config:
                  '@type': type.googleapis.com/envoy.extensions.transport_sockets.tls.v3.UpstreamTlsContext
                  common_tls_context:
                    tls_params:
                      tls_minimum_protocol_version: TLSv1_2
                      tls_maximum_protocol_version: TLSv1_3
                    tls_certificate_sds_secret_configs:
                      - { name: default }
                    combined_validation_context:
                      default_validation_context:
                        match_subject_alt_names:
                          - { exact: spiffe://cluster.local/ns/tollgate/sa/tollgate }
                      validation_context_sds_secret_config: { name: ROOTCA }
                    alpn_protocols: [ istio-peer-exchange, istio, h2 ]
                  sni: outbound_.9002_._.tollgate.tollgate.svc.cluster.local
            - name: tlsMode-disabled
              match: {}
              transport_socket:
                name: envoy.transport_sockets.raw_buffer
                typed_config:
                  '@type': type.googleapis.com/envoy.extensions.transport_sockets.raw_buffer.v3.RawBuffer
          name: outbound|9002||tollgate.tollgate.svc.cluster.local
          alt_stat_name: outbound|9002||tollgate.tollgate.svc.cluster.local;
          type: EDS
          eds_cluster_config:
            eds_config:
              ads: {}
              initial_fetch_timeout: 0s
              resource_api_version: V3
            service_name: outbound|9002||tollgate.tollgate.svc.cluster.local
          connect_timeout: 10s
          lb_policy: LEAST_REQUEST
          circuit_breakers:
            thresholds:
              - max_connections: 4294967295
                max_pending_requests: 4294967295
                max_requests: 4294967295
                max_retries: 4294967295
          typed_extension_protocol_options:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              common_http_protocol_options: { max_requests_per_connection: 240 }
              explicit_http_config:
                http2_protocol_options: { max_concurrent_streams: 1 }
          common_lb_config:
            healthy_panic_threshold: {}
          metadata:
            filter_metadata:
              istio:
                config: /apis/networking.istio.io/v1/namespaces/tollgate/destination-rule/tollgate
                services:
                  - host: tollgate.tollgate.svc.cluster.local
                    name: tollgate
                    namespace: tollgate
          filters:
            - name: istio.metadata_exchange
              typed_config:
                '@type': type.googleapis.com/udpa.type.v1.TypedStruct
                type_url: type.googleapis.com/envoy.tcp.metadataexchange.config.MetadataExchange
                value: { enable_discovery: true, protocol: istio-peer-exchange }
        - transport_socket_matches:
            - name: hbone
              match: { tunnel: http }
              transport_socket:
                name: envoy.transport_sockets.internal_upstream
                typed_config:
                  '@type': type.googleapis.com/envoy.extensions.transport_sockets.internal_upstream.v3.InternalUpstreamTransport
                  passthrough_metadata:
                    - kind:
                        host: {}
                      name: envoy.filters.listener.original_dst
                    - kind:
                        cluster: {}
                      name: istio
                    - kind:
                        host: {}
                      name: istio
                  transport_socket:
                    name: envoy.transport_sockets.raw_buffer
                    typed_config:
                      '@type': type.googleapis.com/envoy.extensions.transport_sockets.raw_buffer.v3.RawBuffer
            - name: tlsMode-istio
              match: { tlsMode: istio }
              transport_socket:
                name: envoy.transport_sockets.tls
                typed_config:
                  '@type': type.googleapis.com/envoy.extensions.transport_sockets.tls.v3.UpstreamTlsContext
                  common_tls_context:
                    tls_params:
                      tls_minimum_protocol_version: TLSv1_2
                      tls_maximum_protocol_version: TLSv1_3
                    tls_certificate_sds_secret_configs:
                      - { name: default }
                    combined_validation_context:
                      default_validation_context:
                        match_subject_alt_names:
                          - { exact: spiffe://cluster.local/ns/tollgate/sa/tollgate }
                      validation_context_sds_secret_config: { name: ROOTCA }
                    alpn_protocols: [ istio-peer-exchange, istio ]
                  sni: outbound_.9003_._.tollgate.tollgate.svc.cluster.local
            - name: tlsMode-disabled
              match: {}
              transport_socket:
                name: envoy.transport_sockets.raw_buffer
                typed_config:
                  '@type': type.googleapis.com/envoy.extensions.transport_sockets.raw_buffer.v3.RawBuffer
          name: outbound|9003||tollgate.tollgate.svc.cluster.local
          alt_stat_name: outbound|9003||tollgate.tollgate.svc.cluster.local;
          type: EDS
          eds_cluster_config:
            eds_config:
              ads: {}
              initial_fetch_timeout: 0s
              resource_api_version: V3
            service_name: outbound|9003||tollgate.tollgate.svc.cluster.local
          connect_timeout: 10s
          lb_policy: LEAST_REQUEST
          circuit_breakers:
            thresholds:
              - max_connections: 4294967295
                max_pending_requests: 4294967295
                max_requests: 4294967295
                max_retries: 4294967295
          common_lb_config:
            healthy_panic_threshold: {}
          metadata:
            filter_metadata:
              istio:
                config: /apis/networking.istio.io/v1/namespaces/tollgate/destination-rule/tollgate
                services:
                  - host: tollgate.tollgate.svc.cluster.local
                    name: tollgate
                    namespace: tollgate
          filters:
            - name: istio.metadata_exchange
              typed_config:
                '@type': type.googleapis.com/udpa.type.v1.TypedStruct
                type_url: type.googleapis.com/envoy.tcp.metadataexchange.config.MetadataExchange
                value: { enable_discovery: true, protocol: istio-peer-exchange }
    tollgate:
      listeners:
        - name: virtualInbound
          filter_chains:
            - filter_chain_match: { destination_port: 9001, transport_protocol: tls }
              filters:
                - name: istio.metadata_exchange
                  typed_config:
                    '@type': type.googleapis.com/udpa.type.v1.TypedStruct
                    type_url: type.googleapis.com/envoy.tcp.metadataexchange.config.MetadataExchange
                    value: { enable_discovery: true, protocol: istio-peer-exchange }
                - name: envoy.filters.network.http_connection_manager
                  typed_config:
                    '@type': type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                    stat_prefix: inbound_0.0.0.0_9001;
                    route_config:
                      name: inbound|9001||
                      virtual_hosts:
                        - name: inbound|http|9001
                          domains: [ '*' ]
                          routes:
                            - name: default
                              match: { prefix: / }
                              route:
                                cluster: inbound|9001||
                                timeout: 0s
                                max_stream_duration: { max_stream_duration: 0s, grpc_timeout_header_max: 0s }
                              decorator: { operation: tollgate.tollgate.svc.cluster.local:9001/* }
                      validate_clusters: false
                    http_filters:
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
                            policies:
                              ns[tollgate]-policy[allow-nothing]-rule[0]:
                                permissions:
                                  - not_rule: { any: true }
                                principals:
                                  - not_id: { any: true }
                              ns[tollgate]-policy[tollgate-callers]-rule[0]:
                                permissions:
                                  - and_rules:
                                      rules:
                                        - or_rules:
                                            rules:
                                              - { destination_port: 9001 }
                                              - { destination_port: 9002 }
                                              - { destination_port: 9003 }
                                principals:
                                  - and_ids:
                                      ids:
                                        - { any: true }
                              ns[tollgate]-policy[tollgate-callers]-rule[1]:
                                permissions:
                                  - and_rules:
                                      rules:
                                        - or_rules:
                                            rules:
                                              - { destination_port: 9004 }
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
                    http2_protocol_options: {}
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
              name: 0.0.0.0_9001
        - name: virtualInbound
          filter_chains:
            - filter_chain_match: { destination_port: 9002, transport_protocol: tls }
              filters:
                - name: istio.metadata_exchange
                  typed_config:
                    '@type': type.googleapis.com/udpa.type.v1.TypedStruct
                    type_url: type.googleapis.com/envoy.tcp.metadataexchange.config.MetadataExchange
                    value: { enable_discovery: true, protocol: istio-peer-exchange }
                - name: envoy.filters.network.http_connection_manager
                  typed_config:
                    '@type': type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                    stat_prefix: inbound_0.0.0.0_9002;
                    route_config:
                      name: inbound|9002||
                      virtual_hosts:
                        - name: inbound|http|9002
                          domains: [ '*' ]
                          routes:
                            - name: default
                              match: { prefix: / }
                              route:
                                cluster: inbound|9002||
                                timeout: 0s
                                max_stream_duration: { max_stream_duration: 0s, grpc_timeout_header_max: 0s }
                              decorator: { operation: tollgate.tollgate.svc.cluster.local:9002/* }
                      validate_clusters: false
                    http_filters:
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
                            policies:
                              ns[tollgate]-policy[allow-nothing]-rule[0]:
                                permissions:
                                  - not_rule: { any: true }
                                principals:
                                  - not_id: { any: true }
                              ns[tollgate]-policy[tollgate-callers]-rule[0]:
                                permissions:
                                  - and_rules:
                                      rules:
                                        - or_rules:
                                            rules:
                                              - { destination_port: 9001 }
                                              - { destination_port: 9002 }
                                              - { destination_port: 9003 }
                                principals:
                                  - and_ids:
                                      ids:
                                        - { any: true }
                              ns[tollgate]-policy[tollgate-callers]-rule[1]:
                                permissions:
                                  - and_rules:
                                      rules:
                                        - or_rules:
                                            rules:
                                              - { destination_port: 9004 }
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
                    http2_protocol_options: {}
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
              name: 0.0.0.0_9002
        - name: virtualInbound
          filter_chains:
            - filter_chain_match: { destination_port: 9003, transport_protocol: tls }
              filters:
                - name: istio.metadata_exchange
                  typed_config:
                    '@type': type.googleapis.com/udpa.type.v1.TypedStruct
                    type_url: type.googleapis.com/envoy.tcp.metadataexchange.config.MetadataExchange
                    value: { enable_discovery: true, protocol: istio-peer-exchange }
                - name: envoy.filters.network.http_connection_manager
                  typed_config:
                    '@type': type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                    stat_prefix: inbound_0.0.0.0_9003;
                    route_config:
                      name: inbound|9003||
                      virtual_hosts:
                        - name: inbound|http|9003
                          domains: [ '*' ]
                          routes:
                            - name: default
                              match: { prefix: / }
                              route:
                                cluster: inbound|9003||
                                timeout: 0s
                                retry_policy: { retry_on: reset-before-request, num_retries: 2 }
                                max_stream_duration: { max_stream_duration: 0s, grpc_timeout_header_max: 0s }
                              decorator: { operation: tollgate.tollgate.svc.cluster.local:9003/* }
                      validate_clusters: false
                    http_filters:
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
                            policies:
                              ns[tollgate]-policy[allow-nothing]-rule[0]:
                                permissions:
                                  - not_rule: { any: true }
                                principals:
                                  - not_id: { any: true }
                              ns[tollgate]-policy[tollgate-callers]-rule[0]:
                                permissions:
                                  - and_rules:
                                      rules:
                                        - or_rules:
                                            rules:
                                              - { destination_port: 9001 }
                                              - { destination_port: 9002 }
                                              - { destination_port: 9003 }
                                principals:
                                  - and_ids:
                                      ids:
                                        - { any: true }
                              ns[tollgate]-policy[tollgate-callers]-rule[1]:
                                permissions:
                                  - and_rules:
                                      rules:
                                        - or_rules:
                                            rules:
                                              - { destination_port: 9004 }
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
              name: 0.0.0.0_9003
      routes: []
      clusters:
        - name: inbound|9001||
          alt_stat_name: inbound|9001||;
          type: ORIGINAL_DST
          connect_timeout: 10s
          lb_policy: CLUSTER_PROVIDED
          circuit_breakers:
            thresholds:
              - max_connections: 4294967295
                max_pending_requests: 4294967295
                max_requests: 4294967295
                max_retries: 4294967295
          typed_extension_protocol_options:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              common_http_protocol_options: { max_requests_per_connection: 240 }
              explicit_http_config:
                http2_protocol_options: {}
          cleanup_interval: 9223372035s
          upstream_bind_config:
            source_address: { address: 127.0.0.6, port_value: 0 }
          common_lb_config: {}
          metadata:
            filter_metadata:
              istio:
                config: /apis/networking.istio.io/v1/namespaces/tollgate/destination-rule/tollgate
                services:
                  - host: tollgate.tollgate.svc.cluster.local
                    name: tollgate
                    namespace: tollgate
        - name: inbound|9002||
          alt_stat_name: inbound|9002||;
          type: ORIGINAL_DST
          connect_timeout: 10s
          lb_policy: CLUSTER_PROVIDED
          circuit_breakers:
            thresholds:
              - max_connections: 4294967295
                max_pending_requests: 4294967295
                max_requests: 4294967295
                max_retries: 4294967295
          typed_extension_protocol_options:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              common_http_protocol_options: { max_requests_per_connection: 240 }
              explicit_http_config:
                http2_protocol_options: { max_concurrent_streams: 1 }
          cleanup_interval: 9223372035s
          upstream_bind_config:
            source_address: { address: 127.0.0.6, port_value: 0 }
          common_lb_config: {}
          metadata:
            filter_metadata:
              istio:
                config: /apis/networking.istio.io/v1/namespaces/tollgate/destination-rule/tollgate
                services:
                  - host: tollgate.tollgate.svc.cluster.local
                    name: tollgate
                    namespace: tollgate
        - name: inbound|9003||
          alt_stat_name: inbound|9003||;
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
                config: /apis/networking.istio.io/v1/namespaces/tollgate/destination-rule/tollgate
                services:
                  - host: tollgate.tollgate.svc.cluster.local
                    name: tollgate
                    namespace: tollgate
  problems: []
variants:
  without DestinationRule tollgate:
    digest: 122c45f11fc71571b62329baf594ad4e563c2a24637f1db29eba99961f67f57b
    patch:
      - op: remove
        path: /proxies/front/clusters/1/typed_extension_protocol_options/envoy.extensions.upstreams.http.v3.HttpProtocolOptions/common_http_protocol_options
      - op: remove
        path: /proxies/front/clusters/1/metadata/filter_metadata/istio/config
      - op: remove
        path: /proxies/front/clusters/2/typed_extension_protocol_options/envoy.extensions.upstreams.http.v3.HttpProtocolOptions/common_http_protocol_options
      - op: remove
        path: /proxies/front/clusters/2/typed_extension_protocol_options/envoy.extensions.upstreams.http.v3.HttpProtocolOptions/explicit_http_config/http2_protocol_options/max_concurrent_streams
      - op: remove
        path: /proxies/front/clusters/2/metadata/filter_metadata/istio/config
      - op: remove
        path: /proxies/front/clusters/3/metadata/filter_metadata/istio/config
      - op: remove
        path: /proxies/tollgate/clusters/0/typed_extension_protocol_options/envoy.extensions.upstreams.http.v3.HttpProtocolOptions/common_http_protocol_options
      - op: remove
        path: /proxies/tollgate/clusters/0/metadata/filter_metadata/istio/config
      - op: remove
        path: /proxies/tollgate/clusters/1/typed_extension_protocol_options/envoy.extensions.upstreams.http.v3.HttpProtocolOptions/common_http_protocol_options
      - op: remove
        path: /proxies/tollgate/clusters/1/typed_extension_protocol_options/envoy.extensions.upstreams.http.v3.HttpProtocolOptions/explicit_http_config/http2_protocol_options/max_concurrent_streams
      - op: remove
        path: /proxies/tollgate/clusters/1/metadata/filter_metadata/istio/config
      - op: remove
        path: /proxies/tollgate/clusters/2/metadata/filter_metadata/istio/config
  without EnvoyFilter tollgate:
    digest: 3d9c8b9c1eea102c2e7763a29174d5fae2ae26784a6593e45f9d0258865ecac8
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
  without AuthorizationPolicy tollgate-callers:
    digest: 860e74247497c99b19553282ed05e5eb5456f1f1419c2e422272107d3b2bd67c
    patch:
      - op: remove
        path: /proxies/tollgate/listeners/0/filter_chains/0/filters/1/typed_config/http_filters/1/typed_config/rules/policies/ns[tollgate]-policy[tollgate-callers]-rule[0]
      - op: remove
        path: /proxies/tollgate/listeners/0/filter_chains/0/filters/1/typed_config/http_filters/1/typed_config/rules/policies/ns[tollgate]-policy[tollgate-callers]-rule[1]
      - op: remove
        path: /proxies/tollgate/listeners/1/filter_chains/0/filters/1/typed_config/http_filters/1/typed_config/rules/policies/ns[tollgate]-policy[tollgate-callers]-rule[0]
      - op: remove
        path: /proxies/tollgate/listeners/1/filter_chains/0/filters/1/typed_config/http_filters/1/typed_config/rules/policies/ns[tollgate]-policy[tollgate-callers]-rule[1]
      - op: remove
        path: /proxies/tollgate/listeners/2/filter_chains/0/filters/1/typed_config/http_filters/1/typed_config/rules/policies/ns[tollgate]-policy[tollgate-callers]-rule[0]
      - op: remove
        path: /proxies/tollgate/listeners/2/filter_chains/0/filters/1/typed_config/http_filters/1/typed_config/rules/policies/ns[tollgate]-policy[tollgate-callers]-rule[1]
  without AuthorizationPolicy tollgate-require-check:
    digest: debc897e3c7b0fc61f83e0cf4cfd041f23eb99c8ea5b2c141f27d7e84b897c55
    patch:
      - op: remove
        path: /proxies/front/listeners/0/filter_chains/0/filters/1/typed_config/http_filters/3
      - op: remove
        path: /proxies/front/listeners/1/filter_chains/0/filters/0/typed_config/http_filters/2
