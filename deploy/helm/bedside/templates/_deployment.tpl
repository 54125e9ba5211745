{{/* (list $ workload) */}}
{{- define "bedside.deployment" -}}
{{- $root := first . }}
{{- $w := last . -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "bedside.metadata" (list $root $w.id) | nindent 2 }}
  {{- if or $w.scale.replicas (not $w.autoscaling.enabled) }}
  annotations:
    bedside/replicas: {{ quote $w.replicas }} # for the next upgrade to tell whether the value changed
  {{- end }}
spec:
  {{- with $w.scale.replicas }}
  replicas: {{ . }}
  {{- end }}
  # A new pod migrates the database before it is ready, and no old one leaves until then.
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels: {{- include "bedside.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "bedside.selector" . | nindent 8 }}
        {{- with $w.podLabels }}{{ toYaml . | nindent 8 }}{{ end }}
      annotations:
        {{- if ne $w.component "inference" }}
        bedside/settings: {{ include (print $root.Template.BasePath "/settings.yaml") $root | sha256sum | quote }}
        {{- end }}
        kubectl.kubernetes.io/default-container: {{ $w.component }}
        {{- with $w.podAnnotations }}{{ toYaml . | nindent 8 }}{{ end }}
    spec:
      {{- include "bedside.pod" $root | nindent 6 }}
      {{- if eq $w.component "control" }}
      serviceAccountName: {{ include "bedside.name" $root }}-control
      {{- end }}
      automountServiceAccountToken: {{ eq $w.component "control" }}
      terminationGracePeriodSeconds: 45
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{- include "bedside.selector" . | nindent 14 }}
      {{- with include "bedside.placement" $w }}{{ . | nindent 6 }}{{ end }}
      containers:
        - name: {{ $w.component }}
          {{- include "bedside.container" $root | nindent 10 }}
          command: [bedside, serve, {{ $w.component }}]
          {{- if ne $w.component "inference" }}
          envFrom:
            - configMapRef: { name: {{ include "bedside.name" $root }}-settings }
            {{- if eq $w.component "alerting" }}
            - secretRef: { name: {{ $root.Values.secrets.alerting | quote }}, optional: true }
            {{- end }}
          {{- end }}
          env: {{- include "bedside.env" . | nindent 12 }}
          ports:
            {{- with $w.port }}
            - { name: main, containerPort: {{ . }} }
            {{- end }}
            - { name: health, containerPort: 8090 }
            - { name: metrics, containerPort: 9090 }
          # The check `liveness` passes while a service waits for the database or for a migration.
          startupProbe:
            grpc: { port: 8090, service: liveness }
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 60
          livenessProbe:
            grpc: { port: 8090, service: liveness }
            timeoutSeconds: 5
          readinessProbe:
            grpc: { port: 8090 }
            periodSeconds: 5
            timeoutSeconds: 5
          lifecycle:
            preStop: # until the pod has left its Service's endpoints
              sleep: { seconds: 5 }
          resources: {{- toYaml $w.resources | nindent 12 }}
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            {{- if $root.Values.tls.enabled }}
            - { name: tls, mountPath: /etc/bedside/tls, readOnly: true }
            {{- end }}
            {{- if and $root.Values.postgres.caSecret (ne $w.component "inference") }}
            - { name: database, mountPath: /etc/bedside/database, readOnly: true }
            {{- end }}
            {{- if eq $w.component "control" }}
            - { name: rollout, mountPath: /etc/bedside/rollout, readOnly: true }
            {{- end }}
      volumes:
        - name: tmp
          {{- /* The portal holds three uploads at once, and a copy of the one being scored. */}}
          emptyDir: { sizeLimit: {{ ternary "1536Mi" "256Mi" (eq $w.component "portal") }} }
        {{- if $root.Values.tls.enabled }}
        - {{ include "bedside.tlsVolume" $root }}
        {{- end }}
        {{- if and $root.Values.postgres.caSecret (ne $w.component "inference") }}
        - name: database
          secret: { secretName: {{ $root.Values.postgres.caSecret | quote }} }
        {{- end }}
        {{- if eq $w.component "control" }}
        - name: rollout
          configMap: { name: {{ include "bedside.name" $root }}-rollout }
        {{- end }}
{{- end }}
