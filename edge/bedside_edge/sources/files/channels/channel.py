"""A channel that may be read, with a look at its samples when one is needed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from bedside_edge.sources.files.beats.intervals import may_be_intervals
from bedside_edge.sources.files.channels import labels, shapes
from bedside_edge.sources.files.plan import can_read
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Sensor

HEART = (Sensor.ECG, Sensor.BCG, Sensor.RR)  # the most telling first


@dataclass(frozen=True, eq=False)
class Channel:
    label: str
    read_excerpt: Callable[[], FloatArray]
    rate_hz: float | None = None  # where it is stated
    offered: bool = True  # else it is read only when asked for

    @cached_property
    def excerpt(self) -> FloatArray:
        samples = self.read_excerpt()
        return samples[abs(samples) < 1e30]

    @cached_property
    def qrs_share(self) -> float:
        return shapes.qrs_share(self.excerpt, self.rate_hz)

    @cached_property
    def sensor(self) -> Sensor | None:
        return labels.sensor_named(self.label)

    @cached_property
    def fault(self) -> str | None:
        """Why it can't be what its label says."""
        sensor = self.sensor or Sensor.ECG
        if sensor is Sensor.RR:
            return None if may_be_intervals(self.excerpt) else "holds no beat-to-beat intervals"
        if self.rate_hz is not None and not can_read(sensor, self.rate_hz):
            return f"is sampled at {self.rate_hz:g} Hz"
        if sensor is Sensor.SPO2:
            return "holds no reading" if shapes.saturation_percent(self.excerpt) is None else None
        return shapes.why_no_waveform(self.excerpt)
