# One replica of each, inside a mesh.
tls: { enabled: false }
networkPolicy: { enabled: false }
defaults: { replicas: 1, autoscaling: { enabled: false }, disruptionBudget: false }
ingest: { serviceType: LoadBalancer }
postgres: { storageClass: local }
backup: { enabled: true, storageClass: local }
