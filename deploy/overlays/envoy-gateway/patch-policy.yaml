# Generated from src/envoy/config. CONTRIBUTING.md says how.
# The rewrite filter, its declaration, and the settings of Check that a SecurityPolicy lacks.
apiVersion: gateway.envoyproxy.io/v1alpha1
kind: EnvoyPatchPolicy
metadata: { name: tollgate }
spec:
  targetRef:
    group: gateway.networking.k8s.io
    kind: Gateway
    name: tollgate
  type: JSONPatch
  jsonPatches:
    - type: type.googleapis.com/envoy.config.cluster.v3.Cluster
      name: tollgate_rewrite
      operation:
        op: add
        path: ''
        value:
          name: tollgate_rewrite
          type: STRICT_DNS
          dns_lookup_family: V4_PREFERRED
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
                        socket_address: { address: tollgate.NAMESPACE.svc.cluster.local, port_value: 9002 }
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
    - type: type.googleapis.com/envoy.config.listener.v3.Listener
      name: NAMESPACE/tollgate/http
      operation:
        op: add
        jsonPath: $..http_filters[?(@.name == 'envoy.filters.http.router')]
        value:
          # Removes the fields that a token may not see.
          name: tollgate.rewrite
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
                  # Envoy's own errors have no verdict, and must not wait for Tollgate.
                  - predicate:
                      and_matcher:
                        predicate:
                          - single_predicate:
                              input:
                                name: verdict
                                typed_config:
                                  '@type': type.googleapis.com/envoy.extensions.matching.common_inputs.network.v3.DynamicMetadataInput
                                  filter: envoy.filters.http.ext_authz
                                  path:
                                    - { key: rewrite }
                              custom_match:
                                name: is_absent
                                typed_config:
                                  '@type': type.googleapis.com/envoy.extensions.matching.input_matchers.metadata.v3.Metadata
                                  value: { present_match: true }
                                  invert: true
                          - single_predicate:
                              input:
                                name: status
                                typed_config:
                                  '@type': type.googleapis.com/envoy.type.matcher.v3.HttpResponseHeaderMatchInput
                                  header_name: :status
                              value_match:
                                safe_regex:
                                  google_re2: {}
                                  regex: '[45]..'
                    on_match:
                      action:
                        name: skip
                        typed_config:
                          '@type': type.googleapis.com/envoy.extensions.filters.common.matcher.action.v3.SkipFilter
              on_no_match:
                action:
                  name: run
                  typed_config:
                    '@type': type.googleapis.com/envoy.extensions.filters.http.composite.v3.ExecuteFilterAction
                    typed_config:
                      name: envoy.filters.http.ext_proc
                      typed_config:
                        '@type': type.googleapis.com/envoy.extensions.filters.http.ext_proc.v3.ExternalProcessor
                        grpc_service:
                          envoy_grpc: { cluster_name: tollgate_rewrite, skip_envoy_headers: true }
                          retry_policy:
                            retry_on: connect-failure,refused-stream
                            num_retries: 4
                            retry_back_off: { base_interval: 0.025s, max_interval: 300s }
                            retry_host_predicate:
                              - name: envoy.retry_host_predicates.previous_hosts
                                typed_config:
                                  '@type': type.googleapis.com/envoy.extensions.retry.host.previous_hosts.v3.PreviousHostsPredicate
                            host_selection_retry_max_attempts: 8
                        # If this were true, a reply would pass unfiltered whenever Tollgate is down.
                        failure_mode_allow: false
                        status_on_error: { code: 500 }
                        message_timeout: 10s
                        processing_mode:
                          request_header_mode: SKIP
                          response_header_mode: SEND
                          response_body_mode: FULL_DUPLEX_STREAMED
                          response_trailer_mode: SEND
                        # How the field rules get from Check's filter to this one.
                        metadata_options:
                          forwarding_namespaces:
                            untyped: [ envoy.filters.http.ext_authz ]
    # Each patch succeeds or fails alone. This path matches only where the rewrite filter did go in.
    - type: type.googleapis.com/envoy.config.listener.v3.Listener
      name: NAMESPACE/tollgate/http
      operation:
        op: add
        jsonPath: $..filters[?(@.typed_config.http_filters[-2].name ==
          'tollgate.rewrite')].typed_config.http_filters[?(match(@.name, '.*ext_authz/securitypolicy/.*/tollgate'))]
        path: /typed_config/grpc_service/initial_metadata
        value:
          - { key: tollgate-rewrite, value: 'on' }
    # Otherwise every upload past 64 KiB gets a 413.
    - type: type.googleapis.com/envoy.config.listener.v3.Listener
      name: NAMESPACE/tollgate/http
      operation:
        op: add
        jsonPath: $..http_filters[?(match(@.name, '.*ext_authz/securitypolicy/.*/tollgate'))]
        path: /typed_config/with_request_body
        value:
          max_request_bytes: 65537
          allow_partial_message: true
          pack_as_bytes: true
    - type: type.googleapis.com/envoy.config.listener.v3.Listener
      name: NAMESPACE/tollgate/http
      operation:
        op: add
        jsonPath: $..http_filters[?(match(@.name, '.*ext_authz/securitypolicy/.*/tollgate'))]
        path: /typed_config/status_on_error
        value: { code: 500 }
    # Apisearch's PHP client takes Envoy's own 503 for a success.
    - type: type.googleapis.com/envoy.config.listener.v3.Listener
      name: NAMESPACE/tollgate/http
      operation:
        op: add
        jsonPath: $..filters[?(@.name == 'envoy.filters.network.http_connection_manager')]
        path: /typed_config/local_reply_config
        value:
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
