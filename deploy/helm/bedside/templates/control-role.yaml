{{- $name := printf "%s-control" (include "bedside.name" .) -}}
apiVersion: v1
kind: ServiceAccount
metadata: {{- include "bedside.metadata" (list . "control") | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: {{- include "bedside.metadata" (list . "control") | nindent 2 }}
rules:
  - apiGroups: [apps]
    resources: [deployments]
    verbs: [list, create, update, delete]
  - apiGroups: [""]
    resources: [services]
    verbs: [list, create, update, delete]
  - apiGroups: [policy]
    resources: [poddisruptionbudgets]
    verbs: [list, create, update, delete]
  - apiGroups: [autoscaling]
    resources: [horizontalpodautoscalers]
    verbs: [list, create, update, delete]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: {{- include "bedside.metadata" (list . "control") | nindent 2 }}
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }} }
subjects:
  - { kind: ServiceAccount, name: {{ $name }}, namespace: {{ quote .Release.Namespace }} }
