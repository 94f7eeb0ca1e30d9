# Written by npm run record:meshes.
digest: 1d5f49dbd966144538a3798740805bc732d688334461daf6d6887de591069baf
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
                            retryBackOff: { baseInterval: 0.025s, maxInterval: 0.250s }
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
                            retryBackOff: { baseInterval: 0.025s, maxInterval: 0.250s }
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
                              retryBackOff: { baseInterval: 0.025s, maxInterval: 0.250s }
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
                              retryBackOff: { baseInterval: 0.025s, maxInterval: 0.250s }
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
              explicitHttpConfig:
                http2ProtocolOptions: { initialConnectionWindowSize: 1048576, initialStreamWindowSize: 65536 }
  problems: []
variants:
  without NetworkPolicy tollgate-api-8200.shop:
    digest: 8be37da3326946f0ba815a54d81be49499a5b8ed250f1faf78b4e6dad3b6d4d4
    patch: []
  without ReferenceGrant tollgate-api-8200.shop:
    digest: 52af85a7a6209f0e02827e5eeee1712cf19581a06058955fd4ff8008477c98f9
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
    digest: d14bd902cf20c868eb770798d338e3c7d4ac9684fcb1ec96ce5233e0a868178e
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
    digest: 6d1f11edf91f4fc21cc5e4188f69e89917a4a2bf59d39d4cf829fdfc400f5691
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
    digest: 8ae64077866e656a7d97f78bb9100e6ea3a1632cfc14819a60915028d970d42c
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
    digest: 959bbce5a7ed9f0f5539f31e3e7ab7de5fd35c4b19ea7a2fb99c2ad0d4c3a531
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
    digest: b6224f529433cc81d8f026780633e38554147df6c2d3a17c20b24f3f96f853cb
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
    digest: 2782cce368c4365fe89862178951ca22f69f3da2a8df1a7dc878ca974279f3b9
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
    digest: 70d9fff38b7629e628e1f2d102ab28128da2559dcd0708d57684df3d200779d6
    patch: []
  with another route:
    digest: 8831bd8a470ebe794edf72b22ca73c2a33c8cff944fd0e2a305c82c9757e635c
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
    digest: a3b8d0c433aa7e74ca3768f0af4edcbab6ebb2c9cfb8332cd59ce3d1c1b12be7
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
    digest: 96ed716c9ed2e91946c1c128c061fb7f22788e24da90c4ec03a403312d439c1c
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
    digest: 1b26fe33a237c32ed899f84bdde80e34586e7a0ab06ac0b8510ec324f1a69c49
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
    digest: 9aff49208251c1666cc8a446853ff9bf114e1932b27699ab730f157d58cd74bc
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
