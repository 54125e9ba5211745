{{- if .Values.networkPolicy.enabled }}
{{- $ports := dict "ingest" 50051 "inference" 50052 "control" 50053 "portal" 8080 "alerting" 8081 "postgres" 5432 }}
{{- $stateless := list "ingest" "scoring" "alerting" "control" "portal" }}
{{- $callers := dict "inference" (list "scoring") "control" (list "inference" "test") }}
{{- $backup := ternary (list "backup") list (dig "backup" "enabled" false .Values.AsMap) }}
{{- if .Values.postgres.bundled }}{{ $_ := set $callers "postgres" (concat $stateless $backup) }}{{ end -}}
# Nothing gets in or out but DNS, metrics, and what the policies below allow.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "bedside.metadata" (list . "base") | nindent 2 }}
spec:
  podSelector:
    matchLabels: {{- include "bedside.release" . | nindent 6 }}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: {{ quote .Values.networkPolicy.monitoringNamespace }} }
      ports: [{ port: 9090 }]
    {{- with .Values.networkPolicy.extraIngress }}{{ toYaml . | nindent 4 }}{{ end }}
  egress:
    - ports: [{ port: 53, protocol: UDP }, { port: 53, protocol: TCP }]
    {{- with .Values.networkPolicy.extraEgress }}{{ toYaml . | nindent 4 }}{{ end }}
{{- range $component := concat $stateless $backup (keys $callers) (list "test") | uniq | sortAlpha }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "bedside.metadata" (list $ $component) | nindent 2 }}
spec:
  podSelector:
    matchLabels: {{- include "bedside.component" (list $ $component) | nindent 6 }}
  policyTypes: [Ingress, Egress]
  {{- if hasKey $ports $component }}
  ingress:
    - ports: [{ port: {{ get $ports $component }} }]
      {{- with get $callers $component }}
      from:
        {{- range . }}
        - podSelector:
            matchLabels: {{- include "bedside.component" (list $ .) | nindent 14 }}
        {{- end }}
      {{- end }}
  {{- end }}
  {{- if ne $component "postgres" }}
  egress:
    {{- range $callee, $from := $callers }}
    {{- if has $component $from }}
    - ports: [{ port: {{ get $ports $callee }} }]
      to:
        - podSelector:
            matchLabels: {{- include "bedside.component" (list $ $callee) | nindent 14 }}
    {{- end }}
    {{- end }}
    {{- if and (has $component $stateless) (not $.Values.postgres.bundled) }}
    - ports: [{ port: {{ $.Values.postgres.port }} }]
    {{- end }}
    {{- if eq $component "control" }}
    {{- range $.Values.networkPolicy.apiServerPorts }}
    - ports: [{ port: {{ . }} }]
    {{- end }}
    {{- else if eq $component "alerting" }}
    - to: # providers and webhooks may be anywhere but on the node's own link
        - ipBlock: { cidr: 0.0.0.0/0, except: [169.254.0.0/16] }
        - namespaceSelector: {}
    {{- end }}
  {{- end }}
{{- end }}
{{- end }}
