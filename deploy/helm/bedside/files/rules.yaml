# docs/monitoring.md says what to do about each. A rule must fire for as long as its fault lasts,
# so none may depend on a series that the fault removes, or on the time before the fault.
groups:
  - name: bedside
    rules:
      - record: bedside:installed
        expr: group by (namespace) (up{job="bedside"})
      - alert: BedsideGone
        # The chart adds its namespace inside absent(), which tells installations apart.
        expr: absent(up{job="bedside"})
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: Prometheus finds no pod of Bedside. Check the namespace and the PodMonitor.
      - alert: BedsideServiceMissing
        expr: >-
          (label_replace(bedside:installed, "container", "ingest", "", "")
          or label_replace(bedside:installed, "container", "scoring", "", "")
          or label_replace(bedside:installed, "container", "inference", "", "")
          or label_replace(bedside:installed, "container", "alerting", "", "")
          or label_replace(bedside:installed, "container", "control", "", "")
          or label_replace(bedside:installed, "container", "portal", "", ""))
          unless on (namespace, container) up{job="bedside"}
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.container }} has no pod. Scale it up, or see its Deployment's events."
      - alert: BedsideServiceDown
        expr: max by (namespace, container) (up{job="bedside"}) == 0
        for: 3m
        labels: { severity: critical }
        annotations:
          summary: "No replica of {{ $labels.container }} answers."
      - alert: BedsideNotReady
        expr: max by (namespace, container) (bedside_ready) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "No replica of {{ $labels.container }} is ready. Its log says what it waits for."
      - alert: BedsideDatabaseUnread
        expr: >-
          group by (namespace, container) (
          up{job="bedside", container=~"alerting|scoring|control"} == 1)
          unless on (namespace, container) (bedside_alerting_backlog
          or bedside_scoring_queue or bedside_control_unserved_models)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: >-
            {{ $labels.container }} can't read the database, so its queues are unknown.
            Check PostgreSQL, the password and the network policies.
      - alert: BedsideNoEpochs
        # Worn sensors lie idle by day, so of them only calls are expected. While alerting can't
        # count the beds, any that sent a minute in the last week stand in for them.
        expr: >-
          (max by (namespace) (bedside_beds_in_use{sensor="mattress"})
          or max by (namespace) (max_over_time(bedside_ingest_epochs_total{outcome="stored"}[7d]))) > 0
          unless sum by (namespace) (rate(bedside_ingest_epochs_total{outcome="stored"}[10m])) > 0
          or
          max by (namespace) (bedside_beds_in_use{sensor="worn"}) > 0
          unless sum by (namespace) (rate(bedside_rpc_calls_total{method="Upload", code="OK"}[10m])) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No bed is getting through. Check the ingress and ingest's certificate.
      - alert: BedsideCallsFail
        expr: >-
          sum by (namespace, method) (rate(bedside_rpc_calls_total{code=~"UNAVAILABLE|INTERNAL"}[5m]))
          / sum by (namespace, method) (rate(bedside_rpc_calls_total[5m])) > 0.05
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "Over 5% of {{ $labels.method }} calls fail. Check PostgreSQL."
      - alert: BedsideScoringBehind
        expr: >-
          histogram_quantile(0.5,
          sum by (namespace, le) (rate(bedside_scoring_delay_seconds_bucket[5m]))) >= 10
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Live minutes wait over 10 s for a verdict. Add scoring or inference replicas.
      - alert: BedsideScoringStuck
        expr: >-
          max by (namespace) (bedside_scoring_queue) > 0
          unless sum by (namespace) (rate(bedside_scoring_verdicts_total[5m])) > 0
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: Epochs wait, and none is scored. Read scoring's log, and restart it.
      - alert: BedsideScoringQueueLong
        # A backlog that shrinks is gateways catching up, and live minutes pass it.
        expr: >-
          max by (namespace, kind) (bedside_scoring_queue{kind="live"} > 10000
          or (bedside_scoring_queue > 10000 unless deriv(bedside_scoring_queue[15m]) < -1))
        for: 20m
        labels: { severity: critical }
        annotations:
          summary: "Over 10,000 {{ $labels.kind }} epochs wait. Add scoring or inference replicas."
      - alert: BedsideWorkWaits
        expr: max by (namespace) (bedside_oldest_work_seconds) > 600
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: >-
            A live minute, a verdict or a message has waited over ten minutes.
            Read the logs of scoring and alerting.
      - alert: BedsideInferenceFails
        expr: sum by (namespace, model) (rate(bedside_scoring_inference_failures_total[2m])) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.model }} does not answer, so its minutes wait."
      - alert: BedsideRulesBehind
        expr: max by (namespace) (bedside_alerting_backlog) > 1000
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Verdicts wait for the alert rules. Add alerting replicas.
      - alert: BedsideMessagesStuck
        expr: max by (namespace, channel) (bedside_outbox_oldest_seconds) > 300
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "A message has waited over five minutes for {{ $labels.channel }}."
      - alert: BedsideAlertUnheard
        expr: sum by (namespace) (increase(bedside_alerts_unheard_total[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: An alert has nobody left to tell. See the portal's alerts.
      - alert: BedsideRolledBack
        expr: >-
          sum by (namespace, task) (increase(bedside_control_automatic_rollbacks_total[1h])) > 0
        labels: { severity: warning }
        annotations:
          summary: "The {{ $labels.task }} candidate was rolled back. See `bedside rollout status`."
      - alert: BedsideModelUnserved
        expr: max by (namespace, task) (bedside_control_unserved_models) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "A rollout's {{ $labels.task }} model has no server, so an older one stands in."
      - alert: BedsideCertificateExpires
        expr: >-
          min by (namespace) (bedside_certificate_expiry_timestamp_seconds{file="certificate"})
          - time() < 21 * 86400
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: A certificate has under 21 days left. Renew it with make-secrets.sh --renew.
      - alert: BedsideAuthorityExpires
        expr: >-
          min by (namespace) (bedside_certificate_expiry_timestamp_seconds{file="ca"})
          - time() < 180 * 86400
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: >-
            The certificate authority has under 180 days left. Begin its rotation,
            since every gateway needs the new one.
      - alert: BedsideCertificateCritical
        expr: >-
          min by (namespace, file) (bedside_certificate_expiry_timestamp_seconds) - time() < 7 * 86400
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: "The {{ $labels.file }} has expired, or will within a week. Replace it now."
      - record: bedside:volume_free:ratio
        expr: >-
          min by (namespace, persistentvolumeclaim) (
          kubelet_volume_stats_available_bytes{persistentvolumeclaim=~"data-.+-postgres-0|.+-backups"}
          / kubelet_volume_stats_capacity_bytes) and on (namespace) bedside:installed
      - alert: BedsideDiskFills
        expr: bedside:volume_free:ratio < 0.2
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.persistentvolumeclaim }} is 80% full. Enlarge it, or keep fewer days."
      - alert: BedsideDiskFull
        expr: bedside:volume_free:ratio < 0.08
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.persistentvolumeclaim }} is 92% full. Enlarge it now."
      - alert: BedsideBackupFailed
        expr: >-
          max by (namespace, cronjob) (kube_cronjob_status_last_schedule_time{cronjob=~".+-backup"}
          unless kube_cronjob_status_last_successful_time >= kube_cronjob_status_last_schedule_time
          unless kube_cronjob_status_active > 0) and on (namespace) bedside:installed
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: The last backup failed. Read its pod's log, and run it again.
      - alert: BedsideBackupOld
        # The chart puts backup.maxAgeHours in place of the 36.
        expr: >-
          time() - max by (namespace, cronjob) (
          kube_cronjob_status_last_successful_time{cronjob=~".+-backup"}
          or kube_cronjob_created{cronjob=~".+-backup"}) > 36 * 3600
          and on (namespace) bedside:installed
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: There is no recent backup. See whether its CronJob is suspended, hangs or fails.
