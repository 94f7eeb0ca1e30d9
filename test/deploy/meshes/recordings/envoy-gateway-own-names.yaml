# Written by npm run record:meshes.
digest: 9136a72d0e8be1128e46398cbe7213292aecc6f773da261f187b149b248beb0e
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
                      name: envoy.filters.http.ext_authz/securitypolicy/shop/guard
                      typedConfig:
                        '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                        grpcService:
                          envoyGrpc:
                            authority: gate.auth:7001
                            clusterName: securitypolicy/shop/guard/extauth/0
                          retryPolicy:
                            numRetries: 4
                            retryBackOff: { baseInterval: 0.025s, maxInterval: 300s }
                            retryOn: connect-failure,refused-stream
                          timeout: 2s
                        statusOnError: { code: ServiceUnavailable }
                        transportApiVersion: V3
                    - disabled: true
                      name: envoy.filters.http.ext_proc/envoyextensionpolicy/shop/guard/extproc/0
                      typedConfig:
                        '@type': type.googleapis.com/envoy.extensions.filters.http.ext_proc.v3.ExternalProcessor
                        grpcService:
                          envoyGrpc:
                            authority: gate.auth:7002
                            clusterName: envoyextensionpolicy/shop/guard/extproc/0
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
                        statusOnError: { code: ServiceUnavailable }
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
            - domains: [ '*' ]
              metadata:
                filterMetadata:
                  envoy-gateway:
                    resources:
                      - kind: Gateway
                        name: public
                        namespace: infra
                        sectionName: http
              name: infra/public/http/*
              routes:
                - match: { prefix: / }
                  metadata:
                    filterMetadata:
                      envoy-gateway:
                        resources:
                          - { kind: HTTPRoute, name: guard, namespace: shop }
                  name: httproute/shop/guard/rule/0/match/0/*
                  route:
                    cluster: httproute/shop/guard/rule/0
                    idleTimeout: 0s
                    timeout: 0s
                    upgradeConfigs:
                      - { upgradeType: websocket }
                  typedPerFilterConfig:
                    envoy.filters.http.ext_authz/securitypolicy/shop/guard:
                      '@type': type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                      checkSettings:
                        contextExtensions: { tollgate-rewrite: prove }
                    envoy.filters.http.ext_proc/envoyextensionpolicy/shop/guard/extproc/0:
                      '@type': type.googleapis.com/envoy.config.route.v3.FilterConfig
                      config: {}
      clusters:
        - loadAssignment:
            clusterName: envoyextensionpolicy/shop/guard/extproc/0
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.2, portValue: 7002 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: envoyextensionpolicy/shop/guard/extproc/0/backend/0 }
                metadata:
                  filterMetadata:
                    envoy-gateway:
                      resources:
                        - kind: Service
                          name: gate
                          namespace: auth
                          sectionName: '7002'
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
            serviceName: envoyextensionpolicy/shop/guard/extproc/0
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
                  - { kind: EnvoyExtensionPolicy, name: guard, namespace: shop }
          name: envoyextensionpolicy/shop/guard/extproc/0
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
            clusterName: httproute/shop/guard/rule/0
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.1, portValue: 8200 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: httproute/shop/guard/rule/0/backend/0 }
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
            serviceName: httproute/shop/guard/rule/0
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
                  - { kind: HTTPRoute, name: guard, namespace: shop }
          name: httproute/shop/guard/rule/0
          perConnectionBufferLimitBytes: 32768
          type: EDS
        - loadAssignment:
            clusterName: securitypolicy/shop/guard/extauth/0
            endpoints:
              - lbEndpoints:
                  - endpoint:
                      address:
                        socketAddress: { address: 10.96.0.2, portValue: 7001 }
                    loadBalancingWeight: 1
                loadBalancingWeight: 1
                locality: { region: securitypolicy/shop/guard/extauth/0/backend/0 }
                metadata:
                  filterMetadata:
                    envoy-gateway:
                      resources:
                        - kind: Service
                          name: gate
                          namespace: auth
                          sectionName: '7001'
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
            serviceName: securitypolicy/shop/guard/extauth/0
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
                  - { kind: SecurityPolicy, name: guard, namespace: shop }
          name: securitypolicy/shop/guard/extauth/0
          perConnectionBufferLimitBytes: 32768
          type: EDS
          typedExtensionProtocolOptions:
            envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
              '@type': type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
              commonHttpProtocolOptions: { maxRequestsPerConnection: 900 }
              explicitHttpConfig:
                http2ProtocolOptions: { initialConnectionWindowSize: 1048576, initialStreamWindowSize: 65536 }
  problems: []
variants: {}
