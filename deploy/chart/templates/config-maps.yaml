{{- if not .Values.existingConfigMap }}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "tollgate.name" . }}
data: {{- include "tollgate.variables" . | nindent 2 }}
{{- else if .Values.redis.host }}
{{- fail "redis.host cannot go with existingConfigMap, which takes its place." }}
{{- end }}
{{- with include "tollgate.files" . }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "tollgate.name" $ }}-files
data: {{- . | nindent 2 }}
{{- end }}
