---
# Source: bedside/templates/network-policies.yaml
# Nothing gets in or out but DNS, metrics, and what the policies below allow.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: bedside-base
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: "monitoring" }
      ports: [{ port: 9090 }]
  egress:
    - ports: [{ port: 53, protocol: UDP }, { port: 53, protocol: TCP }]
---
# Source: bedside/templates/network-policies.yaml
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: bedside-alerting
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: alerting
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{ port: 8081 }]
  egress:
    - ports: [{ port: 5432 }]
      to:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: postgres
    - to: # providers and webhooks may be anywhere but on the node's own link
        - ipBlock: { cidr: 0.0.0.0/0, except: [169.254.0.0/16] }
        - namespaceSelector: {}
---
# Source: bedside/templates/network-policies.yaml
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: bedside-control
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: control
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{ port: 50053 }]
      from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: inference
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: test
  egress:
    - ports: [{ port: 5432 }]
      to:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: postgres
    - ports: [{ port: 443 }]
    - ports: [{ port: 6443 }]
---
# Source: bedside/templates/network-policies.yaml
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: bedside-inference
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: inference
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{ port: 50052 }]
      from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: scoring
  egress:
    - ports: [{ port: 50053 }]
      to:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: control
---
# Source: bedside/templates/network-policies.yaml
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: bedside-ingest
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: ingest
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{ port: 50051 }]
  egress:
    - ports: [{ port: 5432 }]
      to:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: postgres
---
# Source: bedside/templates/network-policies.yaml
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: bedside-portal
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: portal
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{ port: 8080 }]
  egress:
    - ports: [{ port: 5432 }]
      to:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: postgres
---
# Source: bedside/templates/network-policies.yaml
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: bedside-postgres
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: postgres
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{ port: 5432 }]
      from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: ingest
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: scoring
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: alerting
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: control
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: portal
---
# Source: bedside/templates/network-policies.yaml
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: bedside-scoring
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: scoring
  policyTypes: [Ingress, Egress]
  egress:
    - ports: [{ port: 50052 }]
      to:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: inference
    - ports: [{ port: 5432 }]
      to:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: postgres
---
# Source: bedside/templates/network-policies.yaml
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: bedside-test
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: test
  policyTypes: [Ingress, Egress]
  egress:
    - ports: [{ port: 50053 }]
      to:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: control

---
# Source: bedside/templates/disruption-budgets.yaml
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: bedside-ingest
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: ingest
      bedside/workload: ingest
---
# Source: bedside/templates/disruption-budgets.yaml
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: bedside-scoring
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: scoring
      bedside/workload: scoring
---
# Source: bedside/templates/disruption-budgets.yaml
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: bedside-alerting
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: alerting
      bedside/workload: alerting
---
# Source: bedside/templates/disruption-budgets.yaml
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: bedside-control
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: control
      bedside/workload: control
---
# Source: bedside/templates/disruption-budgets.yaml
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: bedside-portal
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: portal
      bedside/workload: portal
---
# Source: bedside/templates/disruption-budgets.yaml
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: bedside-inference-rhythm-net
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: inference
      bedside/workload: inference-rhythm-net
---
# Source: bedside/templates/disruption-budgets.yaml
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: bedside-inference-breath-logistic
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: inference
      bedside/workload: inference-breath-logistic

---
# Source: bedside/templates/control-role.yaml
apiVersion: v1
kind: ServiceAccount
metadata:
  name: bedside-control
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
---
# Source: bedside/templates/postgres.yaml
apiVersion: v1
kind: ConfigMap
metadata:
  name: bedside-postgres
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
data:
  pg_hba.conf: |
    local all all trust
    hostssl all all all scram-sha-256
