{{- $name := include "tollgate.name" . }}
{{- $files := include "tollgate.files" . }}
{{- $annotations := deepCopy .Values.podAnnotations }}
{{- $volumes := .Values.volumes }}
{{- $mounts := .Values.volumeMounts }}
{{- if or $files (not .Values.existingConfigMap) }}
{{- /* So that a changed config replaces the pods. */}}
{{- $_ := set $annotations "tollgate/config" (print $files (include "tollgate.variables" .) | sha256sum) }}
{{- end }}
{{- if $files }}
{{- $volumes = append $volumes (dict "name" "tollgate-files" "configMap" (dict "name" (print $name "-files"))) }}
{{- $mounts = append $mounts (dict "name" "tollgate-files" "mountPath" "/etc/tollgate" "readOnly" true) }}
{{- end -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ $name }}
spec:
  {{- if not .Values.autoscaling.enabled }}
  replicas: {{ .Values.replicas }}
  {{- end }}
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels: {{ include "tollgate.selector" . }}
  template:
    metadata:
      labels: {{- merge (dict "app.kubernetes.io/name" $name) .Values.podLabels | toYaml | nindent 8 }}
      {{- with $annotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: {{ add 5 (divf (.Values.env.TOLLGATE_GRACE_MS | default 20000) 1000 | ceil) }}
      {{- range $key, $value := merge (pick .Values "imagePullSecrets" "nodeSelector" "tolerations") (dict "volumes" $volumes) }}
      {{- with $value }}
      {{ $key }}: {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- end }}
      {{- with .Values.spreadOver }}
      topologySpreadConstraints:
        {{- range . }}
        - topologyKey: {{ quote . }}
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{ include "tollgate.selector" $ }}
        {{- end }}
      {{- end }}
      containers:
        - name: tollgate
          image: {{ print .Values.image.repository ":" (.Values.image.tag | default .Chart.AppVersion) | quote }}
          args: [serve]
          envFrom:
            - configMapRef: { name: {{ .Values.existingConfigMap | default $name | quote }} }
            {{- with .Values.existingSecret }}
            - secretRef: { name: {{ quote . }} }
            {{- end }}
          env:
            {{- if .Values.apis }}
            - { name: TOLLGATE_CONFIG, value: /etc/tollgate/tollgate.yaml }
            {{- end }}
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
          resources: {{- toYaml .Values.resources | nindent 12 }}
          {{- with $mounts }}
          volumeMounts: {{- toYaml . | nindent 12 }}
          {{- end }}
          securityContext:
            runAsNonRoot: true
            runAsUser: 1000
            runAsGroup: 1000
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
