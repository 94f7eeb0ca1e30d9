# Written by npm run record:meshes.
digest: c68cd4094366ba04ab66c72d6fd13ba4c94f2fbfacb62bb8f36ab2924dbcd48b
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
                      name: envoy.filters.http.ext_authz/securitypolicy/shop/tollgate-api-8200
                      typedConfig:
                        '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                        grpcService:
                          envoyGrpc:
                            authority: tollgate.tollgate:9001
                            clusterName: securitypolicy/shop/tollgate-api-8200/extauth/0
                          retryPolicy:
                            numRetries: 4
                            retryBackOff: { baseInterval: 0.025s, maxInterval: 300s }
                            retryOn: connect-failure,refused-stream
                          timeout: 2s
                        statusOnError: { code: InternalServerError }
                        transportApiVersion: V3
                        withRequestBody: { maxRequestBytes: 8388608 }
                    - disabled: true
                      name: envoy.filters.http.ext_proc/envoyextensionpolicy/shop/tollgate-api-8200/extproc/0
                      typedConfig:
                        '@type': type.googleapis.com/envoy.extensions.filters.http.ext_proc.v3.ExternalProcessor
                        grpcService:
                          envoyGrpc:
                            authority: tollgate.tollgate:9002
                            clusterName: envoyextensionpolicy/shop/tollgate-api-8200/extproc/0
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
                  httpProtocolOptions:
                    acceptHttp10: true
                    enableTrailers: true
                    ignoreHttp11Upgrade:
                      - safeRegex:
                          regex: (?i)([^w]|w[^e]|we[^b]|web[^s]).*
                      - safeRegex:
                          regex: (?i)w(eb?)?|websocket.+
                  normalizePath: true
                  pathWithEscapedSlashesAction: KEEP_UNCHANGED
                  rds:
                    configSource:
                      ads: {}
                      resourceApiVersion: V3
                    routeConfigName: shop/tollgate-api-8200/http
                  serverHeaderTransformation: PASS_THROUGH
                  statPrefix: http-10080
                  useRemoteAddress: true
            name: shop/tollgate-api-8200/http
          maxConnectionsToAcceptPerSocketEvent: 1
          name: shop/tollgate-api-8200/http
          perConnectionBufferLimitBytes: 1048576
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
            socketAddress: { address: 0.0.0.0, portValue: 10443 }
          filterChains:
            - filters:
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
                        name: envoy.filters.http.ext_authz/securitypolicy/shop/tollgate-api-8200
                        typedConfig:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                          grpcService:
                            envoyGrpc:
                              authority: tollgate.tollgate:9001
                              clusterName: securitypolicy/shop/tollgate-api-8200/extauth/0
                            retryPolicy:
                              numRetries: 4
                              retryBackOff: { baseInterval: 0.025s, maxInterval: 300s }
                              retryOn: connect-failure,refused-stream
                            timeout: 2s
                          statusOnError: { code: InternalServerError }
                          transportApiVersion: V3
                          withRequestBody: { maxRequestBytes: 8388608 }
                      - disabled: true
                        name: envoy.filters.http.ext_proc/envoyextensionpolicy/shop/tollgate-api-8200/extproc/0
                        typedConfig:
                          '@type': type.googleapis.com/envoy.extensions.filters.http.ext_proc.v3.ExternalProcessor
                          grpcService:
                            envoyGrpc:
                              authority: tollgate.tollgate:9002
                              clusterName: envoyextensionpolicy/shop/tollgate-api-8200/extproc/0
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
                    httpProtocolOptions:
                      acceptHttp10: true
                      enableTrailers: true
                      ignoreHttp11Upgrade:
                        - safeRegex:
                            regex: (?i)([^w]|w[^e]|we[^b]|web[^s]).*
                        - safeRegex:
                            regex: (?i)w(eb?)?|websocket.+
                    normalizePath: true
                    pathWithEscapedSlashesAction: KEEP_UNCHANGED
                    rds:
                      configSource:
                        ads: {}
                        resourceApiVersion: V3
                      routeConfigName: shop/tollgate-api-8200/https
                    serverHeaderTransformation: PASS_THROUGH
                    statPrefix: https-10443
                    useRemoteAddress: true
              name: shop/tollgate-api-8200/https
              transportSocket:
                name: envoy.transport_sockets.tls
                typedConfig:
                  '@type': type.googleapis.com/envoy.extensions.transport_sockets.tls.v3.DownstreamTlsContext
                  commonTlsContext:
                    alpnProtocols: [ h2, http/1.1 ]
                    tlsCertificateSdsSecretConfigs:
                      - { name: shop/tls }
                    tlsParams:
                      tlsMaximumProtocolVersion: TLSv1_3
                      tlsMinimumProtocolVersion: TLSv1_2
                  disableStatefulSessionResumption: true
                  disableStatelessSessionResumption: true
          maxConnectionsToAcceptPerSocketEvent: 1
          name: shop/tollgate-api-8200/https
          perConnectionBufferLimitBytes: 1048576
      routes:
        - ignorePortInHostMatching: true
          name: shop/tollgate-api-8200/http
          virtualHosts:
            - domains: [ '*' ]
              metadata:
                filterMetadata:
                  envoy-gateway:
                    resources:
                      - kind: Gateway
                        name: tollgate-api-8200
                        namespace: shop
                        sectionName: http
              name: shop/tollgate-api-8200/http/*
              routes:
                - match:
                    safeRegex:
                      regex: /v1/[^/]+/tokens(/.*)?
                  metadata:
                    filterMetadata:
                      envoy-gateway:
                        resources:
                          - { kind: HTTPRoute, name: tollgate-api-8200, namespace: shop }
                  name: httproute/shop/tollgate-api-8200/rule/0/match/0/*
                  route:
                    cluster: httproute/shop/tollgate-api-8200/rule/0
                    idleTimeout: 3600s
                    timeout: 120s
                    upgradeConfigs:
                      - { upgradeType: websocket }
                  typedPerFilterConfig:
                    envoy.filters.http.ext_authz/securitypolicy/shop/tollgate-api-8200:
                      '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                      checkSettings:
                        contextExtensions: { tollgate-rewrite: prove }
                    envoy.filters.http.ext_proc/envoyextensionpolicy/shop/tollgate-api-8200/extproc/0:
                      '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
                      config: {}
                - match: { prefix: / }
                  metadata:
                    filterMetadata:
                      envoy-gateway:
                        resources:
                          - { kind: HTTPRoute, name: tollgate-api-8200, namespace: shop }
                  name: httproute/shop/tollgate-api-8200/rule/1/match/0/*
                  route:
                    cluster: httproute/shop/tollgate-api-8200/rule/1
                    idleTimeout: 0s
                    timeout: 0s
                    upgradeConfigs:
                      - { upgradeType: websocket }
                  typedPerFilterConfig:
                    envoy.filters.http.ext_authz/securitypolicy/shop/tollgate-api-8200:
                      '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                      checkSettings:
                        contextExtensions: { tollgate-rewrite: prove }
                    envoy.filters.http.ext_proc/envoyextensionpolicy/shop/tollgate-api-8200/extproc/0:
                      '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
                      config: {}
        - ignorePortInHostMatching: true
          name: shop/tollgate-api-8200/https
          virtualHosts:
            - domains: [ '*' ]
              metadata:
                filterMetadata:
                  envoy-gateway:
                    resources:
                      - kind: Gateway
                        name: tollgate-api-8200
                        namespace: shop
                        sectionName: https
              name: shop/tollgate-api-8200/https/*
              routes:
                - match:
                    safeRegex:
                      regex: /v1/[^/]+/tokens(/.*)?
                  metadata:
                    filterMetadata:
                      envoy-gateway:
                        resources:
                          - { kind: HTTPRoute, name: tollgate-api-8200, namespace: shop }
                  name: httproute/shop/tollgate-api-8200/rule/0/match/0/*
                  route:
                    cluster: httproute/shop/tollgate-api-8200/rule/0
                    idleTimeout: 3600s
                    timeout: 120s
                    upgradeConfigs:
                      - { upgradeType: websocket }
                  typedPerFilterConfig:
                    envoy.filters.http.ext_authz/securitypolicy/shop/tollgate-api-8200:
                      '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                      checkSettings:
                        contextExtensions: { tollgate-rewrite: prove }
                    envoy.filters.http.ext_proc/envoyextensionpolicy/shop/tollgate-api-8200/extproc/0:
                      '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
                      config: {}
                - match: { prefix: / }
                  metadata:
                    filterMetadata:
                      envoy-gateway:
                        resources:
                          - { kind: HTTPRoute, name: tollgate-api-8200, namespace: shop }
                  name: httproute/shop/tollgate-api-8200/rule/1/match/0/*
                  route:
                    cluster: httproute/shop/tollgate-api-8200/rule/1
                    idleTimeout: 0s
                    timeout: 0s
                    upgradeConfigs:
                      - { upgradeType: websocket }
                  typedPerFilterConfig:
                    envoy.filters.http.ext_authz/securitypolicy/shop/tollgate-api-8200:
                      '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                      checkSettings:
                        contextExtensions: { tollgate-rewrite: prove }
                    envoy.filters.http.ext_proc/envoyextensionpolicy/shop/tollgate-api-8200/extproc/0:
                      '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
                      config: {}
      clusters:
        - loadAssignment:
            clusterName: envoyextensionpolicy/shop/tollgate-api-8200/extproc/0
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.2, portValue: 9002 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality:
                  region: envoyextensionpolicy/shop/tollgate-api-8200/extproc/0/backend/0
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
            serviceName: envoyextensionpolicy/shop/tollgate-api-8200/extproc/0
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
                    name: tollgate-api-8200
                    namespace: shop
          name: envoyextensionpolicy/shop/tollgate-api-8200/extproc/0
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
            clusterName: httproute/shop/tollgate-api-8200/rule/0
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.2, portValue: 9003 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: httproute/shop/tollgate-api-8200/rule/0/backend/0 }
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
            serviceName: httproute/shop/tollgate-api-8200/rule/0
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
                  - { kind: HTTPRoute, name: tollgate-api-8200, namespace: shop }
          name: httproute/shop/tollgate-api-8200/rule/0
          perConnectionBufferLimitBytes: 32768
          type: EDS
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              explicitHttpConfig:
                httpProtocolOptions: { acceptHttp10: true, enableTrailers: true }
        - loadAssignment:
            clusterName: httproute/shop/tollgate-api-8200/rule/1
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.1, portValue: 8200 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: httproute/shop/tollgate-api-8200/rule/1/backend/0 }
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
            serviceName: httproute/shop/tollgate-api-8200/rule/1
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
                  - { kind: HTTPRoute, name: tollgate-api-8200, namespace: shop }
          name: httproute/shop/tollgate-api-8200/rule/1
          perConnectionBufferLimitBytes: 32768
          type: EDS
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              explicitHttpConfig:
                httpProtocolOptions: { acceptHttp10: true, enableTrailers: true }
        - loadAssignment:
            clusterName: securitypolicy/shop/tollgate-api-8200/extauth/0
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.2, portValue: 9001 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: securitypolicy/shop/tollgate-api-8200/extauth/0/backend/0 }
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
            serviceName: securitypolicy/shop/tollgate-api-8200/extauth/0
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
                  - { kind: SecurityPolicy, name: tollgate-api-8200, namespace: shop }
          name: securitypolicy/shop/tollgate-api-8200/extauth/0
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
  without NetworkPolicy tollgate-api-8200.shop:
    digest: 52ad74d373662fb5de06ead9b0baf36591928ba0ae69a7f6764c65f82dac0a57
    patch: []
  without ReferenceGrant tollgate-api-8200.shop:
    digest: 03f5190e85df93d257119b41a6950658fd55f4ebc2efca9debd1e7511d373a61
    patch:
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0
      - op: remove
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/httpFilters/0
      - op: remove
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/httpFilters/0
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
      - op: remove
        path: /proxies/front/routes/1/virtualHosts/0/routes/0/route
      - op: remove
        path: /proxies/front/routes/1/virtualHosts/0/routes/0/typedPerFilterConfig
      - op: add
        path: /proxies/front/routes/1/virtualHosts/0/routes/0/directResponse
        value: { status: 500 }
      - op: remove
        path: /proxies/front/routes/1/virtualHosts/0/routes/1/route
      - op: remove
        path: /proxies/front/routes/1/virtualHosts/0/routes/1/typedPerFilterConfig
      - op: add
        path: /proxies/front/routes/1/virtualHosts/0/routes/1/directResponse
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
  without EnvoyProxy tollgate-api-8200:
    digest: 617b25135d51d23cab2a0af9b9d477e4d300e841c7dd09a491f8990502a637c4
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
      - op: remove
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/authority
      - op: remove
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/caller
      - op: remove
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/request_id
      - op: remove
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_app
      - op: remove
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_reason
      - op: remove
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_route
      - op: remove
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_token
      - op: remove
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_verdict
      - op: add
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/:authority
        value: '%REQ(:AUTHORITY)%'
      - op: add
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/connection_termination_details
        value: '%CONNECTION_TERMINATION_DETAILS%'
      - op: add
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/downstream_local_address
        value: '%DOWNSTREAM_LOCAL_ADDRESS%'
      - op: add
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/downstream_remote_address
        value: '%DOWNSTREAM_REMOTE_ADDRESS%'
      - op: add
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/protocol
        value: '%PROTOCOL%'
      - op: add
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/requested_server_name
        value: '%REQUESTED_SERVER_NAME%'
      - op: add
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/upstream_cluster
        value: '%UPSTREAM_CLUSTER%'
      - op: add
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/upstream_local_address
        value: '%UPSTREAM_LOCAL_ADDRESS%'
      - op: add
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/upstream_transport_failure_reason
        value: '%UPSTREAM_TRANSPORT_FAILURE_REASON%'
      - op: add
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/user-agent
        value: '%REQ(USER-AGENT)%'
      - op: add
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/x-envoy-origin-path
        value: '%REQ(X-ENVOY-ORIGINAL-PATH?:PATH)%'
      - op: add
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/x-envoy-upstream-service-time
        value: '%RESP(X-ENVOY-UPSTREAM-SERVICE-TIME)%'
      - op: add
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/x-forwarded-for
        value: '%REQ(X-FORWARDED-FOR)%'
      - op: add
        path: /proxies/front/listeners/1/accessLog/0/typedConfig/logFormat/jsonFormat/x-request-id
        value: '%REQ(X-REQUEST-ID)%'
      - op: remove
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/authority
      - op: remove
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/caller
      - op: remove
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/request_id
      - op: remove
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_app
      - op: remove
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_reason
      - op: remove
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_route
      - op: remove
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_token
      - op: remove
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/tollgate_verdict
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/:authority
        value: '%REQ(:AUTHORITY)%'
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/connection_termination_details
        value: '%CONNECTION_TERMINATION_DETAILS%'
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/downstream_local_address
        value: '%DOWNSTREAM_LOCAL_ADDRESS%'
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/downstream_remote_address
        value: '%DOWNSTREAM_REMOTE_ADDRESS%'
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/protocol
        value: '%PROTOCOL%'
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/requested_server_name
        value: '%REQUESTED_SERVER_NAME%'
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/upstream_cluster
        value: '%UPSTREAM_CLUSTER%'
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/upstream_local_address
        value: '%UPSTREAM_LOCAL_ADDRESS%'
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/upstream_transport_failure_reason
        value: '%UPSTREAM_TRANSPORT_FAILURE_REASON%'
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/user-agent
        value: '%REQ(USER-AGENT)%'
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/x-envoy-origin-path
        value: '%REQ(X-ENVOY-ORIGINAL-PATH?:PATH)%'
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/x-envoy-upstream-service-time
        value: '%RESP(X-ENVOY-UPSTREAM-SERVICE-TIME)%'
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/x-forwarded-for
        value: '%REQ(X-FORWARDED-FOR)%'
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/accessLog/0/typedConfig/logFormat/jsonFormat/x-request-id
        value: '%REQ(X-REQUEST-ID)%'
  without Gateway tollgate-api-8200:
    digest: 78e3b299ca2bac93a006f7c10f3ab9f33212bb27b127fc9a3001296741bbde2b
    patch:
      - { op: remove, path: /proxies/front/listeners/0 }
      - { op: remove, path: /proxies/front/listeners/0 }
      - { op: remove, path: /proxies/front/routes/0 }
      - { op: remove, path: /proxies/front/routes/0 }
      - { op: remove, path: /proxies/front/clusters/0 }
      - { op: remove, path: /proxies/front/clusters/0 }
      - { op: remove, path: /proxies/front/clusters/0 }
      - { op: remove, path: /proxies/front/clusters/0 }
  without ClientTrafficPolicy tollgate-api-8200:
    digest: 5ebe26e44abf18bcbc0b54e0acd8da822301d27160e5aee8da3f897ac8ae2725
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
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/httpProtocolOptions
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/mergeSlashes
        value: true
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/commonHttpProtocolOptions/headersWithUnderscoresAction
        value: REJECT_REQUEST
      - op: replace
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/http2ProtocolOptions/initialStreamWindowSize
        value: 65536
      - op: replace
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/pathWithEscapedSlashesAction
        value: UNESCAPE_AND_REDIRECT
      - op: remove
        path: /proxies/front/listeners/1/filterChains/0/transportSocket/typedConfig/commonTlsContext/tlsParams
      - op: replace
        path: /proxies/front/listeners/1/perConnectionBufferLimitBytes
        value: 32768
      - op: remove
        path: /proxies/front/clusters/1/typedExtensionProtocolOptions
      - op: remove
        path: /proxies/front/clusters/2/typedExtensionProtocolOptions
  without SecurityPolicy tollgate-api-8200:
    digest: 789aa19250ad6d9f42e7547f1cdbb6b3b16bf47df56a417fc3fc743ee98d0bb2
    patch:
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0
      - op: remove
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/httpFilters/0
      - op: remove
        path: /proxies/front/routes/0/virtualHosts/0/routes/0/typedPerFilterConfig/envoy.filters.http.ext_authz~1securitypolicy~1shop~1tollgate-api-8200
      - op: remove
        path: /proxies/front/routes/0/virtualHosts/0/routes/1/typedPerFilterConfig/envoy.filters.http.ext_authz~1securitypolicy~1shop~1tollgate-api-8200
      - op: remove
        path: /proxies/front/routes/1/virtualHosts/0/routes/0/typedPerFilterConfig/envoy.filters.http.ext_authz~1securitypolicy~1shop~1tollgate-api-8200
      - op: remove
        path: /proxies/front/routes/1/virtualHosts/0/routes/1/typedPerFilterConfig/envoy.filters.http.ext_authz~1securitypolicy~1shop~1tollgate-api-8200
      - { op: remove, path: /proxies/front/clusters/3 }
  without EnvoyExtensionPolicy tollgate-api-8200:
    digest: 97dc9b1cb8ca1eafc51cab8d778f1e6ddac9e0f5d87f59a509b6866204cb6258
    patch:
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/1
      - op: remove
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/httpFilters/1
      - op: remove
        path: /proxies/front/routes/0/virtualHosts/0/routes/0/typedPerFilterConfig/envoy.filters.http.ext_proc~1envoyextensionpolicy~1shop~1tollgate-api-8200~1extproc~10
      - op: remove
        path: /proxies/front/routes/0/virtualHosts/0/routes/1/typedPerFilterConfig/envoy.filters.http.ext_proc~1envoyextensionpolicy~1shop~1tollgate-api-8200~1extproc~10
      - op: remove
        path: /proxies/front/routes/1/virtualHosts/0/routes/0/typedPerFilterConfig/envoy.filters.http.ext_proc~1envoyextensionpolicy~1shop~1tollgate-api-8200~1extproc~10
      - op: remove
        path: /proxies/front/routes/1/virtualHosts/0/routes/1/typedPerFilterConfig/envoy.filters.http.ext_proc~1envoyextensionpolicy~1shop~1tollgate-api-8200~1extproc~10
      - { op: remove, path: /proxies/front/clusters/0 }
  without HTTPRoute tollgate-api-8200:
    digest: 1386b2b45e230fffe0eedb279381e158cb3a2870f7a9eed00d72a4af3ecbe587
    patch:
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0
      - op: remove
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0
      - op: remove
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/httpFilters/0
      - op: remove
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/httpFilters/0
      - { op: remove, path: /proxies/front/routes/0/virtualHosts }
      - { op: remove, path: /proxies/front/routes/1/virtualHosts }
      - { op: remove, path: /proxies/front/clusters/0 }
      - { op: remove, path: /proxies/front/clusters/0 }
      - { op: remove, path: /proxies/front/clusters/0 }
      - { op: remove, path: /proxies/front/clusters/0 }
  without NetworkPolicy tollgate-api-8200-via-gateway:
    digest: 444780d3450c6210ae813a0b152c8189b03d5683c91d40567bcae5622390e107
    patch: []
  with another route:
    digest: 5ca8d523c9444e62afd1577372e75e0ef604c6b1813d7f1b26c998a5ba97774b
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
          name: httproute/shop/own/rule/0/match/0/*
          route:
            cluster: httproute/shop/own/rule/0
            upgradeConfigs:
              - { upgradeType: websocket }
          typedPerFilterConfig:
            envoy.filters.http.ext_authz/securitypolicy/shop/tollgate-api-8200:
              '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
              checkSettings:
                contextExtensions: { tollgate-rewrite: prove }
            envoy.filters.http.ext_proc/envoyextensionpolicy/shop/tollgate-api-8200/extproc/0:
              '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
              config: {}
      - op: add
        path: /proxies/front/routes/1/virtualHosts/0/routes/1
        value:
          match: { pathSeparatedPrefix: /v1/shop/indices }
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: HTTPRoute, name: own, namespace: shop }
          name: httproute/shop/own/rule/0/match/0/*
          route:
            cluster: httproute/shop/own/rule/0
            upgradeConfigs:
              - { upgradeType: websocket }
          typedPerFilterConfig:
            envoy.filters.http.ext_authz/securitypolicy/shop/tollgate-api-8200:
              '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
              checkSettings:
                contextExtensions: { tollgate-rewrite: prove }
            envoy.filters.http.ext_proc/envoyextensionpolicy/shop/tollgate-api-8200/extproc/0:
              '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
              config: {}
      - op: add
        path: /proxies/front/clusters/1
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
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              explicitHttpConfig:
                httpProtocolOptions: { acceptHttp10: true, enableTrailers: true }
  with a route that has its own SecurityPolicy:
    digest: d8d4ebf5ff446cb586899c26252c64581d0815397936e4a2ed5dccb7f4219e37
    patch:
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/0
        value:
          name: envoy.filters.http.cors
          typedConfig:
            '@type': type.googleapis.com/envoy.extensions.filters.http.cors.v3.Cors
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/httpFilters/0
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
                  - { kind: HTTPRoute, name: own, namespace: shop }
          name: httproute/shop/own/rule/0/match/0/*
          route:
            cluster: httproute/shop/own/rule/0
            upgradeConfigs:
              - { upgradeType: websocket }
          typedPerFilterConfig:
            envoy.filters.http.cors:
              '@type': type.googleapis.com/envoy.extensions.filters.http.cors.v3.CorsPolicy
              allowCredentials: false
              allowOriginStringMatch:
                - { exact: https://shop.example }
              forwardNotMatchingPreflights: false
            envoy.filters.http.ext_proc/envoyextensionpolicy/shop/tollgate-api-8200/extproc/0:
              '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
              config: {}
      - op: add
        path: /proxies/front/routes/1/virtualHosts/0/routes/1
        value:
          match: { pathSeparatedPrefix: /v1/shop/indices }
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: HTTPRoute, name: own, namespace: shop }
          name: httproute/shop/own/rule/0/match/0/*
          route:
            cluster: httproute/shop/own/rule/0
            upgradeConfigs:
              - { upgradeType: websocket }
          typedPerFilterConfig:
            envoy.filters.http.cors:
              '@type': type.googleapis.com/envoy.extensions.filters.http.cors.v3.CorsPolicy
              allowCredentials: false
              allowOriginStringMatch:
                - { exact: https://shop.example }
              forwardNotMatchingPreflights: false
            envoy.filters.http.ext_proc/envoyextensionpolicy/shop/tollgate-api-8200/extproc/0:
              '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
              config: {}
      - op: add
        path: /proxies/front/clusters/1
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
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              explicitHttpConfig:
                httpProtocolOptions: { acceptHttp10: true, enableTrailers: true }
  with a route that has its own EnvoyExtensionPolicy:
    digest: 9283fccc5d133d306e8a3287b074620d3e98144275a35db1189842632e2f63d0
    patch:
      - op: add
        path: /proxies/front/listeners/0/defaultFilterChain/filters/0/typedConfig/httpFilters/1
        value:
          disabled: true
          name: envoy.filters.http.lua/envoyextensionpolicy/shop/own/lua/0
          typedConfig:
            '@type': type.googleapis.com/envoy.extensions.filters.http.lua.v3.Lua
            defaultSourceCode: { inlineString: function envoy_on_request() end }
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/httpFilters/1
        value:
          disabled: true
          name: envoy.filters.http.lua/envoyextensionpolicy/shop/own/lua/0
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
                  - { kind: HTTPRoute, name: own, namespace: shop }
          name: httproute/shop/own/rule/0/match/0/*
          route:
            cluster: httproute/shop/own/rule/0
            upgradeConfigs:
              - { upgradeType: websocket }
          typedPerFilterConfig:
            envoy.filters.http.ext_authz/securitypolicy/shop/tollgate-api-8200:
              '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
              checkSettings:
                contextExtensions: { tollgate-rewrite: prove }
            envoy.filters.http.lua/envoyextensionpolicy/shop/own/lua/0:
              '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
              config: {}
      - op: add
        path: /proxies/front/routes/1/virtualHosts/0/routes/1
        value:
          match: { pathSeparatedPrefix: /v1/shop/indices }
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: HTTPRoute, name: own, namespace: shop }
          name: httproute/shop/own/rule/0/match/0/*
          route:
            cluster: httproute/shop/own/rule/0
            upgradeConfigs:
              - { upgradeType: websocket }
          typedPerFilterConfig:
            envoy.filters.http.ext_authz/securitypolicy/shop/tollgate-api-8200:
              '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
              checkSettings:
                contextExtensions: { tollgate-rewrite: prove }
            envoy.filters.http.lua/envoyextensionpolicy/shop/own/lua/0:
              '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
              config: {}
      - op: add
        path: /proxies/front/clusters/1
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
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              explicitHttpConfig:
                httpProtocolOptions: { acceptHttp10: true, enableTrailers: true }
  with a route that has both of its own:
    digest: 840ed2624de0d310c9e3ad8e03c270d10fdbd9f05190fc1b328b5496f0695f6a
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
          name: envoy.filters.http.lua/envoyextensionpolicy/shop/own/lua/0
          typedConfig:
            '@type': type.googleapis.com/envoy.extensions.filters.http.lua.v3.Lua
            defaultSourceCode: { inlineString: function envoy_on_request() end }
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/httpFilters/0
        value:
          name: envoy.filters.http.cors
          typedConfig:
            '@type': type.googleapis.com/envoy.extensions.filters.http.cors.v3.Cors
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/httpFilters/2
        value:
          disabled: true
          name: envoy.filters.http.lua/envoyextensionpolicy/shop/own/lua/0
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
                  - { kind: HTTPRoute, name: own, namespace: shop }
          name: httproute/shop/own/rule/0/match/0/*
          route:
            cluster: httproute/shop/own/rule/0
            upgradeConfigs:
              - { upgradeType: websocket }
          typedPerFilterConfig:
            envoy.filters.http.cors:
              '@type': type.googleapis.com/envoy.extensions.filters.http.cors.v3.CorsPolicy
              allowCredentials: false
              allowOriginStringMatch:
                - { exact: https://shop.example }
              forwardNotMatchingPreflights: false
            envoy.filters.http.lua/envoyextensionpolicy/shop/own/lua/0:
              '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
              config: {}
      - op: add
        path: /proxies/front/routes/1/virtualHosts/0/routes/1
        value:
          match: { pathSeparatedPrefix: /v1/shop/indices }
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: HTTPRoute, name: own, namespace: shop }
          name: httproute/shop/own/rule/0/match/0/*
          route:
            cluster: httproute/shop/own/rule/0
            upgradeConfigs:
              - { upgradeType: websocket }
          typedPerFilterConfig:
            envoy.filters.http.cors:
              '@type': type.googleapis.com/envoy.extensions.filters.http.cors.v3.CorsPolicy
              allowCredentials: false
              allowOriginStringMatch:
                - { exact: https://shop.example }
              forwardNotMatchingPreflights: false
            envoy.filters.http.lua/envoyextensionpolicy/shop/own/lua/0:
              '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
              config: {}
      - op: add
        path: /proxies/front/clusters/1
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
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              explicitHttpConfig:
                httpProtocolOptions: { acceptHttp10: true, enableTrailers: true }
  with a route that merges both of its own:
    digest: bd25ad2b9993f5ba35c026db977f40b74cc3179f5cd8603a7749ef840d24e612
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
          name: envoy.filters.http.lua/envoyextensionpolicy/shop/own/lua/0
          typedConfig:
            '@type': type.googleapis.com/envoy.extensions.filters.http.lua.v3.Lua
            defaultSourceCode: { inlineString: function envoy_on_request() end }
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/httpFilters/0
        value:
          name: envoy.filters.http.cors
          typedConfig:
            '@type': type.googleapis.com/envoy.extensions.filters.http.cors.v3.Cors
      - op: add
        path: /proxies/front/listeners/1/filterChains/0/filters/0/typedConfig/httpFilters/2
        value:
          disabled: true
          name: envoy.filters.http.lua/envoyextensionpolicy/shop/own/lua/0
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
                  - { kind: HTTPRoute, name: own, namespace: shop }
          name: httproute/shop/own/rule/0/match/0/*
          route:
            cluster: httproute/shop/own/rule/0
            upgradeConfigs:
              - { upgradeType: websocket }
          typedPerFilterConfig:
            envoy.filters.http.cors:
              '@type': type.googleapis.com/envoy.extensions.filters.http.cors.v3.CorsPolicy
              allowCredentials: false
              allowOriginStringMatch:
                - { exact: https://shop.example }
              forwardNotMatchingPreflights: false
            envoy.filters.http.ext_authz/securitypolicy/shop/tollgate-api-8200:
              '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
              checkSettings:
                contextExtensions: { tollgate-rewrite: prove }
            envoy.filters.http.ext_proc/envoyextensionpolicy/shop/tollgate-api-8200/extproc/0:
              '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
              config: {}
            envoy.filters.http.lua/envoyextensionpolicy/shop/own/lua/0:
              '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
              config: {}
      - op: add
        path: /proxies/front/routes/1/virtualHosts/0/routes/1
        value:
          match: { pathSeparatedPrefix: /v1/shop/indices }
          metadata:
            filterMetadata:
              envoy-gateway:
                resources:
                  - { kind: HTTPRoute, name: own, namespace: shop }
          name: httproute/shop/own/rule/0/match/0/*
          route:
            cluster: httproute/shop/own/rule/0
            upgradeConfigs:
              - { upgradeType: websocket }
          typedPerFilterConfig:
            envoy.filters.http.cors:
              '@type': type.googleapis.com/envoy.extensions.filters.http.cors.v3.CorsPolicy
              allowCredentials: false
              allowOriginStringMatch:
                - { exact: https://shop.example }
              forwardNotMatchingPreflights: false
            envoy.filters.http.ext_authz/securitypolicy/shop/tollgate-api-8200:
              '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
              checkSettings:
                contextExtensions: { tollgate-rewrite: prove }
            envoy.filters.http.ext_proc/envoyextensionpolicy/shop/tollgate-api-8200/extproc/0:
              '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
              config: {}
            envoy.filters.http.lua/envoyextensionpolicy/shop/own/lua/0:
              '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
              config: {}
      - op: add
        path: /proxies/front/clusters/1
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
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              explicitHttpConfig:
                httpProtocolOptions: { acceptHttp10: true, enableTrailers: true }
