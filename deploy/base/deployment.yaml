# Generated from deploy/chart. CONTRIBUTING.md says how.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tollgate
spec:
  replicas: 2
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels: { app.kubernetes.io/name: tollgate }
  template:
    metadata:
      labels:
        app.kubernetes.io/name: tollgate
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      topologySpreadConstraints:
        - topologyKey: "kubernetes.io/hostname"
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: tollgate }
      containers:
        - name: tollgate
          image: "tollgate:0.3.0"
          args: [serve]
          envFrom:
            - configMapRef: { name: "tollgate" }
            - secretRef: { name: "tollgate" }
          env:
            - { name: TOLLGATE_AUTHZ_ADDR, value: "0.0.0.0:9001" }
            - { name: TOLLGATE_REWRITE_ADDR, value: "0.0.0.0:9002" }
            - { name: TOLLGATE_ADMIN_ADDR, value: "0.0.0.0:9003" }
            - { name: TOLLGATE_METRICS_ADDR, value: "0.0.0.0:9004" }
          ports:
            - { name: authz, containerPort: 9001 }
            - { name: rewrite, containerPort: 9002 }
            - { name: admin, containerPort: 9003 }
            - { name: metrics, containerPort: 9004 }
          startupProbe:
            httpGet: { path: /healthz, port: metrics }
            periodSeconds: 1
            failureThreshold: 60
          # /healthz does not depend on Redis, so an outage there restarts nothing.
          livenessProbe:
            httpGet: { path: /healthz, port: metrics }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: metrics }
            periodSeconds: 2
            timeoutSeconds: 2
          resources:
            limits:
              memory: 512Mi
            requests:
              cpu: 250m
              memory: 192Mi
          securityContext:
            runAsNonRoot: true
            runAsUser: 1000
            runAsGroup: 1000
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
