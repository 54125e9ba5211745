"""A labelled night, whichever database it comes from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bedside_edge.recording import Beats, Recording
from bedside_proto.arrays import IntArray
from bedside_proto.errors import InputError

UNLABELLED = -1
SIGNAL = "signal"  # the source that is raw ECG


@dataclass(frozen=True, eq=False, kw_only=True)
class LabelledNight:
    """`labels[i]` is 1 for apnea, 0 for none, or `UNLABELLED`, and is compared with minute i.

    `sources` are the night's recordings by name, best first: the signal, then each detector's
    beats. Training uses them all; the headline figures use the first.
    """

    database: str
    record: str
    person: str  # unique across databases
    labels: IntArray
    sources: Mapping[str, Callable[[], Recording]]
    ahi: float | None = None
    group: str | None = None  # where a database gives a class in place of an AHI


def read_beat_list(path: Path) -> Beats:
    """A text file of beat times in seconds."""
    try:
        return Beats(np.array(path.read_text().split(), dtype=np.float64))
    except ValueError as error:
        raise InputError(f"{path} is not a list of beat times: {error}") from None
