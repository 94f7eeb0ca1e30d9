{{- if .Values.networkPolicy.enabled -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ include "tollgate.name" . }}
spec:
  podSelector:
    matchLabels: {{ include "tollgate.selector" . }}
  policyTypes: [Ingress]
  ingress:
    # Only the proxy. The authz port is as private as the admin port, since its answers carry the upstream token.
    - from: {{- toYaml .Values.networkPolicy.proxies | nindent 8 }}
      ports: [{ port: 9001 }, { port: 9002 }, { port: 9003 }]
    - from: {{- toYaml .Values.networkPolicy.scrapers | nindent 8 }}
      ports: [{ port: 9004 }]
{{- end }}
