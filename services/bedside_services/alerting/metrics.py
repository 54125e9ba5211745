"""Alerting's Prometheus metrics. No label names a bed or a person."""

from prometheus_client import Counter, Gauge, Histogram

from bedside_services.store.alerts.deliveries import Outcome
from bedside_services.store.beds.addresses import Channel

ALERTS = Counter("bedside_alerts", "Alerts raised", ["kind", "late"])
ESCALATIONS = Counter("bedside_alert_escalations", "Steps to a call or to the next contacts")
UNHEARD = Counter("bedside_alerts_unheard", "Waking alerts with nobody (more) to tell")
ATTEMPTS = Counter("bedside_delivery_attempts", "Outcomes of attempts", ["channel", "outcome"])
GIVEN_UP = Counter("bedside_deliveries_failed", "Messages given up on every channel")
DELIVERY_SECONDS = Histogram(
    "bedside_delivery_seconds",
    "From a message's falling due until a provider has it",
    ["channel"],
    buckets=(0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 1800),
)
OUTBOX = Gauge("bedside_outbox_messages", "Messages that wait to be sent", ["channel"])
OUTBOX_AGE = Gauge("bedside_outbox_oldest_seconds", "Age of the oldest of them", ["channel"])
CHANGED = Gauge("bedside_alerting_backlog", "Changes to nights that the rules have yet to see")

# A series that begins at 1 shows no increase, which would hide a channel's first failure.
for _channel in Channel:
    for _outcome in set(Outcome) - {Outcome.SENDING}:
        ATTEMPTS.labels(_channel, _outcome)
