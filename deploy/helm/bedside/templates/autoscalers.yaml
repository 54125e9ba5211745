{{- range include "bedside.workloads" . | fromJsonArray }}
{{- if .scale.least }}
---
{{ include "bedside.autoscaler" (list $ .) }}
{{- end }}
{{- end }}
