"""A labelled night, whichever database it comes from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bedside_edge.recording import Beats, Recording, Spo2
from bedside_proto.arrays import IntArray
from bedside_proto.errors import InputError

UNLABELLED = -1
IN_BED = 2  # in place of a stage of sleep, where none was scored: mostly asleep
HEALTHY, SEVERE = "C", "D"  # HuGCDN2014-OXI's names for its groups
NO_DESATURATION = "ND"  # its patients whose oxygen hardly falls
GROUP_AHIS = {HEALTHY: (0.0, 5.0), SEVERE: (25.0, float("inf"))}
SIGNAL = "signal"  # the source that is raw ECG

_FALLING_ASLEEP_MIN = 30


@dataclass(frozen=True, eq=False, kw_only=True)
class LabelledNight:
    """`labels[i]` is 1 for apnea, 0 for none, or `UNLABELLED`, and is compared with minute i.

    `sources` are the night's recordings by name, best first: the signal, then each detector's
    beats. Training uses them all; the headline figures use the first.
    `sleep[i]` is 1 for asleep, 0 for awake, `IN_BED` or `UNLABELLED`.
    """

    database: str
    record: str
    person: str  # unique across databases
    labels: IntArray
    sources: Mapping[str, Callable[[], Recording]]
    ahi: float | None = None
    group: str | None = None  # where a database gives a class in place of an AHI
    sleep: IntArray | None = None  # None for a night in bed whose sleep nobody scored
    whole_day: bool = False  # recorded at home, with no sleep study
    oxygen: Callable[[], Spo2] | None = None  # it starts with the sources

    @property
    def sleep_labels(self) -> IntArray:
        """To learn from. A minute of apnea is sleep, whatever arousal it ends in."""
        in_bed = np.where(np.arange(len(self.labels)) < _FALLING_ASLEEP_MIN, UNLABELLED, IN_BED)
        return np.where(self.labels == 1, 1, in_bed if self.sleep is None else self.sleep)


def read_beat_list(path: Path) -> Beats:
    """A text file of beat times in seconds."""
    try:
        return Beats(np.array(path.read_text().split(), dtype=np.float64))
    except ValueError as error:
        raise InputError(f"{path} is not a list of beat times: {error}") from None
