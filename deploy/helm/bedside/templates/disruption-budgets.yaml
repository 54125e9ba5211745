{{- range include "bedside.workloads" . | fromJsonArray }}
{{- if .disruptionBudget }}
---
{{ include "bedside.disruptionBudget" (list $ .) }}
{{- end }}
{{- end }}
