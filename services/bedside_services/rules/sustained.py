"""`sustained_apnea`: most of the last minutes were apnea, and so was much of the last hours."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from bedside_models.night.alert import Alert, AlertKind
from bedside_models.night.columns import UNKNOWN, columns_of
from bedside_models.night.minute import Timeline
from bedside_proto.arrays import BoolArray, FloatArray
from bedside_services.rules.settings import BURDEN_WINDOW_MIN, LAPSE_MIN, SustainedApnea
from bedside_services.rules.suppression import admit, covering

# Calm forgives a stray call and a few lost minutes, as nearly every healthy night has both.
_CALM_MAX_APNEA_SHARE = 0.1
_CALM_MIN_NORMAL_SHARE = 0.75
# Worse news: a stretch half as long again as any that was told, or an hour that is three quarters
# apnea and has a quarter more of it than the hour after the last alert had.
_WORSE_STRETCH = 1.5
_HOUR = 60
_WORSE_HOUR_MIN = 45
_WORSE_HOUR_BY_MIN = 15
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
    minutes = columns_of(timeline.minutes)
    apnea = minutes.apnea
    normal = (minutes.rows["apnea"] != UNKNOWN) & ~apnea
    probabilities = np.where(minutes.counts & minutes.scored, minutes.rows["probability"], 0.0)
    dense = _trailing(apnea, settings.window_min) >= settings.apnea_min
    # Rounded, so that it does not depend on how much came before.
    burden = _trailing(probabilities, BURDEN_WINDOW_MIN).round(6)
    holds = apnea & dense & (burden >= settings.burden_min)
    holding: list[int] = np.flatnonzero(holds).tolist() if settings.enabled else []
    if not holding and not sent:
        return []
    calm = (
        normal
        & (_trailing(apnea, settings.calm_min) <= _CALM_MAX_APNEA_SHARE * settings.calm_min)
        & (_trailing(normal, settings.calm_min) >= _CALM_MIN_NORMAL_SHARE * settings.calm_min)
    )
    lapsed = _trailing(~(apnea | normal), LAPSE_MIN) == LAPSE_MIN
    ends: list[int] = np.flatnonzero(calm | lapsed).tolist()
    apneas: list[int] = np.flatnonzero(apnea).tolist()

    def end_after(minute: int) -> tuple[datetime | None, dict[str, bool]]:
        """When an episode is over, and what that adds to its facts."""
        if (place := bisect_right(ends, minute)) == len(ends):
            return None, {}
        return timeline.time_of(ends[place]), {"lapsed": True} if lapsed[ends[place]] else {}

    def with_end(alert: Alert) -> Alert:
        minute = (alert.at - timeline.start) // _MINUTE
        over_at, more = (alert.over_at, {}) if alert.over_at else end_after(minute)
        return replace(alert, minute=minute, over_at=over_at, facts={**alert.facts, **more})

    def raised_at(minute: int) -> Alert:
        place = bisect_left(apneas, minute + 1 - settings.window_min)
        count, first = bisect_right(apneas, minute) - place, apneas[place]
        over_at, more = end_after(minute)
        return Alert(
            kind=AlertKind.SUSTAINED_APNEA,
            at=timeline.time_of(minute),
            since=timeline.time_of(first),
            minute=minute,
            over_at=over_at,
            facts={"apnea_minutes": count, "minutes": minute + 1 - first, **more},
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
        [raised_at(minute) for minute in holding],
        [with_end(alert) for alert in sent],
        is_news=_News(timeline, settings, apnea, dense, apneas).of,
        late_before=late_before,
    )
    return [with_length(_ended_by_worse(alert, alerts)) for alert in alerts]


class _News:
    """The cool-down and the cap hold an alert back, unless it is worse than what was told."""

    def __init__(
        self,
        timeline: Timeline,
        settings: SustainedApnea,
        apnea: BoolArray,
        dense: BoolArray,
        apneas: list[int],
    ) -> None:
        self._start, self._settings, self._apneas = timeline.start, settings, apneas
        self._hourly = _trailing(apnea, _HOUR)
        bounded = np.concatenate([[False], dense, [False]])
        edges: list[int] = np.flatnonzero(bounded[1:] != bounded[:-1]).tolist()
        self._firsts, self._ends = edges[::2], edges[1::2]

    def of(self, candidate: Alert, told: Sequence[Alert]) -> Alert | None:
        rule = self._settings
        covered = covering(candidate, told, rule.cool_down_min * _MINUTE)
        if not covered and len(told) < rule.nightly_cap:
            return candidate
        if len(told) >= 2 * rule.nightly_cap or any(
            other.at >= candidate.at for other in covered or told
        ):
            return None
        minute, last = self._minute(candidate), max(told, key=lambda other: other.at)
        first = self._stretch(minute)[0]
        so_far = self._count(first, minute)
        longest = max(self._count(*self._stretch(self._minute(other))) for other in told)
        is_back = len(told) < rule.nightly_cap and not covering(candidate, told, timedelta(0))
        is_longer = 0 <= self._minute(last) < first and so_far >= _WORSE_STRETCH * longest
        if so_far >= rule.prolonged_min and (is_back or is_longer):
            facts = {"apnea_minutes": so_far, "minutes": minute + 1 - first}
        elif self._is_denser(minute, self._minute(last)):
            first = minute + 1 - _HOUR
            facts = {"apnea_minutes": int(self._hourly[minute]), "minutes": _HOUR}
        else:
            return None
        since = self._start + first * _MINUTE
        return replace(candidate, since=since, facts={**candidate.facts, **facts, "again": True})

    def _is_denser(self, minute: int, told: int) -> bool:
        if told < 0 or minute < told + 2 * _HOUR:
            return False
        usual = self._hourly[told + _HOUR]
        return bool(self._hourly[minute] >= max(_WORSE_HOUR_MIN, usual + _WORSE_HOUR_BY_MIN))

    def _minute(self, alert: Alert) -> int:
        return (alert.at - self._start) // _MINUTE

    def _stretch(self, minute: int) -> tuple[int, int]:
        """The first and last of the minutes around this one in which apnea stays dense."""
        place = bisect_right(self._firsts, minute) - 1
        if place < 0 or minute >= self._ends[place]:
            return minute, minute  # it has been scored again since
        first = bisect_left(self._apneas, self._firsts[place] + 1 - self._settings.window_min)
        return self._apneas[first], self._ends[place] - 1

    def _count(self, first: int, last: int) -> int:
        """The minutes of apnea, both ends included."""
        return bisect_right(self._apneas, last) - bisect_left(self._apneas, first)


def _ended_by_worse(alert: Alert, alerts: Sequence[Alert]) -> Alert:
    """An episode that is told again goes on under its newer alert."""
    later = [other.at for other in alerts if other.at > alert.at and other.late <= alert.late]
    if not later or (alert.over_at and alert.over_at <= min(later)):
        return alert
    return replace(alert, over_at=min(later), facts={**alert.facts, "worsened": True})


def _trailing(values: BoolArray | FloatArray, length: int) -> FloatArray:
    """The sum of each value and the `length` - 1 before it."""
    totals = values.cumsum(dtype=np.float64)
    totals[length:] = totals[length:] - totals[:-length]
    return totals
