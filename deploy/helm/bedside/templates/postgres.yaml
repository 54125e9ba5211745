{{- if .Values.postgres.bundled }}
{{- $name := printf "%s-postgres" (include "bedside.name" .) }}
{{- $labels := include "bedside.component" (list . "postgres") }}
{{- $settings := dict "hba_file" "/etc/bedside/postgres/pg_hba.conf" }}
{{- if .Values.tls.enabled }}
{{- $settings = merge $settings (dict "ssl" "on" "ssl_cert_file" "/etc/bedside/tls/tls.crt" "ssl_key_file" "/etc/bedside/tls/tls.key") }}
{{- end -}}
apiVersion: v1
kind: ConfigMap
metadata: {{- include "bedside.metadata" (list . "postgres") | nindent 2 }}
data:
  pg_hba.conf: |
    local all all trust
    {{ ternary "hostssl" "host" .Values.tls.enabled }} all all all scram-sha-256
---
apiVersion: v1
kind: Service
metadata: {{- include "bedside.metadata" (list . "postgres") | nindent 2 }}
spec:
  clusterIP: None
  selector: {{- $labels | nindent 4 }}
  ports:
    - { name: main, port: 5432, targetPort: main }
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {{- include "bedside.metadata" (list . "postgres") | nindent 2 }}
spec:
  serviceName: {{ $name }}
  replicas: 1
  selector:
    matchLabels: {{- $labels | nindent 6 }}
  template:
    metadata:
      labels:
        {{- $labels | nindent 8 }}
        {{- with .Values.postgres.podLabels }}{{ toYaml . | nindent 8 }}{{ end }}
      {{- with .Values.postgres.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      {{- include "bedside.runAs" 999 | nindent 6 }}
      {{- with include "bedside.pullSecrets" . }}{{ trim . | nindent 6 }}{{ end }}
      {{- with include "bedside.placement" .Values.postgres }}{{ . | nindent 6 }}{{ end }}
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 120
      containers:
        - name: postgres
          image: {{ quote .Values.postgres.image }}
          {{- include "bedside.restricted" . | nindent 10 }}
          args:
            - postgres
            {{- range $key, $value := mergeOverwrite $settings .Values.postgres.settings }}
            - {{ printf "--%s=%v" $key $value | quote }}
            {{- end }}
          env:
            - { name: POSTGRES_USER, value: bedside }
            - { name: PGDATA, value: /var/lib/postgresql/data/16 }
            {{- include "bedside.secretEnv" (list . "POSTGRES_PASSWORD" "postgres-password") | nindent 12 }}
          ports:
            - { name: main, containerPort: 5432 }
          # No liveness probe: a restart would only begin a long recovery again.
          readinessProbe:
            exec:
              command: [pg_isready, --host=127.0.0.1, --username=bedside]
            periodSeconds: 5
            timeoutSeconds: 5
          resources: {{- toYaml .Values.postgres.resources | nindent 12 }}
          volumeMounts:
            - { name: data, mountPath: /var/lib/postgresql/data }
            - { name: config, mountPath: /etc/bedside/postgres, readOnly: true }
            - { name: socket, mountPath: /var/run/postgresql }
            - { name: tmp, mountPath: /tmp }
            - { name: shared-memory, mountPath: /dev/shm }
            {{- if .Values.tls.enabled }}
            - { name: tls, mountPath: /etc/bedside/tls, readOnly: true }
            {{- end }}
      volumes:
        - { name: config, configMap: { name: {{ $name }} } }
        - { name: socket, emptyDir: {} }
        - { name: tmp, emptyDir: {} }
        - { name: shared-memory, emptyDir: { medium: Memory } }
        {{- if .Values.tls.enabled }}
        - {{ include "bedside.tlsVolume" . }}
        {{- end }}
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        {{- $claim := include "bedside.claimTemplate" . | fromJson }}
        {{- with $claim.class }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests: { storage: {{ quote $claim.size }} }
{{- end }}
