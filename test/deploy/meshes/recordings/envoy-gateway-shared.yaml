# Written by npm run record:meshes.
digest: dfaafcf6e51bc53694312ac79ec0a196091dc8302652a23f545567c47c451eba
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
                    :authority: '%REQ(:AUTHORITY)%'
                    bytes_received: '%BYTES_RECEIVED%'
                    bytes_sent: '%BYTES_SENT%'
                    connection_termination_details: '%CONNECTION_TERMINATION_DETAILS%'
                    downstream_local_address: '%DOWNSTREAM_LOCAL_ADDRESS%'
                    downstream_remote_address: '%DOWNSTREAM_REMOTE_ADDRESS%'
                    duration: '%DURATION%'
                    method: '%REQ(:METHOD)%'
                    protocol: '%PROTOCOL%'
                    requested_server_name: '%REQUESTED_SERVER_NAME%'
                    response_code: '%RESPONSE_CODE%'
                    response_code_details: '%RESPONSE_CODE_DETAILS%'
                    response_flags: '%RESPONSE_FLAGS%'
                    route_name: '%ROUTE_NAME%'
                    start_time: '%START_TIME%'
                    upstream_cluster: '%UPSTREAM_CLUSTER%'
                    upstream_host: '%UPSTREAM_HOST%'
                    upstream_local_address: '%UPSTREAM_LOCAL_ADDRESS%'
                    upstream_transport_failure_reason: '%UPSTREAM_TRANSPORT_FAILURE_REASON%'
                    user-agent: '%REQ(USER-AGENT)%'
                    x-envoy-origin-path: '%REQ(X-ENVOY-ORIGINAL-PATH?:PATH)%'
                    x-envoy-upstream-service-time: '%RESP(X-ENVOY-UPSTREAM-SERVICE-TIME)%'
                    x-forwarded-for: '%REQ(X-FORWARDED-FOR)%'
                    x-request-id: '%REQ(X-REQUEST-ID)%'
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
                            :authority: '%REQ(:AUTHORITY)%'
                            bytes_received: '%BYTES_RECEIVED%'
                            bytes_sent: '%BYTES_SENT%'
                            connection_termination_details: '%CONNECTION_TERMINATION_DETAILS%'
                            downstream_local_address: '%DOWNSTREAM_LOCAL_ADDRESS%'
                            downstream_remote_address: '%DOWNSTREAM_REMOTE_ADDRESS%'
                            duration: '%DURATION%'
                            method: '%REQ(:METHOD)%'
                            protocol: '%PROTOCOL%'
                            requested_server_name: '%REQUESTED_SERVER_NAME%'
                            response_code: '%RESPONSE_CODE%'
                            response_code_details: '%RESPONSE_CODE_DETAILS%'
                            response_flags: '%RESPONSE_FLAGS%'
                            route_name: '%ROUTE_NAME%'
                            start_time: '%START_TIME%'
                            upstream_cluster: '%UPSTREAM_CLUSTER%'
                            upstream_host: '%UPSTREAM_HOST%'
                            upstream_local_address: '%UPSTREAM_LOCAL_ADDRESS%'
                            upstream_transport_failure_reason: '%UPSTREAM_TRANSPORT_FAILURE_REASON%'
                            user-agent: '%REQ(USER-AGENT)%'
                            x-envoy-origin-path: '%REQ(X-ENVOY-ORIGINAL-PATH?:PATH)%'
                            x-envoy-upstream-service-time: '%RESP(X-ENVOY-UPSTREAM-SERVICE-TIME)%'
                            x-forwarded-for: '%REQ(X-FORWARDED-FOR)%'
                            x-request-id: '%REQ(X-REQUEST-ID)%'
                        path: /dev/stdout
                  commonHttpProtocolOptions: { headersWithUnderscoresAction: REJECT_REQUEST }
                  http2ProtocolOptions:
                    initialConnectionWindowSize: 1048576
                    initialStreamWindowSize: 65536
                    maxConcurrentStreams: 100
                  httpFilters:
                    - disabled: true
                      name: envoy.filters.http.ext_authz/securitypolicy/shop/tollgate-api
                      typedConfig:
                        '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                        grpcService:
                          envoyGrpc:
                            authority: tollgate.tollgate:9001
                            clusterName: securitypolicy/shop/tollgate-api/extauth/0
                          retryPolicy:
                            numRetries: 4
                            retryBackOff: { baseInterval: 0.025s, maxInterval: 300s }
                            retryOn: connect-failure,refused-stream
                          timeout: 2s
                        statusOnError: { code: InternalServerError }
                        transportApiVersion: V3
                        withRequestBody: { maxRequestBytes: 8388608 }
                    - disabled: true
                      name: envoy.filters.http.ext_proc/envoyextensionpolicy/shop/tollgate-api/extproc/0
                      typedConfig:
                        '@type': type.googleapis.com/envoy.extensions.filters.http.ext_proc.v3.ExternalProcessor
                        grpcService:
                          envoyGrpc:
                            authority: tollgate.tollgate:9002
                            clusterName: envoyextensionpolicy/shop/tollgate-api/extproc/0
                          retryPolicy:
                            numRetries: 4
                            retryBackOff: { baseInterval: 0.025s, maxInterval: 300s }
                            retryOn: connect-failure,refused-stream
                          timeout: 10s
                        messageTimeout: 10s
                        metadataOptions:
                          forwardingNamespaces:
                            untyped: [ envoy.filters.http.ext_authz ]
                        processingMode:
                          requestHeaderMode: SEND
                          requestTrailerMode: SKIP
                          responseBodyMode: FULL_DUPLEX_STREAMED
                          responseHeaderMode: SEND
                          responseTrailerMode: SEND
                        requestAttributes: [ xds.route_name ]
                        statusOnError: { code: InternalServerError }
                    - name: envoy.filters.http.router
                      typedConfig:
                        '@type': type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
                        suppressEnvoyHeaders: true
                  mergeSlashes: true
                  normalizePath: true
                  pathWithEscapedSlashesAction: UNESCAPE_AND_REDIRECT
                  rds:
                    configSource:
                      ads: {}
                      resourceApiVersion: V3
                    routeConfigName: infra/public/http
                  serverHeaderTransformation: PASS_THROUGH
                  statPrefix: http-10080
                  useRemoteAddress: true
            name: infra/public/http
          maxConnectionsToAcceptPerSocketEvent: 1
          name: infra/public/http
          perConnectionBufferLimitBytes: 32768
      routes:
        - ignorePortInHostMatching: true
          name: infra/public/http
          virtualHosts:
            - domains: [ api.example ]
              metadata:
                filterMetadata:
                  envoy-gateway:
                    resources:
                      - kind: Gateway
                        name: public
                        namespace: infra
                        sectionName: http
              name: infra/public/http/api_example
              routes:
                - match:
                    safeRegex:
                      regex: /v1/[^/]+/tokens(/.*)?
                  metadata:
                    filterMetadata:
                      envoy-gateway:
                        resources:
                          - { kind: HTTPRoute, name: tollgate-api, namespace: shop }
                  name: httproute/shop/tollgate-api/rule/0/match/0/api_example
                  route:
                    cluster: httproute/shop/tollgate-api/rule/0
                    idleTimeout: 3600s
                    timeout: 120s
                    upgradeConfigs:
                      - { upgradeType: websocket }
                  typedPerFilterConfig:
                    envoy.filters.http.ext_authz/securitypolicy/shop/tollgate-api:
                      '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                      checkSettings:
                        contextExtensions: { tollgate-rewrite: prove }
                    envoy.filters.http.ext_proc/envoyextensionpolicy/shop/tollgate-api/extproc/0:
                      '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
                      config: {}
                - match: { prefix: / }
                  metadata:
                    filterMetadata:
                      envoy-gateway:
                        resources:
                          - { kind: HTTPRoute, name: api, namespace: shop }
                  name: httproute/shop/api/rule/0/match/0/api_example
                  route:
                    cluster: httproute/shop/api/rule/0
                    upgradeConfigs:
                      - { upgradeType: websocket }
                  typedPerFilterConfig:
                    envoy.filters.http.ext_authz/securitypolicy/shop/tollgate-api:
                      '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                      checkSettings:
                        contextExtensions: { tollgate-rewrite: prove }
                    envoy.filters.http.ext_proc/envoyextensionpolicy/shop/tollgate-api/extproc/0:
                      '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
                      config: {}
      clusters:
        - loadAssignment:
            clusterName: envoyextensionpolicy/shop/tollgate-api/extproc/0
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.2, portValue: 9002 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: envoyextensionpolicy/shop/tollgate-api/extproc/0/backend/0 }
                metadata:
                  filterMetadata:
                    envoy-gateway:
                      resources:
                        - kind: Service
                          name: tollgate
                          namespace: tollgate
                          sectionName: '9002'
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
            serviceName: envoyextensionpolicy/shop/tollgate-api/extproc/0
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
                  - kind: EnvoyExtensionPolicy
                    name: tollgate-api
                    namespace: shop
          name: envoyextensionpolicy/shop/tollgate-api/extproc/0
          perConnectionBufferLimitBytes: 1048576
          type: EDS
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              commonHttpProtocolOptions: { maxRequestsPerConnection: 900 }
              explicitHttpConfig:
                http2ProtocolOptions:
                  connectionKeepalive: { interval: 11s, timeout: 10s }
                  initialConnectionWindowSize: 1048576
                  initialStreamWindowSize: 1048576
                  maxConcurrentStreams: 1
        - loadAssignment:
            clusterName: httproute/shop/api/rule/0
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.1, portValue: 8200 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: httproute/shop/api/rule/0/backend/0 }
                metadata:
                  filterMetadata:
                    envoy-gateway:
                      resources:
                        - { kind: Service, name: api, namespace: shop, sectionName: '8200' }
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
            serviceName: httproute/shop/api/rule/0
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
                  - { kind: HTTPRoute, name: api, namespace: shop }
          name: httproute/shop/api/rule/0
          perConnectionBufferLimitBytes: 32768
          type: EDS
        - loadAssignment:
            clusterName: httproute/shop/tollgate-api/rule/0
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.2, portValue: 9003 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: httproute/shop/tollgate-api/rule/0/backend/0 }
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
            serviceName: httproute/shop/tollgate-api/rule/0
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
                  - { kind: HTTPRoute, name: tollgate-api, namespace: shop }
          name: httproute/shop/tollgate-api/rule/0
          perConnectionBufferLimitBytes: 32768
          type: EDS
        - loadAssignment:
            clusterName: securitypolicy/shop/tollgate-api/extauth/0
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.2, portValue: 9001 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: securitypolicy/shop/tollgate-api/extauth/0/backend/0 }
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
            serviceName: securitypolicy/shop/tollgate-api/extauth/0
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
                  - { kind: SecurityPolicy, name: tollgate-api, namespace: shop }
          name: securitypolicy/shop/tollgate-api/extauth/0
          perConnectionBufferLimitBytes: 32768
          type: EDS
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              commonHttpProtocolOptions: { maxRequestsPerConnection: 900 }
              explicitHttpConfig:
                http2ProtocolOptions: { initialConnectionWindowSize: 1048576, initialStreamWindowSize: 65536 }
  problems: []