---
# Source: bedside/templates/rollout-template.yaml
apiVersion: v1
kind: ConfigMap
metadata:
  name: bedside-rollout
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
data:
  template.yaml: |
    apiVersion: apps/v1
    kind: Deployment
    metadata:
      name: bedside-rollout
      namespace: "bedside"
      labels:
        app.kubernetes.io/name: bedside
        app.kubernetes.io/instance: "bedside"
    spec:
      # A new pod migrates the database before it is ready, and no old one leaves until then.
      strategy:
        rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
      selector:
        matchLabels:
          app.kubernetes.io/name: bedside
          app.kubernetes.io/instance: "bedside"
          app.kubernetes.io/component: inference
          bedside/workload: rollout
      template:
        metadata:
          labels:
            app.kubernetes.io/name: bedside
            app.kubernetes.io/instance: "bedside"
            app.kubernetes.io/component: inference
            bedside/workload: rollout
          annotations:
            kubectl.kubernetes.io/default-container: inference
        spec:
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            runAsGroup: 10001
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch
            seccompProfile: { type: RuntimeDefault }
          enableServiceLinks: false # their variables would begin with BEDSIDE_ too
          automountServiceAccountToken: false
          terminationGracePeriodSeconds: 45
          topologySpreadConstraints:
            - maxSkew: 1
              topologyKey: kubernetes.io/hostname
              whenUnsatisfiable: ScheduleAnyway
              labelSelector:
                matchLabels:
                  app.kubernetes.io/name: bedside
                  app.kubernetes.io/instance: "bedside"
                  app.kubernetes.io/component: inference
                  bedside/workload: rollout
          containers:
            - name: inference
              image: 'bedside-cloud:0.2.0'
              imagePullPolicy: IfNotPresent
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: { drop: [ALL] }
              command: [bedside, serve, inference]
              env:
                - { name: BEDSIDE_BUNDLE_SOURCE, value: "bedside-control.bedside.svc:50053" }
                - { name: BEDSIDE_HEALTH_PORT, value: "8090" }
                - { name: BEDSIDE_HOST, value: "0.0.0.0" }
                - { name: BEDSIDE_METRICS_PORT, value: "9090" }
                - { name: BEDSIDE_PORT, value: "50052" }
                - { name: BEDSIDE_TLS_CA_FILE, value: "/etc/bedside/tls/ca.crt" }
                - { name: BEDSIDE_TLS_CERT_FILE, value: "/etc/bedside/tls/tls.crt" }
                - { name: BEDSIDE_TLS_KEY_FILE, value: "/etc/bedside/tls/tls.key" }
              ports:
                - { name: main, containerPort: 50052 }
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
              resources:
                limits:
                  cpu: "1"
                  memory: 512Mi
                requests:
                  cpu: 250m
                  memory: 192Mi
              volumeMounts:
                - { name: tmp, mountPath: /tmp }
                - { name: tls, mountPath: /etc/bedside/tls, readOnly: true }
          volumes:
            - name: tmp
              emptyDir: { sizeLimit: 256Mi }
            - { name: tls, secret: { secretName: "bedside-tls", defaultMode: 288 } }
    ---
    apiVersion: v1
    kind: Service
    metadata:
      name: bedside-rollout
      namespace: "bedside"
      labels:
        app.kubernetes.io/name: bedside
        app.kubernetes.io/instance: "bedside"
    spec:
      clusterIP: None # headless, so that scoring sees every pod and takes them in turn
      selector:
        app.kubernetes.io/name: bedside
        app.kubernetes.io/instance: "bedside"
        app.kubernetes.io/component: inference
        bedside/workload: rollout
      ports:
        - { name: main, port: 50052, targetPort: main }
    ---
    apiVersion: policy/v1
    kind: PodDisruptionBudget
    metadata:
      name: bedside-rollout
      namespace: "bedside"
      labels:
        app.kubernetes.io/name: bedside
        app.kubernetes.io/instance: "bedside"
    spec:
      maxUnavailable: 1
      unhealthyPodEvictionPolicy: AlwaysAllow
      selector:
        matchLabels:
          app.kubernetes.io/name: bedside
          app.kubernetes.io/instance: "bedside"
          app.kubernetes.io/component: inference
          bedside/workload: rollout
    ---
    apiVersion: autoscaling/v2
    kind: HorizontalPodAutoscaler
    metadata:
      name: bedside-rollout
      namespace: "bedside"
      labels:
        app.kubernetes.io/name: bedside
        app.kubernetes.io/instance: "bedside"
    spec:
      scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: bedside-rollout }
      minReplicas: 2
      maxReplicas: 6
      metrics:
        - type: Resource
          resource:
            name: cpu
            target: { type: Utilization, averageUtilization: 70 }

