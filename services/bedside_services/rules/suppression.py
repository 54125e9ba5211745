"""Which of the moments at which a rule holds become alerts: once an episode, and few a night."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from bedside_models.night.alert import Alert


def admit(
    candidates: Sequence[Alert],
    sent: Sequence[Alert],
    *,
    is_news: Callable[[Alert, Sequence[Alert]], Alert | None],
    late_before: datetime | None,
) -> list[Alert]:
    """What was sent, and what `is_news` makes of each candidate, given the alerts before it.

    Sent alerts stand whatever the verdicts say now, so a night that is scored again repeats none.
    Late candidates come last: they woke nobody, so they must not silence one that is on time.
    """
    on_time = [alert for alert in candidates if late_before is None or alert.at >= late_before]
    late = [alert for alert in candidates if late_before is not None and alert.at < late_before]
    admitted = list(sent)
    for are_late, group in ((False, on_time), (True, late)):
        for candidate in group:
            if alert := is_news(candidate, admitted):
                admitted.append(replace(alert, late=are_late))
    return admitted


def covering(candidate: Alert, others: Sequence[Alert], cool_down: timedelta) -> list[Alert]:
    """Those that are the same episode as the candidate, or lie within a cool-down of it."""
    return [other for other in others if not _apart(candidate, other, cool_down)]


def _apart(one: Alert, other: Alert, cool_down: timedelta) -> bool:
    first, second = (one, other) if one.at <= other.at else (other, one)
    return first.over_at is not None and second.at > first.over_at + cool_down