variants:
  without NetworkPolicy tollgate-api.shop:
    digest: 1798b580fbeef1d467f7e5603136c300f6f54fcbc5d00ef3492e05e9e4369d9f
    patch: []
  without ReferenceGrant tollgate-api.shop:
    digest: e499066fdaf53a393f1b8813a1b8fe8d32473fcc767d83b6ad459843d8f7130e
    patch:
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0
      - op: remove
        path: /proxies/front/routes/0/virtualHosts/0/routes/0/route
      - op: remove
        path: /proxies/front/routes/0/virtualHosts/0/routes/0/typedPerFilterConfig
      - op: add
        path: /proxies/front/routes/0/virtualHosts/0/routes/0/directResponse
        value: { status: 500 }
      - op: remove
        path: /proxies/front/routes/0/virtualHosts/0/routes/1/route
      - op: remove
        path: /proxies/front/routes/0/virtualHosts/0/routes/1/typedPerFilterConfig
      - op: add
        path: /proxies/front/routes/0/virtualHosts/0/routes/1/directResponse
        value: { status: 500 }
      - { op: remove, path: /proxies/front/clusters/0 }
      - { op: remove, path: /proxies/front/clusters/0 }
      - { op: remove, path: /proxies/front/clusters/0 }
      - { op: remove, path: /proxies/front/clusters/0 }
      - op: add
        path: /problems/-
        value: 'Failed to process route rule 0 backendRef 0: Backend ref to Service tollgate/tollgate not permitted by any
          ReferenceGrant.'
      - op: add
        path: /problems/-
        value: 'ExtAuth: backend ref to Service tollgate/tollgate not permitted by any ReferenceGrant.'
      - op: add
        path: /problems/-
        value: 'ExtProc: backend ref to Service tollgate/tollgate not permitted by any ReferenceGrant.'
  without SecurityPolicy tollgate-api:
    digest: 64a4a11fe692314c44c2c9b9b691909b9fbd5b9b8cd9248238315f93837c3398
    patch:
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0
      - op: remove
        path: /proxies/front/routes/0/virtualHosts/0/routes/0/typedPerFilterConfig/envoy.filters.http.ext_authz~1securitypolicy~1shop~1tollgate-api
      - op: remove
        path: /proxies/front/routes/0/virtualHosts/0/routes/1/typedPerFilterConfig/envoy.filters.http.ext_authz~1securitypolicy~1shop~1tollgate-api
      - { op: remove, path: /proxies/front/clusters/3 }
  without EnvoyExtensionPolicy tollgate-api:
    digest: c57322536deb93e1b6e9ac90bfda3430b795f9f767b7f57f788d584d74523bdf
    patch:
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/1
      - op: remove
        path: /proxies/front/routes/0/virtualHosts/0/routes/0/typedPerFilterConfig/envoy.filters.http.ext_proc~1envoyextensionpolicy~1shop~1tollgate-api~1extproc~10
      - op: remove
        path: /proxies/front/routes/0/virtualHosts/0/routes/1/typedPerFilterConfig/envoy.filters.http.ext_proc~1envoyextensionpolicy~1shop~1tollgate-api~1extproc~10
      - { op: remove, path: /proxies/front/clusters/0 }
  without HTTPRoute tollgate-api:
    digest: eda02c15225b65bb7168f7e9e8eba5b78630c8472022de12cd28f003263c07a0
    patch:
      - op: remove
        path: /proxies/front/routes/0/virtualHosts/0/routes/0
      - { op: remove, path: /proxies/front/clusters/2 }
  with another route:
    digest: 9a1eaf33a4e273031abcf7330c91540608eece203b0b48747a8428140849cf29
    patch:
      - op: add
        path: /proxies/front/routes/0/virtualHosts/0/routes/1
        value:
          match: { pathSeparatedPrefix: /v1/shop/indices }
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: HTTPRoute, name: own, namespace: shop }
          name: httproute/shop/own/rule/0/match/0/api_example
          route:
            cluster: httproute/shop/own/rule/0
            upgradeConfigs:
              - { upgradeType: websocket }
      - op: add
        path: /proxies/front/clusters/2
        value:
          loadAssignment:
            clusterName: httproute/shop/own/rule/0
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.1, portValue: 8200 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: httproute/shop/own/rule/0/backend/0 }
                metadata:
                  filterMetadata:
                    envoy-gateway:
                      resources:
                        - { kind: Service, name: api, namespace: shop, sectionName: '8200' }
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
            serviceName: httproute/shop/own/rule/0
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
                  - { kind: HTTPRoute, name: own, namespace: shop }
          name: httproute/shop/own/rule/0
          perConnectionBufferLimitBytes: 32768
          type: EDS
