"""Alerting's Prometheus metrics. No label names a bed or a person."""

from contextlib import AbstractContextManager
from functools import partial

from prometheus_client import Counter, Gauge, Histogram

from bedside_services.runtime.clock import Clock
from bedside_services.runtime.gauges import gauges_from_database
from bedside_services.store.alerts import rule_inputs
from bedside_services.store.alerts.deliveries import Outcome
from bedside_services.store.alerts.outbox import backlogs
from bedside_services.store.beds.addresses import Channel
from bedside_services.store.minutes.watch import count_in_use
from bedside_services.store.postgres.database import Connection, Database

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

_gauge = partial(Gauge, registry=None)
_OUTBOX = _gauge("bedside_outbox_messages", "Messages that wait to be sent", ["channel"])
_OUTBOX_AGE = _gauge("bedside_outbox_oldest_seconds", "Age of the oldest of them", ["channel"])
_CHANGED = _gauge("bedside_alerting_backlog", "Changes to nights that the rules have yet to see")
_WORK_AGE = _gauge(
    "bedside_oldest_work_seconds", "Longest wait in any service's queue of live work"
)
_BEDS = _gauge("bedside_beds_in_use", "Beds that have sent minutes and are not away", ["sensor"])

# A series that begins at 1 shows no increase, which would hide a channel's first failure.
for _channel in Channel:
    for _outcome in set(Outcome) - {Outcome.SENDING}:
        ATTEMPTS.labels(_channel, _outcome)


def reporting_queues(database: Database, clock: Clock) -> AbstractContextManager[None]:
    """They are read for each scrape, so a loop that hangs can't freeze them."""

    def refresh(conn: Connection) -> None:
        now = clock()
        _CHANGED.set(rule_inputs.count_changed(conn))
        _WORK_AGE.set((now - (rule_inputs.oldest_work(conn, now) or now)).total_seconds())
        for channel, backlog in backlogs(conn, now).items():
            _OUTBOX.labels(channel).set(backlog.messages)
            _OUTBOX_AGE.labels(channel).set(backlog.oldest_s)
        for sensor, count in count_in_use(conn, now).items():
            _BEDS.labels(sensor).set(count)

    gauges = _CHANGED, _WORK_AGE, _OUTBOX, _OUTBOX_AGE, _BEDS
    return gauges_from_database(gauges, database, refresh)
