{{/* (list $ component id): a component's values over the defaults, as JSON. */}}
{{- define "bedside.workload" -}}
{{- $root := index . 0 }}
{{- $component := index . 1 }}
{{- $ports := dict "ingest" 50051 "inference" 50052 "control" 50053 "portal" 8080 "alerting" 8081 }}
{{- $own := dict "component" $component "id" (index . 2) "port" (get $ports $component) }}
{{- $w := deepCopy $root.Values.defaults }}
{{- /* Ingest: 60 kB for each of 30,000 gateways. The portal: BEDSIDE_UPLOAD_MEMORY_MB. */}}
{{- $needs := get (dict "ingest" "2Gi" "portal" "1536Mi") $component }}
{{- $limit := dig "resources" "limits" "memory" "" $w }}
{{- if and $needs $limit (gt (include "bedside.bytes" $needs | int64) (include "bedside.bytes" $limit | int64)) }}
  {{- $_ := set $w.resources.limits "memory" $needs }}
{{- end }}
{{- $w = mergeOverwrite $w (get $root.Values $component) $own }}
{{- set $w "scale" (include "bedside.scale" (list $root $w) | fromJson) | toJson }}
{{- end }}

{{/* Every Deployment, as a JSON list. It is worked out once, so that all templates go by the same
look at the cluster. */}}
{{- define "bedside.workloads" -}}
{{- if not .bedsideWorkloads }}{{ $_ := set . "bedsideWorkloads" (include "bedside.findWorkloads" .) }}{{ end }}
{{- .bedsideWorkloads }}
{{- end }}

{{- define "bedside.findWorkloads" -}}
{{- $all := list }}
{{- range list "ingest" "scoring" "alerting" "control" "portal" }}
{{- $all = append $all (include "bedside.workload" (list $ . .) | fromJson) }}
{{- end }}
{{- $named := concat (list .Values.models.apnea .Values.models.pause) .Values.models.extra }}
{{- range concat $named (include "bedside.modelsInUse" . | fromJsonArray) | uniq }}
{{- $id := printf "inference-%s" . }}
{{- if or (has . $named) (and (not (contains "/" .)) (include "bedside.live" (list $ "apps/v1" "Deployment" $id) | fromJson)) }}
{{- $all = append $all (set (include "bedside.workload" (list $ "inference" $id) | fromJson) "model" .) }}
{{- end }}
{{- end }}
{{- toJson $all }}
{{- end }}

{{/* (list $ workload) */}}
{{- define "bedside.service" -}}
{{- $w := last . -}}
apiVersion: v1
kind: Service
metadata: {{- include "bedside.metadata" (list (first .) $w.id) | nindent 2 }}
spec:
  {{- if eq $w.component "inference" }}
  clusterIP: None # headless, so that scoring sees every pod and takes them in turn
  {{- else }}
  type: {{ $w.serviceType | default "ClusterIP" }}
  {{- end }}
  selector: {{- include "bedside.selector" . | nindent 4 }}
  ports:
    - { name: main, port: {{ $w.port }}, targetPort: main }
{{- end }}

{{/* (list $ workload) */}}
{{- define "bedside.autoscaler" -}}
{{- $w := last . -}}
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: {{- include "bedside.metadata" (list (first .) $w.id) | nindent 2 }}
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: {{ include "bedside.name" (first .) }}-{{ $w.id }} }
  minReplicas: {{ $w.scale.least }}
  maxReplicas: {{ $w.scale.most }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: {{ $w.autoscaling.cpuPercent }} }
{{- end }}

{{/* (list $ workload) */}}
{{- define "bedside.disruptionBudget" -}}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {{- include "bedside.metadata" (list (first .) (last .).id) | nindent 2 }}
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {{- include "bedside.selector" . | nindent 6 }}
{{- end }}

{{/* What control copies for each rollout. Only the image is in single quotes, which lets
deploy/k8s/kustomization.yaml find it. */}}
{{- define "bedside.rolloutTemplate" -}}
{{- $w := include "bedside.workload" (list . "inference" "rollout") | fromJson }}
{{- include "bedside.deployment" (list . $w) }}
---
{{ include "bedside.service" (list . $w) }}
{{- if $w.disruptionBudget }}
---
{{ include "bedside.disruptionBudget" (list . $w) }}
{{- end }}
{{- if $w.scale.least }}
---
{{ include "bedside.autoscaler" (list . $w) }}
{{- end }}
{{- end }}
