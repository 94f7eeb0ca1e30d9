# Generated from src/envoy/config. CONTRIBUTING.md says how.
# Istio drops a patch in silence if its anchor is missing. INSERT_FIRST needs none.
apiVersion: networking.istio.io/v1alpha3
kind: EnvoyFilter
metadata: { name: tollgate }
spec:
  workloadSelector:
    labels: { tollgate/proxy: 'true' }
  configPatches:
    # Inserted first, so that it ends up second.
    - applyTo: HTTP_FILTER
      match:
        context: SIDECAR_INBOUND
        listener:
          filterChain: { destinationPort: 8200 }
      patch:
        operation: INSERT_FIRST
        value:
          name: tollgate.rewrite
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
    # Not under Envoy's usual name, which Istio gives to the filter of a CUSTOM AuthorizationPolicy.
    - applyTo: HTTP_FILTER
      match:
        context: SIDECAR_INBOUND
        listener:
          filterChain: { destinationPort: 8200 }
      patch:
        operation: INSERT_FIRST
        value:
          name: tollgate.authz
          typed_config:
            '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
            grpc_service:
              envoy_grpc: { cluster_name: tollgate_authz, skip_envoy_headers: true }
              retry_policy:
                retry_on: connect-failure,refused-stream
                num_retries: 4
                retry_back_off: { base_interval: 0.025s, max_interval: 300s }
                retry_host_predicate:
                  - name: envoy.retry_host_predicates.previous_hosts
                    typed_config:
                      '@type': type.googleapis.com/envoy.extensions.retry.host.previous_hosts.v3.PreviousHostsPredicate
                host_selection_retry_max_attempts: 8
              timeout: 2s
              # The first promises Tollgate that the rewrite filter is installed. If you remove that filter, remove it too:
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
    - applyTo: HTTP_ROUTE
      match:
        context: SIDECAR_INBOUND
        routeConfiguration: { portNumber: 8200 }
      patch:
        operation: INSERT_FIRST
        value:
          # The token API, at the paths where Apisearch's clients expect it.
          name: tollgate.tokens
          match:
            safe_regex:
              regex: /v1/[^/]+/tokens(/.*)?
          route:
            cluster: tollgate_admin
            timeout: 120s
            retry_policy:
              retry_on: connect-failure,refused-stream
              num_retries: 4
              retry_back_off: { base_interval: 0.025s, max_interval: 300s }
              retry_host_predicate:
                - name: envoy.retry_host_predicates.previous_hosts
                  typed_config:
                    '@type': type.googleapis.com/envoy.extensions.retry.host.previous_hosts.v3.PreviousHostsPredicate
              host_selection_retry_max_attempts: 8
    - applyTo: NETWORK_FILTER
      match:
        context: SIDECAR_INBOUND
        listener:
          filterChain:
            destinationPort: 8200
            filter: { name: envoy.filters.network.http_connection_manager }
      patch:
        operation: MERGE
        value:
          typed_config:
            '@type': type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
            http_protocol_options:
              accept_http_10: true
              default_host_for_http_10: localhost
              enable_trailers: true
              # A client that offers any upgrade but a WebSocket gets a plain reply.
              ignore_http_11_upgrade:
                - safe_regex:
                    regex: (?i)([^w]|w[^e]|we[^b]|web[^s]).*
                - safe_regex:
                    regex: (?i)w(eb?)?|websocket.+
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
