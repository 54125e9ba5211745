{{/* (uid): with bedside.restricted, what the "restricted" Pod Security Standard asks for. */}}
{{- define "bedside.runAs" -}}
securityContext:
  runAsNonRoot: true
  runAsUser: {{ . }}
  runAsGroup: {{ . }}
  fsGroup: {{ . }}
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: { type: RuntimeDefault }
enableServiceLinks: false # their variables would begin with BEDSIDE_ too
{{- end }}

{{- define "bedside.restricted" -}}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: { drop: [ALL] }
{{- end }}

{{- define "bedside.pod" -}}
{{ include "bedside.runAs" 10001 }}
{{- include "bedside.pullSecrets" . }}
{{- end }}

{{- define "bedside.pullSecrets" -}}
{{- with .Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{- end }}

{{/* (a service's or PostgreSQL's values): where its pod may run. It may be empty. */}}
{{- define "bedside.placement" -}}
{{- $given := dict }}
{{- range $key, $value := pick . "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
  {{- if $value }}{{ $_ := set $given $key $value }}{{ end }}
{{- end }}
{{- with $given }}{{ toYaml . }}{{ end }}
{{- end }}

{{- define "bedside.container" -}}
image: {{ include "bedside.image" . | squote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
{{ include "bedside.restricted" . }}
{{- end }}

{{/* 288 is mode 0440: PostgreSQL refuses a key that others can read. */}}
{{- define "bedside.tlsVolume" -}}
{ name: tls, secret: { secretName: {{ quote .Values.secrets.tls }}, defaultMode: 288 } }
{{- end }}

{{/* (list $ variable key) */}}
{{- define "bedside.secretEnv" -}}
- name: {{ index . 1 }}
  valueFrom:
    secretKeyRef: { name: {{ quote (first .).Values.secrets.core }}, key: {{ index . 2 }} }
{{- end }}

{{/* (list $ workload) */}}
{{- define "bedside.env" -}}
{{- $root := first . }}
{{- $values := $root.Values }}
{{- $w := last . }}
{{- $env := dict "BEDSIDE_HOST" "0.0.0.0" "BEDSIDE_HEALTH_PORT" 8090 "BEDSIDE_METRICS_PORT" 9090 }}
{{- with $w.port }}{{ $_ := set $env "BEDSIDE_PORT" (int .) }}{{ end }}
{{- if $values.tls.enabled }}
  {{- range $name, $file := dict "CERT" "tls.crt" "KEY" "tls.key" "CA" "ca.crt" }}
    {{- $_ := set $env (printf "BEDSIDE_TLS_%s_FILE" $name) (print "/etc/bedside/tls/" $file) }}
  {{- end }}
{{- else }}
  {{- $_ := set $env "BEDSIDE_ALLOW_PLAINTEXT" true }}
{{- end }}
{{- if and $values.postgres.bundled (ne $w.component "inference") }}
  {{- $ssl := ternary "verify-full&sslrootcert=/etc/bedside/tls/ca.crt" "disable" $values.tls.enabled }}
  {{- $host := include "bedside.host" (list $root "postgres") }}
  {{- $_ := set $env "BEDSIDE_DATABASE_URL" (printf "postgresql://bedside@%s/bedside?sslmode=%s" $host $ssl) }}
{{- end }}
{{- if and $values.postgres.bundled (eq $w.component "ingest") }}
  {{- with include "bedside.defaultRetentionDays" $root | int }}
    {{- $_ := set $env "BEDSIDE_DEFAULT_RETENTION_DAYS" . }}
  {{- end }}
  {{- $_ := set $env "BEDSIDE_RELOAD_DATABASE_CERTIFICATE" $values.tls.enabled }}
{{- else if eq $w.component "scoring" }}
  {{- $_ := set $env "BEDSIDE_MODEL" $values.models.apnea }}
  {{- $_ := set $env "BEDSIDE_PAUSE_MODEL" $values.models.pause }}
  {{- $_ := set $env "BEDSIDE_INFERENCE_ADDRESS" (printf "dns:///%s:50052" (include "bedside.host" (list $root "inference-{model}"))) }}
{{- else if eq $w.component "control" }}
  {{- $_ := set $env "BEDSIDE_ROLLOUT_TEMPLATE" "/etc/bedside/rollout/template.yaml" }}
  {{- $_ := set $env "BEDSIDE_ROLLOUT_NAMESPACE" $root.Release.Namespace }}
{{- else if $w.model }}
  {{- $_ := set $env "BEDSIDE_MODELS" $w.model }}
{{- else if eq $w.id "rollout" }}
  {{- $_ := set $env "BEDSIDE_BUNDLE_SOURCE" (printf "%s:50053" (include "bedside.host" (list $root "control"))) }}
{{- end }}
{{- $lines := list }}
{{- range $name, $value := mergeOverwrite $env $w.env }}
  {{- $lines = append $lines (printf "- { name: %s, value: %s }" $name (quote $value)) }}
{{- end }}
{{- join "\n" $lines }}
{{- if ne $w.component "inference" }}
{{ include "bedside.secretEnv" (ternary (list $root "PGPASSWORD" "postgres-password") (list $root "BEDSIDE_DATABASE_URL" "database-url") $values.postgres.bundled) }}
{{- end }}
{{- if eq $w.component "control" }}
{{ include "bedside.secretEnv" (list $root "BEDSIDE_OPERATOR_TOKEN" "operator-token") }}
{{- end }}
{{- end }}
