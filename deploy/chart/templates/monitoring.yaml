{{- $name := include "tollgate.name" . }}
{{- if .Values.serviceMonitor.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ $name }}
  labels: {{ toJson .Values.serviceMonitor.labels }}
spec:
  selector:
    matchLabels: {{ include "tollgate.selector" . }}
  endpoints:
    - port: metrics
      interval: 15s
      # The dashboard and the alerts expect this job, whatever the release is called.
      relabelings: [{ action: replace, targetLabel: job, replacement: tollgate }]
{{- end }}
{{- if .Values.alerts.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ $name }}
  labels: {{ toJson .Values.alerts.labels }}
spec: {{- .Files.Get "monitoring/alerts.yaml" | nindent 2 }}
{{- end }}
{{- if .Values.dashboard.enabled }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ $name }}-dashboard
  labels: {{ toJson .Values.dashboard.labels }}
data:
  tollgate.json: {{ .Files.Get "monitoring/dashboard.json" | toJson }}
{{- end }}
