# bedside.yaml is the chart's output for its default values; `make manifests` renews it.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
# Not namespace.yaml: `kubectl delete -k` would delete the database's volume with it.
resources: [bedside.yaml]

images:
  - name: bedside-cloud
    newName: bedside-cloud # where you pushed it

configMapGenerator:
  - name: bedside-settings
    namespace: bedside
    behavior: merge
    literals:
      - BEDSIDE_PUBLIC_URL= # the portal as browsers reach it, for links in messages

patches:
  # A hash of the settings in their name makes a change replace the pods that read them.
  # Kustomize adds none to a ConfigMap that it merges into, unless it has this mark.
  - target: { kind: ConfigMap, name: bedside-settings }
    patch: |
      - op: add
        path: /metadata/annotations/internal.config.kubernetes.io~1needsHashSuffix
        value: enabled
  # Gateways reach ingest through a load balancer, and it ends their TLS itself.
  - target: { kind: Service, name: bedside-ingest }
    patch: '[{ "op": "replace", "path": "/spec/type", "value": "LoadBalancer" }]'

# `images` does not look into the template from which control makes a rollout's pods.
replacements:
  - source: { kind: Deployment, name: bedside-control, fieldPath: spec.template.spec.containers.0.image }
    targets:
      - select: { kind: ConfigMap, name: bedside-rollout }
        fieldPaths: ['data.[template.yaml]']
        options: { delimiter: "'", index: 1 }
