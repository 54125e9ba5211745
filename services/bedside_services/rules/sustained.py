"""`sustained_apnea`: most of the last minutes were apnea, and so was much of the last hours."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from bedside_models.night.alert import Alert, AlertKind
from bedside_models.night.minute import Timeline
from bedside_proto.arrays import BoolArray, FloatArray
from bedside_services.rules.settings import BURDEN_WINDOW_MIN, SustainedApnea
from bedside_services.rules.suppression import admit

# Calm forgives a stray call and a few lost minutes, as nearly every healthy night has both.
_CALM_MAX_APNEA_SHARE = 0.1
_CALM_MIN_NORMAL_SHARE = 0.75
# After so long with nothing scored the sleeper has got up, and a nap must not silence the night.
_LAPSE_MIN = 120
_MINUTE = timedelta(minutes=1)


def sustained_apnea(
    timeline: Timeline,
    settings: SustainedApnea,
    sent: Sequence[Alert] = (),
    late_before: datetime | None = None,
) -> list[Alert]:
    """One night's alerts. Unknown minutes neither raise one nor show that it has eased.

    A waking minute raises none, and shows that the apnea has stopped.
    """
    minutes = timeline.minutes
    apnea = np.array([minute.counts and bool(minute.apnea) for minute in minutes], bool)
    normal = np.array([minute.apnea is not None for minute in minutes], bool) & ~apnea
    probabilities = np.array([minute.counts * (minute.probability or 0.0) for minute in minutes])
    holds = (
        apnea
        & (_trailing(apnea, settings.window_min) >= settings.apnea_min)
        & (_trailing(probabilities, BURDEN_WINDOW_MIN) >= settings.burden_min)
    )
    calm = (
        normal
        & (_trailing(apnea, settings.calm_min) <= _CALM_MAX_APNEA_SHARE * settings.calm_min)
        & (_trailing(normal, settings.calm_min) >= _CALM_MIN_NORMAL_SHARE * settings.calm_min)
    )
    holding: list[int] = np.flatnonzero(holds).tolist() if settings.enabled else []
    lapsed = _trailing(~(apnea | normal), _LAPSE_MIN) == _LAPSE_MIN
    ends: list[int] = np.flatnonzero(calm | lapsed).tolist()

    def with_end(alert: Alert) -> Alert:
        minute = (alert.at - timeline.start) // _MINUTE
        place = bisect_right(ends, minute)
        if alert.over_at or place == len(ends):
            return replace(alert, minute=minute)
        end = ends[place]
        facts = {**alert.facts, "lapsed": True} if lapsed[end] else alert.facts
        return replace(alert, minute=minute, over_at=timeline.time_of(end), facts=facts)

    def raised_at(minute: int) -> Alert:
        first = max(0, minute + 1 - settings.window_min)
        first += int(apnea[first:].argmax())
        return Alert(
            kind=AlertKind.SUSTAINED_APNEA,
            at=timeline.time_of(minute),
            since=timeline.time_of(first),
            facts={
                "apnea_minutes": int(apnea[first : minute + 1].sum()),
                "minutes": minute + 1 - first,
            },
        )

    def with_length(alert: Alert) -> Alert:
        # Escalation wakes people too, so only a minute that is on time may start it.
        earliest = alert.at + settings.prolonged_min * _MINUTE
        place = bisect_left(holding, max(earliest, late_before or earliest), key=timeline.time_of)
        goes_on = place < len(holding) and (
            alert.over_at is None or timeline.time_of(holding[place]) < alert.over_at
        )
        return replace(alert, prolonged=alert.prolonged or goes_on)

    alerts = admit(
        [with_end(raised_at(minute)) for minute in holding],
        [with_end(alert) for alert in sent],
        cool_down=settings.cool_down_min * _MINUTE,
        cap=settings.nightly_cap,
        late_before=late_before,
    )
    return [with_length(alert) for alert in alerts]


def _trailing(values: BoolArray | FloatArray, length: int) -> FloatArray:
    """The sum of each value and the `length` - 1 before it."""
    totals = np.cumsum(values, dtype=np.float64)
    totals[length:] = totals[length:] - totals[:-length]
    return totals.round(6)  # so that it does not depend on how much came before
