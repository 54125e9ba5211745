{{- if .Values.monitoring.rules -}}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- include "bedside.metadata" (list . "rules") | nindent 2 }}
    {{- with .Values.monitoring.labels }}{{ toYaml . | nindent 4 }}{{ end }}
{{- $here := printf `absent(up{job="bedside", namespace=%q})` .Release.Namespace }}
{{- $age := printf "> %v * 3600" (dig "backup" "maxAgeHours" 36 .Values.AsMap) }}
spec:
  {{- .Files.Get "files/rules.yaml" | replace `absent(up{job="bedside"})` $here | replace "> 36 * 3600" $age | trim | nindent 2 }}
{{- end }}
