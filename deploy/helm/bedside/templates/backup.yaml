{{- $backup := include "bedside.backup" . | fromJson }}
{{- if $backup.enabled }}
{{- if not .Values.postgres.bundled }}
{{- fail "backup.enabled is for the bundled PostgreSQL. Back an external one up with its own tools." }}
{{- end }}
{{- $claim := printf "%s-backups" (include "bedside.name" .) }}
{{- if not $backup.existingClaim -}}
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  {{- include "bedside.metadata" (list . "backups") | nindent 2 }}
  annotations: { helm.sh/resource-policy: keep }
spec:
  accessModes: [ReadWriteOnce]
  {{- with $backup.storageClass }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources:
    requests: { storage: {{ include "bedside.claimSize" (list . "backup" $claim) | quote }} }
{{- end }}
---
apiVersion: batch/v1
kind: CronJob
metadata: {{- include "bedside.metadata" (list . "backup") | nindent 2 }}
spec:
  schedule: {{ quote $backup.schedule }}
  timeZone: Etc/UTC
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 2
      activeDeadlineSeconds: {{ mul $backup.maxAgeHours 3600 }} # one that hangs holds up the next
      template:
        metadata:
          labels:
            {{- include "bedside.component" (list . "backup") | nindent 12 }}
            {{- with $backup.podLabels }}{{ toYaml . | nindent 12 }}{{ end }}
          {{- with $backup.podAnnotations }}
          annotations: {{- toYaml . | nindent 12 }}
          {{- end }}
        spec:
          {{- include "bedside.runAs" 999 | nindent 10 }}
          {{- with include "bedside.pullSecrets" . }}{{ trim . | nindent 10 }}{{ end }}
          {{- with include "bedside.placement" (omit .Values.postgres "affinity") }}{{ . | nindent 10 }}{{ end }}
          automountServiceAccountToken: false
          restartPolicy: Never
          containers:
            - name: backup
              image: {{ quote .Values.postgres.image }}
              {{- include "bedside.restricted" . | nindent 14 }}
              workingDir: /backups
              command:
                - sh
                - -c
                - | {{- .Files.Get "files/backup.sh" | trim | nindent 18 }}
              env:
                - { name: KEEP, value: {{ int $backup.keep | quote }} }
                - { name: PGHOST, value: {{ include "bedside.host" (list . "postgres") }} }
                - { name: PGUSER, value: bedside }
                - { name: PGDATABASE, value: bedside }
                - { name: PGCONNECT_TIMEOUT, value: "30" }
                - { name: PGSSLMODE, value: {{ ternary "verify-full" "disable" .Values.tls.enabled }} }
                - { name: PGSSLROOTCERT, value: /etc/bedside/tls/ca.crt }
                {{- include "bedside.secretEnv" (list . "PGPASSWORD" "postgres-password") | nindent 16 }}
              resources:
                requests: { cpu: 250m, memory: 64Mi }
                limits: { cpu: "1", memory: 512Mi }
              volumeMounts:
                - { name: backups, mountPath: /backups }
                {{- if .Values.tls.enabled }}
                - { name: tls, mountPath: /etc/bedside/tls, readOnly: true }
                {{- end }}
          volumes:
            - name: backups
              persistentVolumeClaim: { claimName: {{ $backup.existingClaim | default $claim | quote }} }
            {{- if .Values.tls.enabled }}
            - name: tls
              secret:
                secretName: {{ quote .Values.secrets.tls }}
                items: [{ key: ca.crt, path: ca.crt }]
            {{- end }}
{{- end }}
