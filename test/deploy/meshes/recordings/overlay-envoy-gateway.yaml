# Written by npm run record:meshes.
digest: ae3ad557c8746d201608897eb7e518ac03aa2f88978a70528a2cf30e1d98f92c
output:
  proxies:
    front:
      listeners:
        - accessLog:
            - filter:
                responseFlagFilter:
                  flags: [ NR ]
              name: envoy.access_loggers.file
              typedConfig:
                '@type': type.googleapis.com/envoy.extensions.access_loggers.file.v3.FileAccessLog
                logFormat:
                  jsonFormat:
                    authority: '%REQ(:AUTHORITY)%'
                    bytes_received: '%BYTES_RECEIVED%'
                    bytes_sent: '%BYTES_SENT%'
                    caller: '%DOWNSTREAM_REMOTE_ADDRESS_WITHOUT_PORT%'
                    duration: '%DURATION%'
                    method: '%REQ(:METHOD)%'
                    request_id: '%REQ(X-REQUEST-ID)%'
                    response_code: '%RESPONSE_CODE%'
                    response_code_details: '%RESPONSE_CODE_DETAILS%'
                    response_flags: '%RESPONSE_FLAGS%'
                    route_name: '%ROUTE_NAME%'
                    start_time: '%START_TIME%'
                    tollgate_app: '%DYNAMIC_METADATA(envoy.filters.http.ext_authz:app)%'
                    tollgate_reason: '%DYNAMIC_METADATA(envoy.filters.http.ext_authz:reason)%'
                    tollgate_route: '%DYNAMIC_METADATA(envoy.filters.http.ext_authz:route)%'
                    tollgate_token: '%DYNAMIC_METADATA(envoy.filters.http.ext_authz:token)%'
                    tollgate_verdict: '%DYNAMIC_METADATA(envoy.filters.http.ext_authz:verdict)%'
                    upstream_host: '%UPSTREAM_HOST%'
                path: /dev/stdout
          address:
            socketAddress: { address: 0.0.0.0, portValue: 10080 }
          defaultFilterChain:
            filters:
              - name: envoy.filters.network.http_connection_manager
                typedConfig:
                  '@type': type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                  accessLog:
                    - name: envoy.access_loggers.file
                      typedConfig:
                        '@type': type.googleapis.com/envoy.extensions.access_loggers.file.v3.FileAccessLog
                        logFormat:
                          jsonFormat:
                            authority: '%REQ(:AUTHORITY)%'
                            bytes_received: '%BYTES_RECEIVED%'
                            bytes_sent: '%BYTES_SENT%'
                            caller: '%DOWNSTREAM_REMOTE_ADDRESS_WITHOUT_PORT%'
                            duration: '%DURATION%'
                            method: '%REQ(:METHOD)%'
                            request_id: '%REQ(X-REQUEST-ID)%'
                            response_code: '%RESPONSE_CODE%'
                            response_code_details: '%RESPONSE_CODE_DETAILS%'
                            response_flags: '%RESPONSE_FLAGS%'
                            route_name: '%ROUTE_NAME%'
                            start_time: '%START_TIME%'
                            tollgate_app: '%DYNAMIC_METADATA(envoy.filters.http.ext_authz:app)%'
                            tollgate_reason: '%DYNAMIC_METADATA(envoy.filters.http.ext_authz:reason)%'
                            tollgate_route: '%DYNAMIC_METADATA(envoy.filters.http.ext_authz:route)%'
                            tollgate_token: '%DYNAMIC_METADATA(envoy.filters.http.ext_authz:token)%'
                            tollgate_verdict: '%DYNAMIC_METADATA(envoy.filters.http.ext_authz:verdict)%'
                            upstream_host: '%UPSTREAM_HOST%'
                        path: /dev/stdout
                  commonHttpProtocolOptions: {}
                  http2ProtocolOptions:
                    initialConnectionWindowSize: 1048576
                    initialStreamWindowSize: 1048576
                    maxConcurrentStreams: 100
                  httpFilters:
                    - disabled: true
                      name: envoy.filters.http.ext_authz/securitypolicy/tollgate/tollgate
                      typedConfig:
                        '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                        grpcService:
                          envoyGrpc:
                            authority: tollgate.tollgate:9001
                            clusterName: securitypolicy/tollgate/tollgate/extauth/0
                          initialMetadata:
                            - { key: tollgate-rewrite, value: 'on' }
                          timeout: 2s
                        statusOnError: { code: InternalServerError }
                        transportApiVersion: V3
                        withRequestBody: { allowPartialMessage: true, maxRequestBytes: 65537, packAsBytes: true }
                    - name: tollgate.rewrite
                      typedConfig:
                        '@type': type.googleapis.com/envoy.extensions.common.matching.v3.ExtensionWithMatcher
                        extensionConfig:
                          name: composite
                          typedConfig:
                            '@type': type.googleapis.com/envoy.extensions.filters.http.composite.v3.Composite
                        xdsMatcher:
                          matcherList:
                            matchers:
                              - onMatch:
                                  action:
                                    name: skip
                                    typedConfig:
                                      '@type': type.googleapis.com/envoy.extensions.filters.common.matcher.action.v3.SkipFilter
                                predicate:
                                  singlePredicate:
                                    customMatch:
                                      name: is_skip
                                      typedConfig:
                                        '@type': type.googleapis.com/envoy.extensions.matching.input_matchers.metadata.v3.Metadata
                                        value:
                                          stringMatch: { exact: skip }
                                    input:
                                      name: verdict
                                      typedConfig:
                                        '@type': type.googleapis.com/envoy.extensions.matching.common_inputs.network.v3.DynamicMetadataInput
                                        filter: envoy.filters.http.ext_authz
                                        path:
                                          - { key: rewrite }
                              - onMatch:
                                  action:
                                    name: skip
                                    typedConfig:
                                      '@type': type.googleapis.com/envoy.extensions.filters.common.matcher.action.v3.SkipFilter
                                predicate:
                                  andMatcher:
                                    predicate:
                                      - singlePredicate:
                                          customMatch:
                                            name: is_absent
                                            typedConfig:
                                              '@type': type.googleapis.com/envoy.extensions.matching.input_matchers.metadata.v3.Metadata
                                              invert: true
                                              value: { presentMatch: true }
                                          input:
                                            name: verdict
                                            typedConfig:
                                              '@type': type.googleapis.com/envoy.extensions.matching.common_inputs.network.v3.DynamicMetadataInput
                                              filter: envoy.filters.http.ext_authz
                                              path:
                                                - { key: rewrite }
                                      - singlePredicate:
                                          input:
                                            name: status
                                            typedConfig:
                                              '@type': type.googleapis.com/envoy.type.matcher.v3.HttpResponseHeaderMatchInput
                                              headerName: :status
                                          valueMatch:
                                            safeRegex:
                                              googleRe2: {}
                                              regex: '[45]..'
                          onNoMatch:
                            action:
                              name: run
                              typedConfig:
                                '@type': type.googleapis.com/envoy.extensions.filters.http.composite.v3.ExecuteFilterAction
                                typedConfig:
                                  name: envoy.filters.http.ext_proc
                                  typedConfig:
                                    '@type': type.googleapis.com/envoy.extensions.filters.http.ext_proc.v3.ExternalProcessor
                                    grpcService:
                                      envoyGrpc: { clusterName: tollgate_rewrite, skipEnvoyHeaders: true }
                                      retryPolicy:
                                        hostSelectionRetryMaxAttempts: '8'
                                        numRetries: 4
                                        retryBackOff: { baseInterval: 0.025s, maxInterval: 300s }
                                        retryHostPredicate:
                                          - name: envoy.retry_host_predicates.previous_hosts
                                            typedConfig:
                                              '@type': type.googleapis.com/envoy.extensions.retry.host.previous_hosts.v3.PreviousHostsPredicate
                                        retryOn: connect-failure,refused-stream
                                    messageTimeout: 10s
                                    metadataOptions:
                                      forwardingNamespaces:
                                        untyped: [ envoy.filters.http.ext_authz ]
                                    processingMode:
                                      requestHeaderMode: SKIP
                                      responseBodyMode: FULL_DUPLEX_STREAMED
                                      responseHeaderMode: SEND
                                      responseTrailerMode: SEND
                                    statusOnError: { code: InternalServerError }
                    - name: envoy.filters.http.router
                      typedConfig:
                        '@type': type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
                        suppressEnvoyHeaders: true
                  httpProtocolOptions:
                    acceptHttp10: true
                    enableTrailers: true
                    ignoreHttp11Upgrade:
                      - safeRegex:
                          regex: (?i)([^w]|w[^e]|we[^b]|web[^s]).*
                      - safeRegex:
                          regex: (?i)w(eb?)?|websocket.+
                  localReplyConfig:
                    mappers:
                      - body: { inlineString: '' }
                        filter:
                          andFilter:
                            filters:
                              - responseFlagFilter:
                                  flags: [ UH, UT, LR, UR, UF, UC, UO, URX, SI, UPE, NC, DF ]
                              - headerFilter:
                                  header:
                                    name: :method
                                    stringMatch: { exact: HEAD }
                        statusCode: 500
                      - body:
                          inlineString: '{"message":"The API did not answer.","code":500,"reason":"upstream_error"}'
                        bodyFormatOverride:
                          contentType: application/json
                          textFormatSource: { inlineString: '%LOCAL_REPLY_BODY%' }
                        filter:
                          responseFlagFilter:
                            flags: [ UH, UT, LR, UR, UF, UC, UO, URX, SI, UPE, NC, DF ]
                        statusCode: 500
                  normalizePath: true
                  pathWithEscapedSlashesAction: KEEP_UNCHANGED
                  rds:
                    configSource:
                      ads: {}
                      resourceApiVersion: V3
                    routeConfigName: tollgate/tollgate/http
                  serverHeaderTransformation: PASS_THROUGH
                  statPrefix: http-10080
                  useRemoteAddress: true
            name: tollgate/tollgate/http
          maxConnectionsToAcceptPerSocketEvent: 1
          name: tollgate/tollgate/http
          perConnectionBufferLimitBytes: 1048576
      routes:
        - ignorePortInHostMatching: true
          name: tollgate/tollgate/http
          virtualHosts:
            - domains: [ '*' ]
              metadata:
                filterMetadata:
                  envoy-gateway:
                    resources:
                      - kind: Gateway
                        name: tollgate
                        namespace: tollgate
                        sectionName: http
              name: tollgate/tollgate/http/*
              routes:
                - match:
                    safeRegex:
                      regex: /v1/[^/]+/tokens(/.*)?
                  metadata:
                    filterMetadata:
                      envoy-gateway:
                        resources:
                          - { kind: HTTPRoute, name: api, namespace: tollgate }
                  name: httproute/tollgate/api/rule/0/match/0/*
                  route:
                    cluster: httproute/tollgate/api/rule/0
                    idleTimeout: 3600s
                    timeout: 120s
                    upgradeConfigs:
                      - { upgradeType: websocket }
                  typedPerFilterConfig:
                    envoy.filters.http.ext_authz/securitypolicy/tollgate/tollgate:
                      '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                      checkSettings: {}
                - match: { prefix: / }
                  metadata:
                    filterMetadata:
                      envoy-gateway:
                        resources:
                          - { kind: HTTPRoute, name: api, namespace: tollgate }
                  name: httproute/tollgate/api/rule/1/match/0/*
                  route:
                    cluster: httproute/tollgate/api/rule/1
                    idleTimeout: 0s
                    timeout: 0s
                    upgradeConfigs:
                      - { upgradeType: websocket }
                  typedPerFilterConfig:
                    envoy.filters.http.ext_authz/securitypolicy/tollgate/tollgate:
                      '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                      checkSettings: {}
      clusters:
        - loadAssignment:
            clusterName: httproute/tollgate/api/rule/0
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.2, portValue: 9003 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: httproute/tollgate/api/rule/0/backend/0 }
                metadata:
                  filterMetadata:
                    envoy-gateway:
                      resources:
                        - kind: Service
                          name: tollgate
                          namespace: tollgate
                          sectionName: '9003'
          circuitBreakers:
            thresholds:
              - { maxRetries: 1024 }
          commonLbConfig: {}
          connectTimeout: 10s
          dnsLookupFamily: V4_PREFERRED
          edsClusterConfig:
            edsConfig:
              ads: {}
              resourceApiVersion: V3
            serviceName: httproute/tollgate/api/rule/0
          ignoreHealthOnHostRemoval: true
          loadBalancingPolicy:
            policies:
              - typedExtensionConfig:
                  name: envoy.load_balancing_policies.least_request
                  typedConfig:
                    '@type': type.googleapis.com/envoy.extensions.load_balancing_policies.least_request.v3.LeastRequest
                    localityLbConfig:
                      localityWeightedLbConfig: {}
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: HTTPRoute, name: api, namespace: tollgate }
          name: httproute/tollgate/api/rule/0
          perConnectionBufferLimitBytes: 32768
          type: EDS
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              explicitHttpConfig:
                httpProtocolOptions: { acceptHttp10: true, enableTrailers: true }
        - loadAssignment:
            clusterName: httproute/tollgate/api/rule/1
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.1, portValue: 8200 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: httproute/tollgate/api/rule/1/backend/0 }
                metadata:
                  filterMetadata:
                    envoy-gateway:
                      resources:
                        - kind: Service
                          name: api
                          namespace: tollgate
                          sectionName: '8200'
          circuitBreakers:
            thresholds:
              - { maxRetries: 1024 }
          commonLbConfig: {}
          connectTimeout: 10s
          dnsLookupFamily: V4_PREFERRED
          edsClusterConfig:
            edsConfig:
              ads: {}
              resourceApiVersion: V3
            serviceName: httproute/tollgate/api/rule/1
          ignoreHealthOnHostRemoval: true
          loadBalancingPolicy:
            policies:
              - typedExtensionConfig:
                  name: envoy.load_balancing_policies.least_request
                  typedConfig:
                    '@type': type.googleapis.com/envoy.extensions.load_balancing_policies.least_request.v3.LeastRequest
                    localityLbConfig:
                      localityWeightedLbConfig: {}
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: HTTPRoute, name: api, namespace: tollgate }
          name: httproute/tollgate/api/rule/1
          perConnectionBufferLimitBytes: 32768
          type: EDS
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              explicitHttpConfig:
                httpProtocolOptions: { acceptHttp10: true, enableTrailers: true }
        - loadAssignment:
            clusterName: securitypolicy/tollgate/tollgate/extauth/0
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.2, portValue: 9001 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: securitypolicy/tollgate/tollgate/extauth/0/backend/0 }
                metadata:
                  filterMetadata:
                    envoy-gateway:
                      resources:
                        - kind: Service
                          name: tollgate
                          namespace: tollgate
                          sectionName: '9001'
          circuitBreakers:
            thresholds:
              - maxConnections: 16384
                maxPendingRequests: 16384
                maxRequests: 16384
                maxRetries: 16384
          commonLbConfig: {}
          connectTimeout: 10s
          dnsLookupFamily: V4_PREFERRED
          edsClusterConfig:
            edsConfig:
              ads: {}
              resourceApiVersion: V3
            serviceName: securitypolicy/tollgate/tollgate/extauth/0
          ignoreHealthOnHostRemoval: true
          loadBalancingPolicy:
            policies:
              - typedExtensionConfig:
                  name: envoy.load_balancing_policies.least_request
                  typedConfig:
                    '@type': type.googleapis.com/envoy.extensions.load_balancing_policies.least_request.v3.LeastRequest
                    localityLbConfig:
                      localityWeightedLbConfig: {}
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: SecurityPolicy, name: tollgate, namespace: tollgate }
          name: securitypolicy/tollgate/tollgate/extauth/0
          perConnectionBufferLimitBytes: 32768
          type: EDS
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              commonHttpProtocolOptions: { maxRequestsPerConnection: 900 }
              explicitHttpConfig:
                http2ProtocolOptions: { initialConnectionWindowSize: 1048576, initialStreamWindowSize: 65536 }
        - loadAssignment:
            clusterName: tollgate_rewrite
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: tollgate.tollgate.svc.cluster.local, portValue: 9002 }
          circuitBreakers:
            thresholds:
              - maxConnections: 16384
                maxPendingRequests: 16384
                maxRequests: 16384
                maxRetries: 16384
          connectTimeout: 2s
          dnsLookupFamily: V4_PREFERRED
          name: tollgate_rewrite
          type: STRICT_DNS
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              commonHttpProtocolOptions: { maxRequestsPerConnection: 900 }
              explicitHttpConfig:
                http2ProtocolOptions:
                  connectionKeepalive: { interval: 5s, timeout: 10s }
                  initialStreamWindowSize: 1048576
                  maxConcurrentStreams: 1
  problems: []
variants:
  without ClientTrafficPolicy tollgate:
    digest: 744662188871983b45cca4c7b0fb804f6549d96cf8b761595c8e8c913d61f83d
    patch:
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpProtocolOptions
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/mergeSlashes
        value: true
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/commonHttpProtocolOptions/headersWithUnderscoresAction
        value: REJECT_REQUEST
      - op: replace
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/http2ProtocolOptions/initialStreamWindowSize
        value: 65536
      - op: replace
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/pathWithEscapedSlashesAction
        value: UNESCAPE_AND_REDIRECT
      - op: replace
        path: /proxies/front/listeners/0/perConnectionBufferLimitBytes
        value: 32768
      - op: remove
        path: /proxies/front/clusters/0/typedExtensionProtocolOptions
      - op: remove
        path: /proxies/front/clusters/1/typedExtensionProtocolOptions
  without EnvoyPatchPolicy tollgate:
    digest: 062dca4bd3f900df33d9372a16c4d56bdf459ae9de7b0b6140881a04b8287f2e
    patch:
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/localReplyConfig
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0/typedConfig/statusOnError
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0/typedConfig/grpcService/initialMetadata
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0/typedConfig/withRequestBody/allowPartialMessage
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0/typedConfig/withRequestBody/packAsBytes
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/1
      - { op: remove, path: /proxies/front/clusters/3 }
  without EnvoyProxy tollgate:
    digest: ded77b005e05abe4d9ed55ab933517408f2ef74278e80bd9d361daf825871604
    patch:
      - op: remove
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/authority
      - op: remove
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/caller
      - op: remove
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/request_id
      - op: remove
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_app
      - op: remove
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_reason
      - op: remove
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_route
      - op: remove
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_token
      - op: remove
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_verdict
      - op: add
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/:authority
        value: '%REQ(:AUTHORITY)%'
      - op: add
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/connection_termination_details
        value: '%CONNECTION_TERMINATION_DETAILS%'
      - op: add
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/downstream_local_address
        value: '%DOWNSTREAM_LOCAL_ADDRESS%'
      - op: add
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/downstream_remote_address
        value: '%DOWNSTREAM_REMOTE_ADDRESS%'
      - op: add
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/protocol
        value: '%PROTOCOL%'
      - op: add
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/requested_server_name
        value: '%REQUESTED_SERVER_NAME%'
      - op: add
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/upstream_cluster
        value: '%UPSTREAM_CLUSTER%'
      - op: add
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/upstream_local_address
        value: '%UPSTREAM_LOCAL_ADDRESS%'
      - op: add
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/upstream_transport_failure_reason
        value: '%UPSTREAM_TRANSPORT_FAILURE_REASON%'
      - op: add
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/user-agent
        value: '%REQ(USER-AGENT)%'
      - op: add
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/x-envoy-origin-path
        value: '%REQ(X-ENVOY-ORIGINAL-PATH?:PATH)%'
      - op: add
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/x-envoy-upstream-service-time
        value: '%RESP(X-ENVOY-UPSTREAM-SERVICE-TIME)%'
      - op: add
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/x-forwarded-for
        value: '%REQ(X-FORWARDED-FOR)%'
      - op: add
        path: /proxies/front/listeners/0/accessLog/0/typedConfig/logFormat/jsonFormat/x-request-id
        value: '%REQ(X-REQUEST-ID)%'
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/authority
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/caller
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/request_id
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_app
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_reason
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_route
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_token
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_verdict
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/:authority
        value: '%REQ(:AUTHORITY)%'
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/connection_termination_details
        value: '%CONNECTION_TERMINATION_DETAILS%'
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/downstream_local_address
        value: '%DOWNSTREAM_LOCAL_ADDRESS%'
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/downstream_remote_address
        value: '%DOWNSTREAM_REMOTE_ADDRESS%'
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/protocol
        value: '%PROTOCOL%'
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/requested_server_name
        value: '%REQUESTED_SERVER_NAME%'
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/upstream_cluster
        value: '%UPSTREAM_CLUSTER%'
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/upstream_local_address
        value: '%UPSTREAM_LOCAL_ADDRESS%'
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/upstream_transport_failure_reason
        value: '%UPSTREAM_TRANSPORT_FAILURE_REASON%'
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/user-agent
        value: '%REQ(USER-AGENT)%'
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/x-envoy-origin-path
        value: '%REQ(X-ENVOY-ORIGINAL-PATH?:PATH)%'
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/x-envoy-upstream-service-time
        value: '%RESP(X-ENVOY-UPSTREAM-SERVICE-TIME)%'
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/x-forwarded-for
        value: '%REQ(X-FORWARDED-FOR)%'
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/x-request-id
        value: '%REQ(X-REQUEST-ID)%'
  without SecurityPolicy tollgate:
    digest: 4e5f6cc476c069408506f4d7f85a638d90b518313d6d90a5bc2b7fe41158c7e4
    patch:
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0
      - op: remove
        path: /proxies/front/routes/0/virtualHosts/0/routes/0/typedPerFilterConfig
      - op: remove
        path: /proxies/front/routes/0/virtualHosts/0/routes/1/typedPerFilterConfig
      - { op: remove, path: /proxies/front/clusters/2 }
  without Gateway tollgate:
    digest: 89463a6ea0afe7694d2d305144032bbb3da3242f531a24d79933d33ab4b483aa
    patch:
      - { op: remove, path: /proxies/front/listeners/0 }
      - { op: remove, path: /proxies/front/routes/0 }
      - { op: remove, path: /proxies/front/clusters/0 }
      - { op: remove, path: /proxies/front/clusters/0 }
      - { op: remove, path: /proxies/front/clusters/0 }
      - { op: remove, path: /proxies/front/clusters/0 }
  without HTTPRoute api:
    digest: 21c41f935230fb953a41eac4f8762adfaf8041bea1605f101b04e2c7124be443
    patch:
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0
      - { op: remove, path: /proxies/front/routes/0/virtualHosts }
      - { op: remove, path: /proxies/front/clusters/0 }
      - { op: remove, path: /proxies/front/clusters/0 }
      - { op: remove, path: /proxies/front/clusters/0 }
  with another route:
    digest: 44f8d431db14eca2319de8c449ce1fe25461e0c296a03b822b0bfaf4a95f9567
    patch:
      - op: add
        path: /proxies/front/routes/0/virtualHosts/0/routes/1
        value:
          match: { pathSeparatedPrefix: /v1/shop/indices }
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: HTTPRoute, name: own, namespace: tollgate }
          name: httproute/tollgate/own/rule/0/match/0/*
          route:
            cluster: httproute/tollgate/own/rule/0
            upgradeConfigs:
              - { upgradeType: websocket }
          typedPerFilterConfig:
            envoy.filters.http.ext_authz/securitypolicy/tollgate/tollgate:
              '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
              checkSettings: {}
      - op: add
        path: /proxies/front/clusters/2
        value:
          loadAssignment:
            clusterName: httproute/tollgate/own/rule/0
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.1, portValue: 8200 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: httproute/tollgate/own/rule/0/backend/0 }
                metadata:
                  filterMetadata:
                    envoy-gateway:
                      resources:
                        - kind: Service
                          name: api
                          namespace: tollgate
                          sectionName: '8200'
          circuitBreakers:
            thresholds:
              - { maxRetries: 1024 }
          commonLbConfig: {}
          connectTimeout: 10s
          dnsLookupFamily: V4_PREFERRED
          edsClusterConfig:
            edsConfig:
              ads: {}
              resourceApiVersion: V3
            serviceName: httproute/tollgate/own/rule/0
          ignoreHealthOnHostRemoval: true
          loadBalancingPolicy:
            policies:
              - typedExtensionConfig:
                  name: envoy.load_balancing_policies.least_request
                  typedConfig:
                    '@type': type.googleapis.com/envoy.extensions.load_balancing_policies.least_request.v3.LeastRequest
                    localityLbConfig:
                      localityWeightedLbConfig: {}
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: HTTPRoute, name: own, namespace: tollgate }
          name: httproute/tollgate/own/rule/0
          perConnectionBufferLimitBytes: 32768
          type: EDS
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              explicitHttpConfig:
                httpProtocolOptions: { acceptHttp10: true, enableTrailers: true }
  with a route that has its own SecurityPolicy:
    digest: 303e74ce09f112088e93e5962a65e7bae2957c84fef2778f1d74033b7a0fd62c
    patch:
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0
        value:
          name: envoy.filters.http.cors
          typedConfig:
            '@type': type.googleapis.com/envoy.extensions.filters.http.cors.v3.Cors
      - op: add
        path: /proxies/front/routes/0/virtualHosts/0/routes/1
        value:
          match: { pathSeparatedPrefix: /v1/shop/indices }
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: HTTPRoute, name: own, namespace: tollgate }
          name: httproute/tollgate/own/rule/0/match/0/*
          route:
            cluster: httproute/tollgate/own/rule/0
            upgradeConfigs:
              - { upgradeType: websocket }
          typedPerFilterConfig:
            envoy.filters.http.cors:
              '@type': type.googleapis.com/envoy.extensions.filters.http.cors.v3.CorsPolicy
              allowCredentials: false
              allowOriginStringMatch:
                - { exact: https://shop.example }
              forwardNotMatchingPreflights: false
      - op: add
        path: /proxies/front/clusters/2
        value:
          loadAssignment:
            clusterName: httproute/tollgate/own/rule/0
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.1, portValue: 8200 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: httproute/tollgate/own/rule/0/backend/0 }
                metadata:
                  filterMetadata:
                    envoy-gateway:
                      resources:
                        - kind: Service
                          name: api
                          namespace: tollgate
                          sectionName: '8200'
          circuitBreakers:
            thresholds:
              - { maxRetries: 1024 }
          commonLbConfig: {}
          connectTimeout: 10s
          dnsLookupFamily: V4_PREFERRED
          edsClusterConfig:
            edsConfig:
              ads: {}
              resourceApiVersion: V3
            serviceName: httproute/tollgate/own/rule/0
          ignoreHealthOnHostRemoval: true
          loadBalancingPolicy:
            policies:
              - typedExtensionConfig:
                  name: envoy.load_balancing_policies.least_request
                  typedConfig:
                    '@type': type.googleapis.com/envoy.extensions.load_balancing_policies.least_request.v3.LeastRequest
                    localityLbConfig:
                      localityWeightedLbConfig: {}
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: HTTPRoute, name: own, namespace: tollgate }
          name: httproute/tollgate/own/rule/0
          perConnectionBufferLimitBytes: 32768
          type: EDS
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              explicitHttpConfig:
                httpProtocolOptions: { acceptHttp10: true, enableTrailers: true }
  with a route that has its own EnvoyExtensionPolicy:
    digest: 4af2233d0f73e057f14358a8fd87eaff7d189515f1d0f2aeb7849fef80d0ff60
    patch:
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/1
        value:
          disabled: true
          name: envoy.filters.http.lua/envoyextensionpolicy/tollgate/own/lua/0
          typedConfig:
            '@type': type.googleapis.com/envoy.extensions.filters.http.lua.v3.Lua
            defaultSourceCode: { inlineString: function envoy_on_request() end }
      - op: add
        path: /proxies/front/routes/0/virtualHosts/0/routes/1
        value:
          match: { pathSeparatedPrefix: /v1/shop/indices }
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: HTTPRoute, name: own, namespace: tollgate }
          name: httproute/tollgate/own/rule/0/match/0/*
          route:
            cluster: httproute/tollgate/own/rule/0
            upgradeConfigs:
              - { upgradeType: websocket }
          typedPerFilterConfig:
            envoy.filters.http.ext_authz/securitypolicy/tollgate/tollgate:
              '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
              checkSettings: {}
            envoy.filters.http.lua/envoyextensionpolicy/tollgate/own/lua/0:
              '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
              config: {}
      - op: add
        path: /proxies/front/clusters/2
        value:
          loadAssignment:
            clusterName: httproute/tollgate/own/rule/0
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.1, portValue: 8200 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: httproute/tollgate/own/rule/0/backend/0 }
                metadata:
                  filterMetadata:
                    envoy-gateway:
                      resources:
                        - kind: Service
                          name: api
                          namespace: tollgate
                          sectionName: '8200'
          circuitBreakers:
            thresholds:
              - { maxRetries: 1024 }
          commonLbConfig: {}
          connectTimeout: 10s
          dnsLookupFamily: V4_PREFERRED
          edsClusterConfig:
            edsConfig:
              ads: {}
              resourceApiVersion: V3
            serviceName: httproute/tollgate/own/rule/0
          ignoreHealthOnHostRemoval: true
          loadBalancingPolicy:
            policies:
              - typedExtensionConfig:
                  name: envoy.load_balancing_policies.least_request
                  typedConfig:
                    '@type': type.googleapis.com/envoy.extensions.load_balancing_policies.least_request.v3.LeastRequest
                    localityLbConfig:
                      localityWeightedLbConfig: {}
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: HTTPRoute, name: own, namespace: tollgate }
          name: httproute/tollgate/own/rule/0
          perConnectionBufferLimitBytes: 32768
          type: EDS
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              explicitHttpConfig:
                httpProtocolOptions: { acceptHttp10: true, enableTrailers: true }
  with a route that has both of its own:
    digest: 6c7aecf282a3a6a734605d8ba1dc3fe7e5c2a987048b24e2cc5869af190a1074
    patch:
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0
        value:
          name: envoy.filters.http.cors
          typedConfig:
            '@type': type.googleapis.com/envoy.extensions.filters.http.cors.v3.Cors
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/2
        value:
          disabled: true
          name: envoy.filters.http.lua/envoyextensionpolicy/tollgate/own/lua/0
          typedConfig:
            '@type': type.googleapis.com/envoy.extensions.filters.http.lua.v3.Lua
            defaultSourceCode: { inlineString: function envoy_on_request() end }
      - op: add
        path: /proxies/front/routes/0/virtualHosts/0/routes/1
        value:
          match: { pathSeparatedPrefix: /v1/shop/indices }
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: HTTPRoute, name: own, namespace: tollgate }
          name: httproute/tollgate/own/rule/0/match/0/*
          route:
            cluster: httproute/tollgate/own/rule/0
            upgradeConfigs:
              - { upgradeType: websocket }
          typedPerFilterConfig:
            envoy.filters.http.cors:
              '@type': type.googleapis.com/envoy.extensions.filters.http.cors.v3.CorsPolicy
              allowCredentials: false
              allowOriginStringMatch:
                - { exact: https://shop.example }
              forwardNotMatchingPreflights: false
            envoy.filters.http.lua/envoyextensionpolicy/tollgate/own/lua/0:
              '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
              config: {}
      - op: add
        path: /proxies/front/clusters/2
        value:
          loadAssignment:
            clusterName: httproute/tollgate/own/rule/0
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.1, portValue: 8200 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: httproute/tollgate/own/rule/0/backend/0 }
                metadata:
                  filterMetadata:
                    envoy-gateway:
                      resources:
                        - kind: Service
                          name: api
                          namespace: tollgate
                          sectionName: '8200'
          circuitBreakers:
            thresholds:
              - { maxRetries: 1024 }
          commonLbConfig: {}
          connectTimeout: 10s
          dnsLookupFamily: V4_PREFERRED
          edsClusterConfig:
            edsConfig:
              ads: {}
              resourceApiVersion: V3
            serviceName: httproute/tollgate/own/rule/0
          ignoreHealthOnHostRemoval: true
          loadBalancingPolicy:
            policies:
              - typedExtensionConfig:
                  name: envoy.load_balancing_policies.least_request
                  typedConfig:
                    '@type': type.googleapis.com/envoy.extensions.load_balancing_policies.least_request.v3.LeastRequest
                    localityLbConfig:
                      localityWeightedLbConfig: {}
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: HTTPRoute, name: own, namespace: tollgate }
          name: httproute/tollgate/own/rule/0
          perConnectionBufferLimitBytes: 32768
          type: EDS
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              explicitHttpConfig:
                httpProtocolOptions: { acceptHttp10: true, enableTrailers: true }
  with a route that merges both of its own:
    digest: 68e0c417cce1585794429e6fe6e347cc9ce558b753d73f3920caf945dc4ae0c2
    patch:
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0
        value:
          name: envoy.filters.http.cors
          typedConfig:
            '@type': type.googleapis.com/envoy.extensions.filters.http.cors.v3.Cors
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/2
        value:
          disabled: true
          name: envoy.filters.http.lua/envoyextensionpolicy/tollgate/own/lua/0
          typedConfig:
            '@type': type.googleapis.com/envoy.extensions.filters.http.lua.v3.Lua
            defaultSourceCode: { inlineString: function envoy_on_request() end }
      - op: add
        path: /proxies/front/routes/0/virtualHosts/0/routes/1
        value:
          match: { pathSeparatedPrefix: /v1/shop/indices }
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: HTTPRoute, name: own, namespace: tollgate }
          name: httproute/tollgate/own/rule/0/match/0/*
          route:
            cluster: httproute/tollgate/own/rule/0
            upgradeConfigs:
              - { upgradeType: websocket }
          typedPerFilterConfig:
            envoy.filters.http.cors:
              '@type': type.googleapis.com/envoy.extensions.filters.http.cors.v3.CorsPolicy
              allowCredentials: false
              allowOriginStringMatch:
                - { exact: https://shop.example }
              forwardNotMatchingPreflights: false
            envoy.filters.http.ext_authz/securitypolicy/tollgate/tollgate:
              '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
              checkSettings: {}
            envoy.filters.http.lua/envoyextensionpolicy/tollgate/own/lua/0:
              '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
              config: {}
      - op: add
        path: /proxies/front/clusters/2
        value:
          loadAssignment:
            clusterName: httproute/tollgate/own/rule/0
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.1, portValue: 8200 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: httproute/tollgate/own/rule/0/backend/0 }
                metadata:
                  filterMetadata:
                    envoy-gateway:
                      resources:
                        - kind: Service
                          name: api
                          namespace: tollgate
                          sectionName: '8200'
          circuitBreakers:
            thresholds:
              - { maxRetries: 1024 }
          commonLbConfig: {}
          connectTimeout: 10s
          dnsLookupFamily: V4_PREFERRED
          edsClusterConfig:
            edsConfig:
              ads: {}
              resourceApiVersion: V3
            serviceName: httproute/tollgate/own/rule/0
          ignoreHealthOnHostRemoval: true
          loadBalancingPolicy:
            policies:
              - typedExtensionConfig:
                  name: envoy.load_balancing_policies.least_request
                  typedConfig:
                    '@type': type.googleapis.com/envoy.extensions.load_balancing_policies.least_request.v3.LeastRequest
                    localityLbConfig:
                      localityWeightedLbConfig: {}
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: HTTPRoute, name: own, namespace: tollgate }
          name: httproute/tollgate/own/rule/0
          perConnectionBufferLimitBytes: 32768
          type: EDS
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              explicitHttpConfig:
                httpProtocolOptions: { acceptHttp10: true, enableTrailers: true }
  when the filter's patch misses:
    digest: 78804d97c8783df304b4d1a3a93eeb1ba2e46e1155fa5d4241c79f096978797b
    patch:
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0/typedConfig/grpcService/initialMetadata
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/1
      - { op: remove, path: /proxies/front/clusters/3 }
