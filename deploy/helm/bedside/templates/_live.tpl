{{/* What an upgrade must take from the cluster. `helm template` sees none, as if installing. */}}

{{/* (list $ apiVersion kind id): the object as JSON, or {}. */}}
{{- define "bedside.live" -}}
{{- $root := first . }}
{{- $name := printf "%s-%s" (include "bedside.name" $root) (last .) }}
{{- lookup (index . 1) (index . 2) $root.Release.Namespace $name | toJson }}
{{- end }}

{{/* The models that scoring's pods call now, as a JSON list. Those pods go only once their
successors are ready, so their servers must outlast the upgrade that names other models. */}}
{{- define "bedside.modelsInUse" -}}
{{- $models := list }}
{{- $scoring := printf "%s-scoring" (include "bedside.name" .) }}
{{- range (lookup "apps/v1" "ReplicaSet" .Release.Namespace "").items }}
  {{- $owner := first (.metadata.ownerReferences | default (list dict)) }}
  {{- if and (eq (get $owner "name") $scoring) (or .spec.replicas .status.replicas) }}
    {{- range .spec.template.spec.containers }}
      {{- range .env }}
        {{- if has .name (list "BEDSIDE_MODEL" "BEDSIDE_PAUSE_MODEL") }}
          {{- $models = append $models (.value | default "") }}
        {{- end }}
      {{- end }}
    {{- end }}
  {{- end }}
{{- end }}
{{- $models | uniq | sortAlpha | toJson }}
{{- end }}

{{/* (object): "true" if Helm would be refused another number of replicas. It applies on the
server since version 4, where the field belongs to whoever changed it last. */}}
{{- define "bedside.scaledByOthers" -}}
{{- $onServer := false }}
{{- $taken := false }}
{{- range .metadata.managedFields }}
  {{- if and (eq .operation "Apply") (contains "helm" .manager) }}
    {{- $onServer = true }}
  {{- else if hasKey (dig "fieldsV1" "f:spec" dict .) "f:replicas" }}
    {{- $taken = true }}
  {{- end }}
{{- end }}
{{- if and $onServer $taken }}true{{ end }}
{{- end }}

{{/* (list $ workload): how a Deployment gets its replicas, as JSON. `replicas` is for its own
field, and `least` and `most` are for an autoscaler. Either may be missing.

Those that run stay, unless the value `replicas` has changed or they are fewer than it. Where Helm
may not set the field, an autoscaler with no range does it. */}}
{{- define "bedside.scale" -}}
{{- $w := last . }}
{{- $wanted := int $w.replicas }}
{{- $scale := dict }}
{{- if $w.autoscaling.enabled }}
  {{- $scale = dict "least" $wanted "most" (max $wanted $w.autoscaling.maxReplicas) }}
{{- end }}
{{- with include "bedside.live" (list (first .) "apps/v1" "Deployment" $w.id) | fromJson }}
  {{- $autoscaler := include "bedside.live" (list (first $) "autoscaling/v2" "HorizontalPodAutoscaler" $w.id) | fromJson }}
  {{- $noted := dig "metadata" "annotations" "bedside/replicas" "" . }}
  {{- $running := int .spec.replicas }}
  {{- $taken := include "bedside.scaledByOthers" . }}
  {{- $before := $noted | default (dig "spec" "minReplicas" (ternary $wanted $running (ne $taken "")) $autoscaler) }}
  {{- if or $w.autoscaling.enabled (eq (int $before) $wanted) }}
    {{- $wanted = max $wanted $running }}
  {{- end }}
  {{- if and $taken (not $running) }}
    {{- fail (printf "Nothing was changed: %s was edited to have no replicas, and Helm may not undo that. Run this, and then try again:\n  kubectl -n %s scale deployment %s --replicas=%d" .metadata.name .metadata.namespace .metadata.name $wanted) }}
  {{- else if $taken }}
    {{- if and (not $scale) (ne $wanted $running) }}
      {{- $scale = dict "least" $wanted "most" $wanted }}
    {{- end }}
  {{- /* A field that Helm stops setting falls to 1, and an autoscaler never starts from 0. */}}
  {{- else if or (not $scale) $noted (not $autoscaler) (not $running) }}
    {{- $_ := set $scale "replicas" $wanted }}
  {{- end }}
{{- else }}
  {{- $scale = $scale | default (dict "replicas" $wanted) }}
{{- end }}
{{- toJson $scale }}
{{- end }}

{{/* (quantity): such as 50Gi or 1.5T, in bytes. */}}
{{- define "bedside.bytes" -}}
{{- $unit := regexFind "[kKMGTPE]i?$" (toString .) }}
{{- $bytes := trimSuffix $unit (toString .) | float64 }}
{{- range until (get (dict "K" 1 "M" 2 "G" 3 "T" 4 "P" 5 "E" 6) (trunc 1 $unit | upper) | int) }}
  {{- $bytes = mulf $bytes (ternary 1024 1000 (hasSuffix "i" $unit)) }}
{{- end }}
{{- int64 $bytes }}
{{- end }}

{{/* (list $ section claim): the size that a volume has, or else the one in that section's values.
Kubernetes would refuse another class, and maybe a larger size, only half-way through an upgrade. */}}
{{- define "bedside.claimSize" -}}
{{- $root := first . }}
{{- $section := index . 1 }}
{{- $values := ternary $root.Values.postgres (include "bedside.backup" $root | fromJson) (eq $section "postgres") }}
{{- with lookup "v1" "PersistentVolumeClaim" $root.Release.Namespace (last .) }}
  {{- $has := .spec.resources.requests.storage }}
  {{- $class := .spec.storageClassName | default "" }}
  {{- if ne $class ($values.storageClass | default $class) }}
    {{- fail (printf "Nothing was changed: the volume %s can't move from the storage class %q to another. Set %s.storageClass back, or restore a backup into a new installation." .metadata.name $class $section) }}
  {{- end }}
  {{- if gt (include "bedside.bytes" $values.storage | int64) (include "bedside.bytes" $has | int64) }}
    {{- $patch := dict "spec" (dict "resources" (dict "requests" (dict "storage" $values.storage))) }}
    {{- fail (printf "Nothing was changed: %s.storage is %s, but the volume has %s. Enlarge it with this, and then try again:\n  kubectl -n %s patch pvc %s -p '%s'" $section $values.storage $has .metadata.namespace .metadata.name (toJson $patch)) }}
  {{- end }}
  {{- $has }}
{{- else }}
  {{- $values.storage }}
{{- end }}
{{- end }}

{{/* The class and size for the database's claim template, as JSON. Kubernetes lets nothing in that
template change, so one that exists stays as it is. */}}
{{- define "bedside.claimTemplate" -}}
{{- $name := printf "%s-postgres" (include "bedside.name" .) }}
{{- $size := include "bedside.claimSize" (list . "postgres" (printf "data-%s-0" $name)) }}
{{- with include "bedside.live" (list . "apps/v1" "StatefulSet" "postgres") | fromJson }}
  {{- if gt (int .spec.replicas) 1 }}
    {{- fail (printf "Nothing was changed: each replica of the bundled PostgreSQL is a database of its own, so there must be one. Run this, and then try again:\n  kubectl -n %s scale statefulset %s --replicas=1" .metadata.namespace $name) }}
  {{- end }}
  {{- $claim := (first .spec.volumeClaimTemplates).spec }}
  {{- dict "class" $claim.storageClassName "size" $claim.resources.requests.storage | toJson }}
{{- else }}
  {{- dict "class" .Values.postgres.storageClass "size" $size | toJson }}
{{- end }}
{{- end }}
