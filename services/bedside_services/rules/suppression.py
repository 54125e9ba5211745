"""Which of the moments at which a rule holds become alerts: once an episode, and few a night."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from bedside_models.night.alert import Alert


def admit(
    candidates: Sequence[Alert],
    sent: Sequence[Alert],
    *,
    cool_down: timedelta,
    cap: int | None,
    late_before: datetime | None,
) -> list[Alert]:
    """What was sent, and the candidates that may join it.

    Sent alerts stand whatever the verdicts say now, so a night that is scored again repeats none.
    Late candidates come last: they woke nobody, so they must not silence one that is on time.
    """
    on_time = [alert for alert in candidates if late_before is None or alert.at >= late_before]
    late = [alert for alert in candidates if late_before is not None and alert.at < late_before]
    admitted = list(sent)
    for are_late, group in ((False, on_time), (True, late)):
        for candidate in group:
            if cap is not None and len(admitted) >= cap:
                break
            if all(_apart(candidate, other, cool_down) for other in admitted):
                admitted.append(replace(candidate, late=are_late))
    return admitted


def _apart(one: Alert, other: Alert, cool_down: timedelta) -> bool:
    first, second = (one, other) if one.at <= other.at else (other, one)
    return first.over_at is not None and second.at > first.over_at + cool_down