---
# Source: bedside/templates/settings.yaml
apiVersion: v1
kind: ConfigMap
metadata:
  name: bedside-settings
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
data:
  BEDSIDE_PUBLIC_URL: ""

---
# Source: bedside/templates/control-role.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: bedside-control
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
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
# Source: bedside/templates/control-role.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: bedside-control
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: bedside-control }
subjects:
  - { kind: ServiceAccount, name: bedside-control, namespace: "bedside" }

---
# Source: bedside/templates/postgres.yaml
apiVersion: v1
kind: Service
metadata:
  name: bedside-postgres
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
    app.kubernetes.io/component: postgres
  ports:
    - { name: main, port: 5432, targetPort: main }
---
# Source: bedside/templates/services.yaml
apiVersion: v1
kind: Service
metadata:
  name: bedside-ingest
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  type: ClusterIP
  selector:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
    app.kubernetes.io/component: ingest
    bedside/workload: ingest
  ports:
    - { name: main, port: 50051, targetPort: main }
---
# Source: bedside/templates/services.yaml
apiVersion: v1
kind: Service
metadata:
  name: bedside-alerting
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  type: ClusterIP
  selector:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
    app.kubernetes.io/component: alerting
    bedside/workload: alerting
  ports:
    - { name: main, port: 8081, targetPort: main }
---
# Source: bedside/templates/services.yaml
apiVersion: v1
kind: Service
metadata:
  name: bedside-control
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  type: ClusterIP
  selector:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
    app.kubernetes.io/component: control
    bedside/workload: control
  ports:
    - { name: main, port: 50053, targetPort: main }
---
# Source: bedside/templates/services.yaml
apiVersion: v1
kind: Service
metadata:
  name: bedside-portal
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  type: ClusterIP
  selector:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
    app.kubernetes.io/component: portal
    bedside/workload: portal
  ports:
    - { name: main, port: 8080, targetPort: main }
---
# Source: bedside/templates/services.yaml
apiVersion: v1
kind: Service
metadata:
  name: bedside-inference-rhythm-net
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  clusterIP: None # headless, so that scoring sees every pod and takes them in turn
  selector:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
    app.kubernetes.io/component: inference
    bedside/workload: inference-rhythm-net
  ports:
    - { name: main, port: 50052, targetPort: main }
---
# Source: bedside/templates/services.yaml
apiVersion: v1
kind: Service
metadata:
  name: bedside-inference-breath-logistic
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  clusterIP: None # headless, so that scoring sees every pod and takes them in turn
  selector:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
    app.kubernetes.io/component: inference
    bedside/workload: inference-breath-logistic
  ports:
    - { name: main, port: 50052, targetPort: main }

