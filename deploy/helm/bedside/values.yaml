# No image is published: build deploy/images/cloud.Containerfile and push it to your registry.
image:
  repository: bedside-cloud
  tag: "" # the chart's appVersion
  pullPolicy: IfNotPresent
  pullSecrets: [] # for every pod, PostgreSQL's too

# The chart makes no secret, and only names them. deploy/make-secrets.sh makes all three.
secrets:
  # Keys: operator-token, and postgres-password or, for an external database, database-url.
  core: bedside
  # Any of alerting's BEDSIDE_* settings, such as BEDSIDE_TWILIO_AUTH_TOKEN.
  alerting: bedside-alerting
  # Keys: tls.crt (for *.NAMESPACE.svc), tls.key and ca.crt, as cert-manager also writes them.
  tls: bedside-tls

tls:
  # false sends health data between pods unencrypted: only for a mesh that encrypts it.
  enabled: true

# The portal as browsers reach it, for links in messages. By default, the ingress's host.
publicUrl: ""
# BEDSIDE_* settings for every service but inference, such as BEDSIDE_RETENTION_DAYS: "90".
settings: {}

# Shipped models, each with an inference Deployment of its own. Rollouts add theirs. The server
# of a model that you replace stays until the next upgrade, since scoring's old pods call it.
models:
  apnea: rhythm-net
  pause: breath-logistic
  extra: [] # served, but not used for scoring

# What each service gets, unless its own section below says otherwise.
defaults:
  replicas: 2 # the fewest: an upgrade keeps more that run, unless it changes this value
  autoscaling:
    enabled: true
    maxReplicas: 6
    cpuPercent: 70 # of the request
  disruptionBudget: true
  # A service uses one core at most: add replicas, not cores. The memory limit is raised to 2Gi for
  # ingest and to 1536Mi for the portal, unless their own sections give one.
  resources:
    requests: { cpu: 250m, memory: 192Mi }
    limits: { cpu: "1", memory: 512Mi }
  env: {}
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}
  priorityClassName: ""

ingest:
  # LoadBalancer lets gateways in without an ingress; the certificate must then hold its name.
  serviceType: ClusterIP
scoring: {}
inference: {}
alerting:
  autoscaling: { enabled: false }
control:
  autoscaling: { enabled: false }
  resources:
    requests: { cpu: 50m }
portal:
  autoscaling: { enabled: false }
  resources:
    requests: { cpu: 50m }

postgres:
  # One instance with no failover. false reads database-url from secrets.core.
  bundled: true
  image: postgres:16-bookworm
  storage: 50Gi
  storageClass: ""
  # 50Gi hold 90 days of 400 beds. Helm's notes warn when these and the volume don't agree.
  plannedBeds: 400
  # Holds where BEDSIDE_RETENTION_DAYS is not set, and never for a database with beds from
  # release 0.1.0. 0 keeps every minute.
  defaultRetentionDays: 90
  settings:
    max_connections: 300 # up to 12 for each replica of each service
    shared_buffers: 512MB
    max_wal_size: 4GB
  resources:
    requests: { cpu: 500m, memory: 1Gi }
    limits: { cpu: "4", memory: 4Gi }
  # These do not follow `defaults`, since a volume may tie the pod to a node or a zone.
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}
  priorityClassName: ""
  # For an external database: its port, and a Secret whose ca.crt is to be mounted as
  # /etc/bedside/database/ca.crt for the URL's sslrootcert.
  port: 5432
  caSecret: ""

# Dumps of the bundled PostgreSQL, on a volume of their own that outlasts an uninstall.
backup:
  enabled: false
  schedule: "0 13 * * *" # in UTC
  keep: 3
  maxAgeHours: 36 # with no backup for so long, BedsideBackupOld fires and a job is ended
  storage: 200Gi
  storageClass: ""
  existingClaim: "" # in place of the two above
  podAnnotations: {}
  podLabels: {}

ingress:
  className: ""
  # Each is made once it has a host. The controller must speak TLS to the pods, and gRPC to
  # ingest; the annotations are the place to say so.
  portal: { host: "", tlsSecret: bedside-portal-tls, annotations: {} }
  ingest: { host: "", tlsSecret: bedside-ingest-tls, annotations: {} }

networkPolicy:
  enabled: true
  monitoringNamespace: monitoring # may read metrics
  apiServerPorts: [443, 6443]
  # NetworkPolicy rules that every pod gets as well, such as those that a service mesh needs.
  extraIngress: []
  extraEgress: []

monitoring:
  # The first two need the Prometheus operator; the dashboard is for Grafana's sidecar.
  podMonitor: false
  rules: false
  dashboard: false
  labels: {}
