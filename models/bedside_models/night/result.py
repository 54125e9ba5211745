"""The result of a night: what `bedside.analyze` returns and what the report shows."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo

from bedside_models.night.alert import Alert
from bedside_models.night.grade import Period, Severity, grade_night
from bedside_models.night.minute import Minute, Timeline
from bedside_models.night.oxygen import Oxygen, oxygen_of
from bedside_models.spec import ModelSpec
from bedside_models.verdict import Pause
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Sensor


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Night:
    """A scored recording. `minutes[i]` covers [60 i, 60 i + 60) s from its start."""

    name: str  # of the file or the bed
    start: datetime | None  # in the bedroom's zone; None when the recording has no time
    sensor: Sensor
    simulated: bool
    ahi: float | None  # estimated events an hour of sleep
    ahi_range: tuple[float, float] | None
    severity: Severity | None
    reason: str | None  # why there is no grade
    model: str | None  # None while no model has scored the night
    model_version: str | None
    experimental: bool
    threshold: float | None  # the probability from which a minute counts as apnea
    alerts: tuple[Alert, ...]
    pauses: tuple[Pause, ...]
    minutes: tuple[Minute, ...]
    beats_s: FloatArray
    periods: tuple[Period, ...] = ()  # each sleep that is long enough to be a night
    oxygen: Oxygen | None = None
    spo2: FloatArray | None = None  # a value a second, or NaN; for the figures of a part

    @property
    def scored_minutes(self) -> int:
        return sum(minute.probability is not None for minute in self.minutes)

    @property
    def apnea_minutes(self) -> int:
        return sum(minute.counts and bool(minute.apnea) for minute in self.minutes)

    @property
    def sleep_minutes(self) -> int:
        """The scored minutes of sleep in its periods, on which a grade rests."""
        return sum(period.sleep_minutes for period in self.periods)

    def time_at(self, offset_s: float) -> datetime | None:
        """The bedroom's time so many seconds into the recording."""
        if self.start is None:
            return None
        # Adding in the zone itself would be an hour out after the clocks change.
        moment = self.start.astimezone(UTC) + timedelta(seconds=offset_s)
        return moment.astimezone(self.start.tzinfo)

    def __repr__(self) -> str:
        grade = "not graded" if self.ahi is None else f"{self.severity}, AHI {self.ahi:.1f}"
        return (
            f"<Night {self.name!r}: {grade}, {self.scored_minutes} of {len(self.minutes)} "
            f"minutes scored, {self.apnea_minutes} with apnea>"
        )


def build_night(
    timeline: Timeline,
    spec: ModelSpec | None,
    *,
    name: str,
    sensor: Sensor,
    zone: tzinfo | None,
    beats_s: FloatArray,
    alerts: Iterable[Alert] = (),
    simulated: bool = False,
) -> Night:
    """Grade a timeline. `zone` is None where its start is made up; beats count from its start."""
    grade = grade_night(spec, timeline.minutes)
    return Night(
        name=name,
        start=None if zone is None else timeline.start.astimezone(zone),
        sensor=sensor,
        simulated=simulated,
        ahi=grade.ahi,
        ahi_range=grade.ahi_range,
        severity=grade.severity,
        reason=grade.reason,
        model=None if spec is None else spec.name,
        model_version=None if spec is None else spec.version,
        experimental=spec is not None and spec.experimental,
        threshold=None if spec is None else spec.threshold,
        alerts=tuple(alerts),
        pauses=timeline.pauses,
        minutes=tuple(timeline.minutes),
        beats_s=beats_s,
        periods=grade.periods,
        oxygen=oxygen_of(timeline.spo2),
        spo2=timeline.spo2,
    )