---
# Source: bedside/templates/deployments.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: bedside-ingest
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  # A new pod migrates the database before it is ready, and no old one leaves until then.
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: ingest
      bedside/workload: ingest
  template:
    metadata:
      labels:
        app.kubernetes.io/name: bedside
        app.kubernetes.io/instance: "bedside"
        app.kubernetes.io/component: ingest
        bedside/workload: ingest
      annotations:
        bedside/settings: "19c33bc9afecc529cc67b8092f790c0ee3bf67922509ff0280ddc4fd2c6c210b"
        kubectl.kubernetes.io/default-container: ingest
    spec:
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      enableServiceLinks: false # their variables would begin with BEDSIDE_ too
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 45
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: ingest
              bedside/workload: ingest
      containers:
        - name: ingest
          image: 'bedside-cloud:0.2.0'
          imagePullPolicy: IfNotPresent
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          command: [bedside, serve, ingest]
          envFrom:
            - configMapRef: { name: bedside-settings }
          env:
            - { name: BEDSIDE_DATABASE_URL, value: "postgresql://bedside@bedside-postgres.bedside.svc/bedside?sslmode=verify-full&sslrootcert=/etc/bedside/tls/ca.crt" }
            - { name: BEDSIDE_DEFAULT_RETENTION_DAYS, value: "90" }
            - { name: BEDSIDE_HEALTH_PORT, value: "8090" }
            - { name: BEDSIDE_HOST, value: "0.0.0.0" }
            - { name: BEDSIDE_METRICS_PORT, value: "9090" }
            - { name: BEDSIDE_PORT, value: "50051" }
            - { name: BEDSIDE_RELOAD_DATABASE_CERTIFICATE, value: "true" }
            - { name: BEDSIDE_TLS_CA_FILE, value: "/etc/bedside/tls/ca.crt" }
            - { name: BEDSIDE_TLS_CERT_FILE, value: "/etc/bedside/tls/tls.crt" }
            - { name: BEDSIDE_TLS_KEY_FILE, value: "/etc/bedside/tls/tls.key" }
            - name: PGPASSWORD
              valueFrom:
                secretKeyRef: { name: "bedside", key: postgres-password }
          ports:
            - { name: main, containerPort: 50051 }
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
          resources:
            limits:
              cpu: "1"
              memory: 2Gi
            requests:
              cpu: 250m
              memory: 192Mi
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            - { name: tls, mountPath: /etc/bedside/tls, readOnly: true }
      volumes:
        - name: tmp
          emptyDir: { sizeLimit: 256Mi }
        - { name: tls, secret: { secretName: "bedside-tls", defaultMode: 288 } }
---
# Source: bedside/templates/deployments.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: bedside-scoring
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  # A new pod migrates the database before it is ready, and no old one leaves until then.
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: scoring
      bedside/workload: scoring
  template:
    metadata:
      labels:
        app.kubernetes.io/name: bedside
        app.kubernetes.io/instance: "bedside"
        app.kubernetes.io/component: scoring
        bedside/workload: scoring
      annotations:
        bedside/settings: "19c33bc9afecc529cc67b8092f790c0ee3bf67922509ff0280ddc4fd2c6c210b"
        kubectl.kubernetes.io/default-container: scoring
    spec:
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      enableServiceLinks: false # their variables would begin with BEDSIDE_ too
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 45
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: scoring
              bedside/workload: scoring
      containers:
        - name: scoring
          image: 'bedside-cloud:0.2.0'
          imagePullPolicy: IfNotPresent
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          command: [bedside, serve, scoring]
          envFrom:
            - configMapRef: { name: bedside-settings }
          env:
            - { name: BEDSIDE_DATABASE_URL, value: "postgresql://bedside@bedside-postgres.bedside.svc/bedside?sslmode=verify-full&sslrootcert=/etc/bedside/tls/ca.crt" }
            - { name: BEDSIDE_HEALTH_PORT, value: "8090" }
            - { name: BEDSIDE_HOST, value: "0.0.0.0" }
            - { name: BEDSIDE_INFERENCE_ADDRESS, value: "dns:///bedside-inference-{model}.bedside.svc:50052" }
            - { name: BEDSIDE_METRICS_PORT, value: "9090" }
            - { name: BEDSIDE_MODEL, value: "rhythm-net" }
            - { name: BEDSIDE_PAUSE_MODEL, value: "breath-logistic" }
            - { name: BEDSIDE_TLS_CA_FILE, value: "/etc/bedside/tls/ca.crt" }
            - { name: BEDSIDE_TLS_CERT_FILE, value: "/etc/bedside/tls/tls.crt" }
            - { name: BEDSIDE_TLS_KEY_FILE, value: "/etc/bedside/tls/tls.key" }
            - name: PGPASSWORD
              valueFrom:
                secretKeyRef: { name: "bedside", key: postgres-password }
          ports:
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
          resources:
            limits:
              cpu: "1"
              memory: 512Mi
            requests:
              cpu: 250m
              memory: 192Mi
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            - { name: tls, mountPath: /etc/bedside/tls, readOnly: true }
      volumes:
        - name: tmp
          emptyDir: { sizeLimit: 256Mi }
        - { name: tls, secret: { secretName: "bedside-tls", defaultMode: 288 } }
