"""A look at a sensor's latest half minute, while the gateway goes on recording it."""

from collections import deque
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, field, replace

import numpy as np

from bedside_edge.acquisition.clock import Instant
from bedside_edge.acquisition.source import Source, SourceError
from bedside_edge.check import Findings, examine_signal
from bedside_edge.signal.beats.intervals import heart_rate_bpm
from bedside_edge.signal.oxygen.artefacts import in_range
from bedside_edge.sources.boards.rate import Arrival, is_paced, measure_rate
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Sensor

_WINDOW_S = 30
_READS = 4 * _WINDOW_S  # a serial port is read four times a second
_JUDGED_AFTER_S = 20  # a mat needs about this long for a heart rate
_SILENT_READS = 20
_TRACE_S = 6
_FEWEST_READINGS = 8  # beats of a strap, or seconds of an oximeter
_MAX_MISSING = 0.05  # of the samples
_SILENT = "Nothing that Bedside can read comes from the sensor. Check its power and its cable."
_MISSING = "Much of the signal is missing. Put bare skin on both electrodes, and check the cable."


@dataclass(frozen=True)
class Look:
    """With no quality and nothing to fix, it is too early to tell."""

    trace: FloatArray = field(default_factory=lambda: np.empty(0))
    caption: str = ""
    facts: dict[str, str] = field(default_factory=dict)
    fixes: list[str] = field(default_factory=list)

    @property
    def good(self) -> bool:
        return "Quality" in self.facts and not self.fixes

    def beside(self, other: "Look") -> "Look":
        """With a second sensor's figures and faults. Its quality stays the first's."""
        more = {name: value for name, value in other.facts.items() if name != "Quality"}
        return replace(self, facts=self.facts | more, fixes=self.fixes + other.fixes)


class Monitor(Source):
    """Passes a source's reads on. Unless they are `paced`, their declared rate is believed."""

    def __init__(self, source: Source, *, paced: bool) -> None:
        self._source, self._paced = source, paced
        self.sensor, self.rate_hz = source.sensor, source.rate_hz
        self.counts_samples = source.counts_samples
        self._reads: deque[tuple[FloatArray, float]] = deque(maxlen=_READS)
        self._unreachable: str | None = None

    def reads(self) -> Generator[tuple[FloatArray, Instant], None, None]:
        try:
            with closing(self._source.reads()) as reads:
                for values, now in reads:
                    self._reads.append((values, now.monotonic_s))
                    self.problem, self._unreachable = self._source.problem, None
                    yield values, now
        except SourceError as error:
            self._reads.clear()
            self._unreachable = self._source.problem = str(error)
            raise

    def look(self) -> Look:
        reads = self._reads.copy()
        if self._unreachable:
            return Look(fixes=[self._unreachable])
        if self.sensor in (Sensor.RR, Sensor.SPO2):
            look = _look_at_beats if self.sensor is Sensor.RR else _look_at_oxygen
            values = np.concatenate([[], *(values for values, _ in reads)])
            return Look(fixes=[self.problem]) if self.problem else look(values)
        latest = list(reads)[-_SILENT_READS:]
        if not any(len(values) for values, _ in latest):
            return Look(fixes=[_SILENT] if len(latest) == _SILENT_READS else [])
        arrivals = [
            Arrival(values, at_s, self.counts_samples or is_paced(values))
            for values, at_s in reads
            if len(values)
        ]
        samples = np.concatenate([arrival.samples for arrival in arrivals])
        rate_hz = measure_rate(arrivals) if self._paced else self.rate_hz
        if rate_hz:
            samples = samples[-round(_WINDOW_S * rate_hz) :]
        findings = Findings(fixes=[_MISSING] if np.isnan(samples).mean() > _MAX_MISSING else [])
        if not rate_hz:
            return Look(fixes=findings.fixes)
        if len(samples) >= _JUDGED_AFTER_S * rate_hz:
            examine_signal(samples, rate_hz, self.sensor, findings)
        trace = samples[-round(_TRACE_S * rate_hz) :]
        return Look(trace, f"The last {_TRACE_S} seconds", findings.facts, findings.fixes)


def _look_at_beats(intervals_s: FloatArray) -> Look:
    look = Look(60 / intervals_s[intervals_s > 0], "The heart rate, beat by beat")
    if len(intervals_s) < _FEWEST_READINGS:
        return look
    if (rate_bpm := heart_rate_bpm(np.cumsum([0, *intervals_s]), intervals_s.sum())) is None:
        fix = "The beats are too few or too erratic. Wet and tighten the strap, and lie still."
        return replace(look, facts={"Heart rate": "unknown", "Quality": "noisy"}, fixes=[fix])
    return replace(look, facts={"Heart rate": f"{rate_bpm:.0f} a minute", "Quality": "ok"})


def _look_at_oxygen(percents: FloatArray) -> Look:
    look = Look(spo2 := in_range(percents), "The oxygen in the blood, second by second")
    if len(latest := spo2[-_FEWEST_READINGS:]) < _FEWEST_READINGS:
        return look
    if np.isnan(latest).mean() > 0.5:
        return replace(
            look, fixes=["The oximeter gives few readings. Keep the hand warm and still."]
        )
    return replace(look, facts={"Oxygen": f"{np.nanmedian(latest):.0f}%", "Quality": "ok"})
