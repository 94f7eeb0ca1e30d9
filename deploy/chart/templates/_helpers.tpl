{{- define "tollgate.name" -}}
{{- if contains "tollgate" .Release.Name }}{{ .Release.Name }}{{ else }}{{ .Release.Name }}-tollgate{{ end -}}
{{- end }}

{{- define "tollgate.selector" -}}
{ app.kubernetes.io/name: {{ include "tollgate.name" . }} }
{{- end }}

{{/* The variables, as the data of a ConfigMap. JSON keeps a large number from being written as 1e+06. */}}
{{- define "tollgate.variables" -}}
{{- $all := deepCopy .Values.env }}
{{- if .Values.redis.host }}
{{- $_ := merge $all (dict "REDIS_SECURITY_HOST" .Values.redis.host "REDIS_SECURITY_PORT" .Values.redis.port) }}
{{- else if not (or .Values.existingSecret .Values.existingConfigMap $all.REDIS_SECURITY_HOST) }}
{{- fail "Tollgate needs a Redis. Set redis.host, or name an existingSecret that has TOLLGATE_REDIS_URL." }}
{{- end }}
{{- $data := dict }}
{{- range $name, $value := $all }}
{{- $_ := set $data $name (ternary $value (toJson $value) (kindIs "string" $value)) }}
{{- end }}
{{- toYaml $data }}
{{- end }}

{{/* The files of /etc/tollgate, as the data of a ConfigMap. It is empty if there are none. */}}
{{- define "tollgate.files" -}}
{{- $files := deepCopy .Values.files }}
{{- $config := pick .Values "apis" "plans" "webhooks" "listen" "tls" "trusted_proxies" "proxy_protocol" "idle_timeout" "check_over" }}
{{- if $config }}
{{- $_ := required "The keys of tollgate.yaml need \"apis\" among them." $config.apis }}
{{- $_ := set $files "tollgate.yaml" (toPrettyJson $config) }}
{{- end }}
{{- if $files }}{{ toYaml $files }}{{ end }}
{{- end }}