---
# Source: bedside/templates/deployments.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: bedside-alerting
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
  annotations:
    bedside/replicas: "2" # for the next upgrade to tell whether the value changed
spec:
  replicas: 2
  # A new pod migrates the database before it is ready, and no old one leaves until then.
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: alerting
      bedside/workload: alerting
  template:
    metadata:
      labels:
        app.kubernetes.io/name: bedside
        app.kubernetes.io/instance: "bedside"
        app.kubernetes.io/component: alerting
        bedside/workload: alerting
      annotations:
        bedside/settings: "19c33bc9afecc529cc67b8092f790c0ee3bf67922509ff0280ddc4fd2c6c210b"
        kubectl.kubernetes.io/default-container: alerting
    spec:
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      enableServiceLinks: false # their variables would begin with BEDSIDE_ too
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 45
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: alerting
              bedside/workload: alerting
      containers:
        - name: alerting
          image: 'bedside-cloud:0.2.0'
          imagePullPolicy: IfNotPresent
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          command: [bedside, serve, alerting]
          envFrom:
            - configMapRef: { name: bedside-settings }
            - secretRef: { name: "bedside-alerting", optional: true }
          env:
            - { name: BEDSIDE_DATABASE_URL, value: "postgresql://bedside@bedside-postgres.bedside.svc/bedside?sslmode=verify-full&sslrootcert=/etc/bedside/tls/ca.crt" }
            - { name: BEDSIDE_HEALTH_PORT, value: "8090" }
            - { name: BEDSIDE_HOST, value: "0.0.0.0" }
            - { name: BEDSIDE_METRICS_PORT, value: "9090" }
            - { name: BEDSIDE_PORT, value: "8081" }
            - { name: BEDSIDE_TLS_CA_FILE, value: "/etc/bedside/tls/ca.crt" }
            - { name: BEDSIDE_TLS_CERT_FILE, value: "/etc/bedside/tls/tls.crt" }
            - { name: BEDSIDE_TLS_KEY_FILE, value: "/etc/bedside/tls/tls.key" }
            - name: PGPASSWORD
              valueFrom:
                secretKeyRef: { name: "bedside", key: postgres-password }
          ports:
            - { name: main, containerPort: 8081 }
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
          resources:
            limits:
              cpu: "1"
              memory: 512Mi
            requests:
              cpu: 250m
              memory: 192Mi
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            - { name: tls, mountPath: /etc/bedside/tls, readOnly: true }
      volumes:
        - name: tmp
          emptyDir: { sizeLimit: 256Mi }
        - { name: tls, secret: { secretName: "bedside-tls", defaultMode: 288 } }
---
# Source: bedside/templates/deployments.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: bedside-control
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
  annotations:
    bedside/replicas: "2" # for the next upgrade to tell whether the value changed
