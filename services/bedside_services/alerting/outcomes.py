"""What follows from an attempt's outcome, whether its sender, a callback or a time-out tells it."""

import logging
from dataclasses import replace
from datetime import datetime, timedelta

from bedside_services.alerting import metrics
from bedside_services.alerting.channels.result import Result
from bedside_services.alerting.escalation import is_settled, tell_next
from bedside_services.alerting.message import wants_answer
from bedside_services.alerting.retries import next_try
from bedside_services.alerting.wording import one_line
from bedside_services.store.alerts.deliveries import (
    Attempt,
    Delivery,
    DeliveryState,
    Outcome,
    Purpose,
    deliveries_of,
)
from bedside_services.store.alerts.outbox import end_attempt, lock_attempt, move
from bedside_services.store.alerts.records import StoredAlert
from bedside_services.store.beds.addresses import Channel
from bedside_services.store.beds.mqtt import make_due
from bedside_services.store.postgres.database import Connection

FIRST_CHECK = timedelta(seconds=15)  # after which a provider is asked what became of a message

_MAX_DETAIL = 300
_TO_A_LEVEL = (Purpose.ALERT, Purpose.REMINDER)
_NO_KEY = "The call was taken, but nobody pressed 1."
_OPEN = (DeliveryState.PENDING, DeliveryState.SENDING, DeliveryState.ACCEPTED)

_log = logging.getLogger(__name__)


def settle(conn: Connection, attempt_id: int, result: Result, now: datetime) -> None:
    """Record an outcome and act on it. Outcomes may come twice, and in any order."""
    if (locked := lock_attempt(conn, attempt_id)) is None:
        return
    delivery, alert = locked
    attempt = next(attempt for attempt in delivery.attempts if attempt.id == attempt_id)
    if result.ended_call and wants_answer(delivery, alert):  # a voicemail ends a call just so
        result = Result(Outcome.FAILED, _NO_KEY, result.provider_id)
    if not _is_news(attempt, result.outcome):
        return
    detail = one_line(result.detail)[:_MAX_DETAIL]
    end_attempt(conn, attempt_id, result.outcome, detail, result.provider_id)
    _count(delivery, attempt, result.outcome, now)
    if delivery.state == DeliveryState.DELIVERED:
        return
    if result.outcome == Outcome.DELIVERED:
        move(conn, delivery, DeliveryState.DELIVERED, address=attempt.address)
        if delivery.contact is None:
            make_due(conn, delivery.bed_id, now)  # the bed's state topic has changed too
    elif attempt != delivery.attempts[-1]:
        return  # a later attempt has taken over
    elif result.outcome == Outcome.ACCEPTED:
        move(conn, delivery, DeliveryState.ACCEPTED, now + FIRST_CHECK, attempt.address)
    elif delivery.state in _OPEN:
        ended = replace(
            attempt, outcome=result.outcome, provider_id=result.provider_id or attempt.provider_id
        )
        _try_again(conn, replace(delivery, attempts=(*delivery.attempts[:-1], ended)), alert, now)


def is_needless(delivery: Delivery, alert: StoredAlert | None) -> bool:
    if delivery.contact is None:
        return False
    if delivery.contact_id is None:  # the contact has been removed
        return True
    if alert is None or delivery.purpose == Purpose.OVER:
        return False
    is_first = delivery.purpose in (Purpose.ALERT, Purpose.MISSED) or not alert.kind.wakes
    return bool(alert.acknowledged_at) if is_first else is_settled(alert)


def _is_news(attempt: Attempt, outcome: Outcome) -> bool:
    if attempt.outcome == Outcome.SENDING:
        return True
    if outcome in (attempt.outcome, Outcome.UNKNOWN) or attempt.outcome == Outcome.DELIVERED:
        return False
    if attempt.outcome == Outcome.UNCONFIRMED:
        return outcome in (Outcome.DELIVERED, Outcome.REFUSED)
    # The provider's own word that a message failed is its last. An error at its door is not.
    return attempt.outcome in (Outcome.ACCEPTED, Outcome.UNKNOWN) or attempt.provider_id is None


def _try_again(
    conn: Connection, delivery: Delivery, alert: StoredAlert | None, now: datetime
) -> None:
    if is_needless(delivery, alert):
        move(conn, delivery, DeliveryState.CANCELLED)
        return
    if alert is None:  # someone is waiting to see how the trial went
        move(conn, delivery, DeliveryState.FAILED)
        return
    later = [d for d in deliveries_of(conn, [alert.id]) if d.created_at >= delivery.created_at]
    is_called = any(
        (other.purpose, other.contact_id) == (Purpose.CALL, delivery.contact_id)
        and other.id != delivery.id
        for other in later
    )
    route = tuple(to for to in delivery.route if not (is_called and to.channel == Channel.VOICE))
    retry = next_try(route, delivery.attempts, urgent=alert.kind.urgent)
    if retry:
        move(conn, delivery, DeliveryState.PENDING, now + retry.wait, retry.address)
    elif delivery.attempts[-1].outcome == Outcome.UNCONFIRMED:
        move(conn, delivery, DeliveryState.ACCEPTED)  # it may still arrive
    else:
        move(conn, delivery, DeliveryState.FAILED)
        metrics.GIVEN_UP.inc()
    out_of_reach = (retry is None or retry.lingering) and delivery.purpose in _TO_A_LEVEL
    is_last_told = delivery.contact is not None and delivery.level == alert.level
    if not out_of_reach or not is_last_told or is_settled(alert):
        return
    if alert.kind.wakes or not any(other.reached for other in later):
        tell_next(conn, alert, now)


def _count(delivery: Delivery, attempt: Attempt, outcome: Outcome, now: datetime) -> None:
    channel, went = attempt.address.channel, outcome in (Outcome.ACCEPTED, Outcome.DELIVERED)
    metrics.ATTEMPTS.labels(channel, outcome).inc()
    if went and attempt.outcome != Outcome.ACCEPTED:
        waited_s = (now - delivery.created_at).total_seconds()
        metrics.DELIVERY_SECONDS.labels(channel).observe(waited_s)
    _log.log(
        logging.INFO if went else logging.WARNING,
        "attempt",
        extra={
            "attempt": attempt.id,
            "delivery": delivery.id,
            "channel": channel,
            "outcome": outcome,
        },
    )
