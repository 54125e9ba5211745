# Lists the beds, which takes DNS, TLS, the operator's token and the database.
apiVersion: v1
kind: Pod
metadata:
  name: {{ include "bedside.name" . }}-test
  namespace: {{ quote .Release.Namespace }}
  labels: {{- include "bedside.component" (list . "test") | nindent 4 }}
  annotations:
    helm.sh/hook: test
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
spec:
  {{- include "bedside.pod" . | nindent 2 }}
  {{- with include "bedside.placement" .Values.defaults }}{{ . | nindent 2 }}{{ end }}
  automountServiceAccountToken: false
  restartPolicy: Never
  containers:
    - name: test
      {{- include "bedside.container" . | nindent 6 }}
      command: [bedside, bed, list]
      resources: {{- toYaml .Values.defaults.resources | nindent 8 }}
      env:
        - { name: BEDSIDE_CONTROL, value: "{{ include "bedside.host" (list . "control") }}:50053" }
        {{- include "bedside.secretEnv" (list . "BEDSIDE_OPERATOR_TOKEN" "operator-token") | nindent 8 }}
        {{- if not .Values.tls.enabled }}
        - { name: BEDSIDE_ALLOW_PLAINTEXT, value: "true" }
        {{- else }}
        - { name: BEDSIDE_TLS_CA_FILE, value: /etc/bedside/tls/ca.crt }
      volumeMounts:
        - { name: tls, mountPath: /etc/bedside/tls, readOnly: true }
  volumes:
    - {{ include "bedside.tlsVolume" . }}
        {{- end }}