spec:
  replicas: 2
  # A new pod migrates the database before it is ready, and no old one leaves until then.
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: control
      bedside/workload: control
  template:
    metadata:
      labels:
        app.kubernetes.io/name: bedside
        app.kubernetes.io/instance: "bedside"
        app.kubernetes.io/component: control
        bedside/workload: control
      annotations:
        bedside/settings: "19c33bc9afecc529cc67b8092f790c0ee3bf67922509ff0280ddc4fd2c6c210b"
        kubectl.kubernetes.io/default-container: control
    spec:
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      enableServiceLinks: false # their variables would begin with BEDSIDE_ too
      serviceAccountName: bedside-control
      automountServiceAccountToken: true
      terminationGracePeriodSeconds: 45
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: control
              bedside/workload: control
      containers:
        - name: control
          image: 'bedside-cloud:0.2.0'
          imagePullPolicy: IfNotPresent
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          command: [bedside, serve, control]
          envFrom:
            - configMapRef: { name: bedside-settings }
          env:
            - { name: BEDSIDE_DATABASE_URL, value: "postgresql://bedside@bedside-postgres.bedside.svc/bedside?sslmode=verify-full&sslrootcert=/etc/bedside/tls/ca.crt" }
            - { name: BEDSIDE_HEALTH_PORT, value: "8090" }
            - { name: BEDSIDE_HOST, value: "0.0.0.0" }
            - { name: BEDSIDE_METRICS_PORT, value: "9090" }
            - { name: BEDSIDE_PORT, value: "50053" }
            - { name: BEDSIDE_ROLLOUT_NAMESPACE, value: "bedside" }
            - { name: BEDSIDE_ROLLOUT_TEMPLATE, value: "/etc/bedside/rollout/template.yaml" }
            - { name: BEDSIDE_TLS_CA_FILE, value: "/etc/bedside/tls/ca.crt" }
            - { name: BEDSIDE_TLS_CERT_FILE, value: "/etc/bedside/tls/tls.crt" }
            - { name: BEDSIDE_TLS_KEY_FILE, value: "/etc/bedside/tls/tls.key" }
            - name: PGPASSWORD
              valueFrom:
                secretKeyRef: { name: "bedside", key: postgres-password }
            - name: BEDSIDE_OPERATOR_TOKEN
              valueFrom:
                secretKeyRef: { name: "bedside", key: operator-token }
          ports:
            - { name: main, containerPort: 50053 }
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
          resources:
            limits:
              cpu: "1"
              memory: 512Mi
            requests:
              cpu: 50m
              memory: 192Mi
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            - { name: tls, mountPath: /etc/bedside/tls, readOnly: true }
            - { name: rollout, mountPath: /etc/bedside/rollout, readOnly: true }
      volumes:
        - name: tmp
          emptyDir: { sizeLimit: 256Mi }
        - { name: tls, secret: { secretName: "bedside-tls", defaultMode: 288 } }
        - name: rollout
          configMap: { name: bedside-rollout }
---
# Source: bedside/templates/deployments.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: bedside-portal
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
  annotations:
    bedside/replicas: "2" # for the next upgrade to tell whether the value changed
spec:
  replicas: 2
  # A new pod migrates the database before it is ready, and no old one leaves until then.
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: portal
      bedside/workload: portal
  template:
    metadata:
      labels:
        app.kubernetes.io/name: bedside
        app.kubernetes.io/instance: "bedside"
        app.kubernetes.io/component: portal
        bedside/workload: portal
      annotations:
        bedside/settings: "19c33bc9afecc529cc67b8092f790c0ee3bf67922509ff0280ddc4fd2c6c210b"
        kubectl.kubernetes.io/default-container: portal
    spec:
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      enableServiceLinks: false # their variables would begin with BEDSIDE_ too
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 45
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: portal
              bedside/workload: portal
      containers:
        - name: portal
          image: 'bedside-cloud:0.2.0'
          imagePullPolicy: IfNotPresent
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          command: [bedside, serve, portal]
          envFrom:
            - configMapRef: { name: bedside-settings }
          env:
            - { name: BEDSIDE_DATABASE_URL, value: "postgresql://bedside@bedside-postgres.bedside.svc/bedside?sslmode=verify-full&sslrootcert=/etc/bedside/tls/ca.crt" }
            - { name: BEDSIDE_HEALTH_PORT, value: "8090" }
            - { name: BEDSIDE_HOST, value: "0.0.0.0" }
            - { name: BEDSIDE_METRICS_PORT, value: "9090" }
            - { name: BEDSIDE_PORT, value: "8080" }
            - { name: BEDSIDE_TLS_CA_FILE, value: "/etc/bedside/tls/ca.crt" }
            - { name: BEDSIDE_TLS_CERT_FILE, value: "/etc/bedside/tls/tls.crt" }
            - { name: BEDSIDE_TLS_KEY_FILE, value: "/etc/bedside/tls/tls.key" }
            - name: PGPASSWORD
              valueFrom:
                secretKeyRef: { name: "bedside", key: postgres-password }
          ports:
            - { name: main, containerPort: 8080 }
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
          resources:
            limits:
              cpu: "1"
              memory: 1536Mi
            requests:
              cpu: 50m
              memory: 192Mi
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            - { name: tls, mountPath: /etc/bedside/tls, readOnly: true }
      volumes:
        - name: tmp
          emptyDir: { sizeLimit: 1536Mi }
        - { name: tls, secret: { secretName: "bedside-tls", defaultMode: 288 } }
