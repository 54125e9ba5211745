"""The report's three charts: the grade on its scale, the timeline and the close-up."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

import numpy as np

from bedside_models.night.alert import Alert
from bedside_models.night.grade import SEVERITY_LIMITS
from bedside_models.night.minute import Minute
from bedside_models.night.result import Night
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import EPOCH_S
from bedside_services.report import words
from bedside_services.report.plot import Scale, Span, Tick, columns, line, span, spans
from bedside_services.report.stretch import MAX_BEAT_GAP_S, Stretch

_MAX_COLUMNS = 900  # about one a pixel; longer recordings are averaged
_MAX_TIME_TICKS = 10
_DAY_MIN = 24 * 60
_TICK_STEPS_MIN = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, _DAY_MIN)
_PERCENT = Scale(0, 100, 50)
_GAUGE_AHI = np.array([0.0, *SEVERITY_LIMITS, 90])  # each class gets a quarter of the width
_GAUGE_PLACES = np.linspace(0, 100, len(_GAUGE_AHI))
_GAUGE_END = 99  # keeps the marker on the scale


@dataclass(frozen=True)
class Lane:
    """One quantity over time."""

    title: str
    unit: str
    ticks: list[Tick]
    paths: dict[str, str]  # by the style sheet's class
    gaps: Sequence[Span] = ()
    threshold: float | None = None
    awake: Sequence[Span] = ()


@dataclass(frozen=True)
class TimelineChart:
    apnea: Lane
    rates: list[Lane]
    times: list[Tick]
    alerts: list[Tick]
    pauses: list[Span]
    close_up: Span | None
    column_min: int


@dataclass(frozen=True)
class CloseUpChart:
    stretch: Stretch
    heart: Lane
    times: list[Tick]
    minutes: list[tuple[Span, Minute]]
    peaks: list[tuple[float, float]]
    pauses: list[Span]


def gauge_at(ahi: float) -> float:
    """Where an AHI lies on the scale of the four classes."""
    return round(min(float(np.interp(ahi, _GAUGE_AHI, _GAUGE_PLACES)), _GAUGE_END), 1)


def pinned_alerts(night: Night) -> list[tuple[int, Alert]]:
    """The alerts that belong to a minute, with that minute. Daytime notices belong to none."""
    return [(alert.minute, alert) for alert in night.alerts if alert.minute is not None]


def timeline_chart(night: Night, close_up: Stretch | None) -> TimelineChart:
    total = len(night.minutes)
    column_min = math.ceil(total / _MAX_COLUMNS)
    heart = _averaged([minute.heart_rate_bpm for minute in night.minutes], column_min)
    breathing = _averaged([minute.breathing_rate_bpm for minute in night.minutes], column_min)
    rates = [
        _oxygen_lane(night, column_min),
        _rate_lane("Heart rate", "beats a minute", "heart", heart, least_span=20),
        _rate_lane("Breathing rate", "breaths a minute", "breath", breathing, least_span=8),
    ]
    return TimelineChart(
        apnea=_apnea_lane(night, column_min),
        rates=[lane for lane in rates if lane],
        times=_time_ticks(night, 0, total),
        alerts=[
            Tick(round(100 * min(minute + 0.5, total) / total, 2), str(number))
            for number, (minute, _) in enumerate(pinned_alerts(night), 1)
        ],
        pauses=_pause_spans(night, 0, total),
        close_up=span(close_up.first, close_up.length_min, total) if close_up else None,
        column_min=column_min,
    )


def close_up_charts(night: Night, stretches: Sequence[Stretch]) -> list[CloseUpChart]:
    """The stretches on one scale, so that they can be compared by eye."""
    rates_bpm = (float(rate) for stretch in stretches for rate in stretch.rates_bpm)
    scale = Scale.around(rates_bpm, least_span=25, steps=5)
    return [_close_up_chart(night, stretch, scale) for stretch in stretches]


def _close_up_chart(night: Night, stretch: Stretch, scale: Scale) -> CloseUpChart:
    def place(time_s: float, rate_bpm: float) -> tuple[float, float]:
        return round(100 * time_s / (EPOCH_S * stretch.length_min), 2), scale.y(rate_bpm)

    def path(rates_bpm: FloatArray) -> str:
        breaks = np.flatnonzero(np.diff(stretch.times_s) > MAX_BEAT_GAP_S) + 1
        runs = np.split(np.column_stack([stretch.times_s, rates_bpm]), breaks)
        return "".join(line(place(*point) for point in run.tolist()) for run in runs)

    minutes = night.minutes[stretch.first : stretch.first + stretch.length_min]
    peaks_s = stretch.cycles.peaks_s if stretch.cycles and stretch.apnea_minutes else ()
    paths = {"beats": path(stretch.rates_bpm), "heart trend": path(stretch.trend_bpm)}
    return CloseUpChart(
        stretch=stretch,
        heart=Lane("Heart rate", "beats a minute", scale.ticks(), paths),
        times=_time_ticks(night, stretch.first, stretch.length_min),
        minutes=[(span(index, 1, len(minutes)), minute) for index, minute in enumerate(minutes)],
        peaks=[place(s, float(np.interp(s, stretch.times_s, stretch.trend_bpm))) for s in peaks_s],
        pauses=_pause_spans(night, stretch.first, stretch.length_min),
    )


def _apnea_lane(night: Night, column_min: int) -> Lane:
    chances = _averaged([m.probability if m.counts else None for m in night.minutes], column_min)
    waking = _averaged([float(minute.asleep is False) for minute in night.minutes], column_min)
    awake = [(share or 0) >= 0.5 for share in waking]
    threshold = night.threshold or 1.0

    def tops(called: bool) -> Iterable[float | None]:
        for chance, up in zip(chances, awake, strict=True):
            shown = chance is not None and not up and (chance >= threshold) == called
            # A sliver, so that a healthy minute can be told from an unknown one.
            yield _PERCENT.y(max(2.0, 100 * (chance or 0))) if shown else None

    return Lane(
        "Apnea",
        "how likely, each minute" if column_min == 1 else f"how likely, over {column_min} minutes",
        _PERCENT.ticks("%"),
        {"calm": columns(list(tops(False))), "apnea": columns(list(tops(True)))},
        gaps=spans([chance is None and not up for chance, up in zip(chances, awake, strict=True)]),
        awake=spans(awake),
        threshold=night.threshold and _PERCENT.y(100 * night.threshold),
    )


def _oxygen_lane(night: Night, column_min: int) -> Lane | None:
    means = _averaged([minute.spo2_mean for minute in night.minutes], column_min)
    lows = [
        min(
            filter(None, (m.spo2_lowest for m in night.minutes[at : at + column_min])), default=None
        )
        for at in range(0, len(night.minutes), column_min)
    ]
    if not any(lows):
        return None
    deepest = min(filter(None, lows))
    step = 5 if deepest >= 85 else 10
    scale = Scale(min(85, step * math.floor(deepest / step)), 100, step)
    paths = {"oxygen lowest": _course(lows, scale), "oxygen": _course(means, scale)}
    unit = "SpO2: the mean, and fainter the lowest"
    return Lane("Oxygen", unit, scale.ticks("%"), paths)


def _course(values: Sequence[float | None], scale: Scale) -> str:
    return line(
        None if value is None else (100 * (index + 0.5) / len(values), scale.y(value))
        for index, value in enumerate(values)
    )


def _rate_lane(
    title: str, unit: str, style: str, rates: Sequence[float | None], *, least_span: float
) -> Lane | None:
    known = [rate for rate in rates if rate is not None]
    if not known:
        return None
    scale = Scale.around(known, least_span=least_span)
    return Lane(title, unit, scale.ticks(), {style: _course(rates, scale)})


def _averaged(values: Sequence[float | None], size: int) -> list[float | None]:
    """The mean of each `size` values; unknown where most of them are."""
    means: list[float | None] = []
    for first, last in pairwise([*range(0, len(values), size), len(values)]):
        known = [value for value in values[first:last] if value is not None]
        means.append(fmean(known) if 2 * len(known) >= last - first else None)
    return means


def _pause_spans(night: Night, first: int, length_min: int) -> list[Span]:
    every = (
        span(pause.start_s - EPOCH_S * first, pause.length_s, EPOCH_S * length_min)
        for pause in night.pauses
    )
    return [pause for pause in every if pause.width >= 0]


def _time_ticks(night: Night, first: int, length_min: int) -> list[Tick]:
    """Round times on the bedroom's clock, or round distances from the start."""
    step_min = next(
        (step for step in _TICK_STEPS_MIN if length_min <= step * _MAX_TIME_TICKS),
        _DAY_MIN * math.ceil(length_min / _DAY_MIN / _MAX_TIME_TICKS),
    )
    to_whole_minute_s = -night.start.second % EPOCH_S if night.start else 0
    ticks = []
    for offset_s in range(to_whole_minute_s, EPOCH_S * length_min + 1, EPOCH_S):
        minute = first + offset_s // EPOCH_S
        when = night.time_at(EPOCH_S * first + offset_s)
        reading = when.toordinal() * _DAY_MIN + when.hour * 60 + when.minute if when else minute
        if reading % step_min:
            continue
        if when is None:
            label = words.duration(minute) if step_min >= 60 else _elapsed(minute)
        elif length_min > words.LONGEST_NIGHT_MIN and reading % _DAY_MIN == 0:
            label = f"{when.day} {when:%b}"
        else:
            label = f"{when:%H:%M}"
        ticks.append(Tick(round(100 * offset_s / (EPOCH_S * length_min), 2), label))
    return ticks


def _elapsed(minute: int) -> str:
    """Short enough for a tick, and not to be taken for the time of day."""
    return f"{minute // 60}\xa0h\xa0{minute % 60:02}" if minute >= 60 else words.duration(minute)
