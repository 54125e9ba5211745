{{/* (list $ component id): a component's values over the defaults, as JSON. */}}
{{- define "bedside.workload" -}}
{{- $root := index . 0 }}
{{- $component := index . 1 }}
{{- $ports := dict "ingest" 50051 "inference" 50052 "control" 50053 "portal" 8080 "alerting" 8081 }}
{{- $own := dict "component" $component "id" (index . 2) "port" (get $ports $component) }}
{{- mergeOverwrite (deepCopy $root.Values.defaults) (get $root.Values $component) $own | toJson }}
{{- end }}

{{/* Every Deployment, as a JSON list. */}}
{{- define "bedside.workloads" -}}
{{- $all := list }}
{{- range list "ingest" "scoring" "alerting" "control" "portal" }}
{{- $all = append $all (include "bedside.workload" (list $ . .) | fromJson) }}
{{- end }}
{{- with .Values.models }}
{{- range concat (list .apnea .pause) .extra | uniq }}
{{- $workload := include "bedside.workload" (list $ "inference" (printf "inference-%s" .)) | fromJson }}
{{- $all = append $all (set $workload "model" .) }}
{{- end }}
{{- end }}
{{- toJson $all }}
{{- end }}

{{/* (list $ workload) */}}
{{- define "bedside.deployment" -}}
{{- $root := first . }}
{{- $w := last . -}}
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "bedside.metadata" (list $root $w.id) | nindent 2 }}
spec:
  {{- if not $w.autoscaling.enabled }}
  replicas: {{ $w.replicas }}
  {{- end }}
  # A new pod migrates the database before it is ready, and no old one leaves until then.
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels: {{- include "bedside.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- include "bedside.selector" . | nindent 8 }}
      annotations:
        {{- if ne $w.component "inference" }}
        bedside/settings: {{ include (print $root.Template.BasePath "/settings.yaml") $root | sha256sum | quote }}
        {{- end }}
        {{- if eq $w.component "control" }}
        bedside/rollout-template: {{ include "bedside.rolloutTemplate" $root | sha256sum | quote }}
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
      {{- with $w.nodeSelector }}
      nodeSelector: {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- with $w.tolerations }}
      tolerations: {{- toYaml . | nindent 8 }}
      {{- end }}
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
          startupProbe:
            grpc: { port: 8090, service: liveness }
            periodSeconds: 2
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

{{/* What control copies for each rollout. Only the image is in single quotes, which lets
deploy/k8s/kustomization.yaml find it. */}}
{{- define "bedside.rolloutTemplate" -}}
{{- $w := include "bedside.workload" (list . "inference" "rollout") | fromJson }}
{{- $_ := set $w "autoscaling" (dict "enabled" false) }}
{{- include "bedside.deployment" (list . $w) }}
---
{{ include "bedside.service" (list . $w) }}
{{- end }}
