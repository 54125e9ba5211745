{{/* The values of `backup`, as JSON. An upgrade with --reuse-values may have none of them. */}}
{{- define "bedside.backup" -}}
{{- $defaults := dict "schedule" "0 13 * * *" "keep" 3 "storage" "200Gi" "maxAgeHours" 36 }}
{{- mergeOverwrite $defaults (.Values.backup | default dict) | toJson }}
{{- end }}

{{- define "bedside.defaultRetentionDays" -}}
{{- dig "defaultRetentionDays" 90 .Values.postgres | int }}
{{- end }}

{{/* What the planned beds need of the volumes, in words. docs/operating.md explains the figures. */}}
{{- define "bedside.diskNotes" -}}
{{- $beds := dig "plannedBeds" 400 .Values.postgres | int }}
{{- $ingest := include "bedside.workload" (list . "ingest" "ingest") | fromJson }}
{{- $set := get $ingest.env "BEDSIDE_RETENTION_DAYS" | default (get .Values.settings "BEDSIDE_RETENTION_DAYS") }}
{{- $days := $set | default (include "bedside.defaultRetentionDays" .) | int }}
{{- $gi := 1073741824 }}
{{- $daily := mul $beds 995 960 }}
{{- $wal := mul 4 $gi }}
{{- $size := include "bedside.bytes" .Values.postgres.storage | int64 }}
{{- $lasts := div (max 0 (sub (div (mul $size 8) 10) $wal)) $daily }}
{{- /* Minutes are dropped by the week, so up to seven days more are there. */}}
{{- $data := mul $daily (add $days 7) }}
{{- $needs := add1 (div (mul (add $data $wal) 10) (mul 8 $gi)) }}
{{- if not $days }}
WARNING: every minute is kept, so {{ $beds }} beds fill the database's {{ .Values.postgres.storage }} in {{ $lasts }} days.
{{- else if gt (add $days 7) $lasts }}
WARNING: {{ $beds }} beds with {{ $days }} days of minutes need {{ $needs }}Gi, but postgres.storage is {{ .Values.postgres.storage }}, which lasts them {{ $lasts }} days. Raise it, or lower BEDSIDE_RETENTION_DAYS.
{{- else }}
The database's {{ .Values.postgres.storage }} hold {{ $days }} days of minutes for {{ $beds }} beds (postgres.plannedBeds). Older minutes are dropped.
{{- end }}
{{- if and $days (not $set) }}
A database with beds from release 0.1.0 keeps every minute, until you set BEDSIDE_RETENTION_DAYS.
{{- end }}
{{- $backup := include "bedside.backup" . | fromJson }}
{{- $dumps := div (mul (min $data $size) (add1 $backup.keep) 10) 8 }}
{{- if not $backup.enabled }}
Nothing backs the database up. Set backup.enabled, or run deploy/database.sh backup.
{{- else if and (not $backup.existingClaim) (gt $dumps (include "bedside.bytes" $backup.storage | int64)) }}
WARNING: {{ $backup.keep }} dumps and the next one may need {{ add1 (div $dumps $gi) }}Gi, but backup.storage is {{ $backup.storage }}.
{{- end }}
{{- end }}