---
# Source: bedside/templates/deployments.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: bedside-inference-rhythm-net
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  # A new pod migrates the database before it is ready, and no old one leaves until then.
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: inference
      bedside/workload: inference-rhythm-net
  template:
    metadata:
      labels:
        app.kubernetes.io/name: bedside
        app.kubernetes.io/instance: "bedside"
        app.kubernetes.io/component: inference
        bedside/workload: inference-rhythm-net
      annotations:
        kubectl.kubernetes.io/default-container: inference
    spec:
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      enableServiceLinks: false # their variables would begin with BEDSIDE_ too
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 45
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: inference
              bedside/workload: inference-rhythm-net
      containers:
        - name: inference
          image: 'bedside-cloud:0.2.0'
          imagePullPolicy: IfNotPresent
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          command: [bedside, serve, inference]
          env:
            - { name: BEDSIDE_HEALTH_PORT, value: "8090" }
            - { name: BEDSIDE_HOST, value: "0.0.0.0" }
            - { name: BEDSIDE_METRICS_PORT, value: "9090" }
            - { name: BEDSIDE_MODELS, value: "rhythm-net" }
            - { name: BEDSIDE_PORT, value: "50052" }
            - { name: BEDSIDE_TLS_CA_FILE, value: "/etc/bedside/tls/ca.crt" }
            - { name: BEDSIDE_TLS_CERT_FILE, value: "/etc/bedside/tls/tls.crt" }
            - { name: BEDSIDE_TLS_KEY_FILE, value: "/etc/bedside/tls/tls.key" }
          ports:
            - { name: main, containerPort: 50052 }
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
          resources:
            limits:
              cpu: "1"
              memory: 512Mi
            requests:
              cpu: 250m
              memory: 192Mi
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            - { name: tls, mountPath: /etc/bedside/tls, readOnly: true }
      volumes:
        - name: tmp
          emptyDir: { sizeLimit: 256Mi }
        - { name: tls, secret: { secretName: "bedside-tls", defaultMode: 288 } }
---
# Source: bedside/templates/deployments.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: bedside-inference-breath-logistic
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  # A new pod migrates the database before it is ready, and no old one leaves until then.
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: inference
      bedside/workload: inference-breath-logistic
  template:
    metadata:
      labels:
        app.kubernetes.io/name: bedside
        app.kubernetes.io/instance: "bedside"
        app.kubernetes.io/component: inference
        bedside/workload: inference-breath-logistic
      annotations:
        kubectl.kubernetes.io/default-container: inference
    spec:
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      enableServiceLinks: false # their variables would begin with BEDSIDE_ too
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 45
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: bedside
              app.kubernetes.io/instance: "bedside"
              app.kubernetes.io/component: inference
              bedside/workload: inference-breath-logistic
      containers:
        - name: inference
          image: 'bedside-cloud:0.2.0'
          imagePullPolicy: IfNotPresent
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          command: [bedside, serve, inference]
          env:
            - { name: BEDSIDE_HEALTH_PORT, value: "8090" }
            - { name: BEDSIDE_HOST, value: "0.0.0.0" }
            - { name: BEDSIDE_METRICS_PORT, value: "9090" }
            - { name: BEDSIDE_MODELS, value: "breath-logistic" }
            - { name: BEDSIDE_PORT, value: "50052" }
            - { name: BEDSIDE_TLS_CA_FILE, value: "/etc/bedside/tls/ca.crt" }
            - { name: BEDSIDE_TLS_CERT_FILE, value: "/etc/bedside/tls/tls.crt" }
            - { name: BEDSIDE_TLS_KEY_FILE, value: "/etc/bedside/tls/tls.key" }
          ports:
            - { name: main, containerPort: 50052 }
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
          resources:
            limits:
              cpu: "1"
              memory: 512Mi
            requests:
              cpu: 250m
              memory: 192Mi
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            - { name: tls, mountPath: /etc/bedside/tls, readOnly: true }
      volumes:
        - name: tmp
          emptyDir: { sizeLimit: 256Mi }
        - { name: tls, secret: { secretName: "bedside-tls", defaultMode: 288 } }

