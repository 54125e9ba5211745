"""An oximeter's recording: whether it holds percentages, and where it lies beside another."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Recording, Spo2
from bedside_edge.signal.oxygen.artefacts import LIMITS_PERCENT, in_range
from bedside_models.inputs.history import laid_out
from bedside_models.night.oxygen import Oxygen, oxygen_of
from bedside_proto.epoch import EPOCH_S
from bedside_proto.errors import InputError

_MOST_MARKS = 2  # different values with which a device says that it has no reading


@dataclass(frozen=True)
class Paired:
    spo2: Spo2
    offset_s: float  # of its start, from the other recording's

    def whole_oxygen(self) -> Oxygen | None:
        """Its figures, with what it read before the other recording began."""
        pieces = [(EPOCH_S * e.index, e.spo2) for e in recording_epochs(self.spo2)]
        return oxygen_of(laid_out(pieces, len(pieces)))


def check_percent(spo2: Spo2) -> None:
    if np.isfinite(in_range(spo2.samples)).any():
        return
    values = spo2.samples[np.isfinite(spo2.samples) & (spo2.samples != 0)]
    if len(np.unique(values)) > _MOST_MARKS or ((values > 0.5) & (values <= 1)).any():
        raise InputError(
            f"The SpO2 is usually {np.median(values):.4g}, and never {LIMITS_PERCENT[0]}-"
            f"{LIMITS_PERCENT[1]}, so it is not in percent. Multiply a fraction by 100."
        )


def pair(
    recording: Recording, spo2: Spo2, starts: tuple[datetime | None, datetime | None]
) -> Paired:
    """`starts` are theirs in the bedroom's time. Where either has none, they start together."""
    own, other = starts
    if own is None or other is None:
        return Paired(spo2, 0)
    if any(one.start and one.start.tzinfo is None for one in (recording, spo2)):
        offset_s = (other.replace(tzinfo=None) - own.replace(tzinfo=None)).total_seconds()
    else:
        offset_s = other.timestamp() - own.timestamp()
    if not -spo2.duration_s < offset_s < recording.duration_s:
        raise InputError(
            f"The recording starts at {own:%Y-%m-%d %H:%M} and the oximeter's at "
            f"{other:%Y-%m-%d %H:%M}, and they share no time. Choose two of the same night, "
            "check both devices' clocks, or analyse each alone."
        )
    return Paired(spo2, offset_s)
