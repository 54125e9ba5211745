"""A night as one row of figures, whether it was stored or read from a file."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from itertools import pairwise

from bedside_models.night.grade import Severity, much_unreadable
from bedside_models.night.oxygen import oxygen_of
from bedside_models.night.result import Night
from bedside_models.night.summary import NightSummary
from bedside_models.verdict import Pause
from bedside_proto.epoch import EPOCH_S, Sensor, State
from bedside_services.rules.calendar import night_of


@dataclass(frozen=True, kw_only=True)
class NightRow:
    name: str = ""  # of the recording; empty for a night that the bed's own sensor recorded
    sleep: int = 1  # which of the recording's sleeps
    night: date | None = None  # the date of its evening
    start: datetime | None = None
    ahi: float | None = None
    ahi_low: float | None = None
    ahi_high: float | None = None
    severity: Severity | None = None
    reason: str | None = None  # why there is no grade, where that was kept
    sleep_minutes: int | None = None
    recorded_minutes: int | None = None
    signal_minutes: int | None = None
    scored_minutes: int | None = None
    apnea_minutes: int | None = None
    unreadable_minutes: int | None = None
    spo2_mean: float | None = None  # these five are `Oxygen`'s
    spo2_lowest: float | None = None
    below_90_min: float | None = None
    odi3: float | None = None
    odi4: float | None = None
    sensor: Sensor | None = None
    model: str | None = None
    model_version: str | None = None
    experimental: bool = False
    simulated: bool = False


def stored_row(summary: NightSummary, *, simulated: bool) -> NightRow:
    shared = {k: v for k, v in vars(summary).items() if k in NightRow.__dataclass_fields__}
    return NightRow(**shared, simulated=simulated)


def recorded_rows(recording: Night) -> list[NightRow]:
    """A row for each of its sleeps, or one for the whole if it has fewer than two."""
    return [sleep_row(night, number) for number, night in enumerate(each_sleep(recording), 1)]


def each_sleep(recording: Night) -> list[Night]:
    """A recording of several sleeps, cut halfway between them. Each part keeps its own grade."""
    periods = recording.periods
    if len(periods) < 2:
        return [recording]
    halves = [(a.first_minute + a.minutes + b.first_minute) // 2 for a, b in pairwise(periods)]
    cuts = pairwise([0, *halves, len(recording.minutes)])
    return [
        replace(cut(recording, *ends), ahi=own.ahi, ahi_range=own.ahi_range, severity=own.severity)
        for own, ends in zip(periods, cuts, strict=True)
    ]


def one_a_night(rows: Iterable[NightRow]) -> dict[date, NightRow]:
    """The dated rows in order. A night recorded twice counts once, by its fullest recording.

    Simulated nights count only where there is no real one.
    """

    def fullness(row: NightRow) -> tuple[bool, int, int]:
        return row.ahi is not None, row.sleep_minutes or 0, row.scored_minutes or 0

    dated = [(row.night, row) for row in sorted(rows, key=fullness) if row.night]
    chosen = {night: row for night, row in dated if not row.simulated} or dict(dated)
    return dict(sorted(chosen.items()))


def cut(night: Night, first: int, end: int) -> Night:
    """The minutes from `first` up to `end`, with the sleeps that begin in them and no alerts."""
    from_s, until_s = EPOCH_S * first, EPOCH_S * end
    spo2 = None if night.spo2 is None else night.spo2[from_s:until_s]
    return replace(
        night,
        start=night.time_at(from_s),
        periods=tuple(
            replace(period, first_minute=period.first_minute - first)
            for period in night.periods
            if first <= period.first_minute < end
        ),
        minutes=night.minutes[first:end],
        beats_s=night.beats_s[(night.beats_s >= from_s) & (night.beats_s < until_s)] - from_s,
        pauses=tuple(
            Pause(pause.start_s - from_s, pause.length_s)
            for pause in night.pauses
            if from_s <= pause.start_s < until_s
        ),
        alerts=(),
        oxygen=oxygen_of(spo2),
        spo2=spo2,
    )


def sleep_row(night: Night, number: int) -> NightRow:
    low, high = night.ahi_range or (None, None)
    oxygen = night.oxygen
    start = night.time_at(EPOCH_S * night.periods[0].first_minute if night.periods else 0)
    return NightRow(
        name=night.name,
        sleep=number,
        night=night_of(start, start.tzinfo) if start and start.tzinfo else None,
        start=start,
        ahi=night.ahi,
        ahi_low=low,
        ahi_high=high,
        severity=night.severity,
        reason=night.reason,
        sleep_minutes=night.sleep_minutes,
        recorded_minutes=len(night.minutes),
        signal_minutes=sum(minute.state != State.NO_SIGNAL for minute in night.minutes),
        scored_minutes=night.scored_minutes,
        apnea_minutes=night.apnea_minutes,
        unreadable_minutes=much_unreadable(night.minutes),
        spo2_mean=oxygen.mean if oxygen else None,
        spo2_lowest=oxygen.lowest if oxygen else None,
        below_90_min=oxygen.below_90_min if oxygen else None,
        odi3=oxygen.odi3 if oxygen else None,
        odi4=oxygen.odi4 if oxygen else None,
        sensor=night.sensor,
        model=night.model,
        model_version=night.model_version,
        experimental=night.experimental,
        simulated=night.simulated,
    )