---
# Source: bedside/templates/autoscalers.yaml
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: bedside-ingest
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: bedside-ingest }
  minReplicas: 2
  maxReplicas: 6
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
---
# Source: bedside/templates/autoscalers.yaml
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: bedside-scoring
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: bedside-scoring }
  minReplicas: 2
  maxReplicas: 6
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
---
# Source: bedside/templates/autoscalers.yaml
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: bedside-inference-rhythm-net
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: bedside-inference-rhythm-net }
  minReplicas: 2
  maxReplicas: 6
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
---
# Source: bedside/templates/autoscalers.yaml
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: bedside-inference-breath-logistic
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: bedside-inference-breath-logistic }
  minReplicas: 2
  maxReplicas: 6
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }

---
# Source: bedside/templates/postgres.yaml
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: bedside-postgres
  namespace: "bedside"
  labels:
    app.kubernetes.io/name: bedside
    app.kubernetes.io/instance: "bedside"
spec:
  serviceName: bedside-postgres
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: bedside
      app.kubernetes.io/instance: "bedside"
      app.kubernetes.io/component: postgres
  template:
    metadata:
      labels:
        app.kubernetes.io/name: bedside
        app.kubernetes.io/instance: "bedside"
        app.kubernetes.io/component: postgres
    spec:
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      enableServiceLinks: false # their variables would begin with BEDSIDE_ too
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 120
      containers:
        - name: postgres
          image: "postgres:16-bookworm"
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          args:
            - postgres
            - "--hba_file=/etc/bedside/postgres/pg_hba.conf"
            - "--max_connections=300"
            - "--max_wal_size=4GB"
            - "--shared_buffers=512MB"
            - "--ssl=on"
            - "--ssl_cert_file=/etc/bedside/tls/tls.crt"
            - "--ssl_key_file=/etc/bedside/tls/tls.key"
          env:
            - { name: POSTGRES_USER, value: bedside }
            - { name: PGDATA, value: /var/lib/postgresql/data/16 }
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef: { name: "bedside", key: postgres-password }
          ports:
            - { name: main, containerPort: 5432 }
          # No liveness probe: a restart would only begin a long recovery again.
          readinessProbe:
            exec:
              command: [pg_isready, --host=127.0.0.1, --username=bedside]
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            limits:
              cpu: "4"
              memory: 4Gi
            requests:
              cpu: 500m
              memory: 1Gi
          volumeMounts:
            - { name: data, mountPath: /var/lib/postgresql/data }
            - { name: config, mountPath: /etc/bedside/postgres, readOnly: true }
            - { name: socket, mountPath: /var/run/postgresql }
            - { name: tmp, mountPath: /tmp }
            - { name: shared-memory, mountPath: /dev/shm }
            - { name: tls, mountPath: /etc/bedside/tls, readOnly: true }
      volumes:
        - { name: config, configMap: { name: bedside-postgres } }
        - { name: socket, emptyDir: {} }
        - { name: tmp, emptyDir: {} }
        - { name: shared-memory, emptyDir: { medium: Memory } }
        - { name: tls, secret: { secretName: "bedside-tls", defaultMode: 288 } }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: "50Gi" }
