apiVersion: apps/v1
kind: Deployment
metadata:
  name: api
spec:
  template:
    metadata:
      annotations:
        # Prometheus is seldom in the mesh, and strict mutual TLS would shut it out.
        traffic.sidecar.istio.io/excludeInboundPorts: "9004"
        # Otherwise the proxy would start after Tollgate, whose probes go through it.
        sidecar.istio.io/nativeSidecar: "true"
    spec:
      # The API's usual 30 s, and then Tollgate's.
      terminationGracePeriodSeconds: 60
      initContainers:
        - name: tollgate
          # A native sidecar: it starts before the API and stops after it.
          restartPolicy: Always
          image: tollgate:0.3.0
          args: [serve]
          envFrom:
            - configMapRef: { name: tollgate }
            - secretRef: { name: tollgate }
          env:
            # Nothing outside the pod can reach these three, so no NetworkPolicy is needed.
            - { name: TOLLGATE_AUTHZ_ADDR, value: "127.0.0.1:9001" }
            - { name: TOLLGATE_REWRITE_ADDR, value: "127.0.0.1:9002" }
            - { name: TOLLGATE_ADMIN_ADDR, value: "127.0.0.1:9003" }
            - { name: TOLLGATE_METRICS_ADDR, value: "0.0.0.0:9004" }
            # The API has stopped by the time that Tollgate is told to.
            - { name: TOLLGATE_DRAIN_MS, value: "0" }
          ports:
            - { name: metrics, containerPort: 9004 }
          startupProbe:
            httpGet: { path: /healthz, port: 9004 }
            periodSeconds: 1
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: 9004 }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: 9004 }
            periodSeconds: 2
            timeoutSeconds: 2
          resources:
            requests: { cpu: 100m, memory: 192Mi }
            limits: { memory: 512Mi }
          securityContext:
            runAsNonRoot: true
            runAsUser: 1000
            runAsGroup: 1000
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
