"""An oximeter's recording for `analyze`: read, checked, and placed beside another."""

import os
import re
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Recording, Spo2
from bedside_edge.signal.oxygen.artefacts import LIMITS_PERCENT, in_range
from bedside_edge.sources.files import read_oxygen
from bedside_models.inputs.history import laid_out
from bedside_models.night.oxygen import Oxygen, oxygen_of
from bedside_proto.epoch import EPOCH_S
from bedside_proto.errors import InputError

_MOST_MARKS = 2  # different values with which a device says that it has no reading
# A last sentence that offers an option, which here would describe the other recording.
_OPTION_ADVICE = re.compile(r"(?<=\.) (?:(?!\. ).)* --(?:rate|channel|signal)\b.*")


@dataclass(frozen=True)
class Paired:
    spo2: Spo2
    offset_s: float  # of its start, from the other recording's

    def whole_oxygen(self) -> Oxygen | None:
        """Its figures, with what it read before the other recording began."""
        pieces = [(EPOCH_S * e.index, e.spo2) for e in recording_epochs(self.spo2)]
        return oxygen_of(laid_out(pieces, len(pieces)))


def given_oximeter(spo2: str | os.PathLike[str] | Spo2 | None) -> Spo2 | None:
    if isinstance(spo2, str | os.PathLike):
        return _read(spo2)
    if spo2 is not None and not isinstance(spo2, Spo2):
        raise InputError(
            f"spo2 can't be a {type(spo2).__name__}. Pass an oximeter's file, or wrap its "
            "readings, as in bedside.Spo2(samples, rate_hz=1)."
        )
    return spo2


def _read(file: str | os.PathLike[str]) -> Spo2:
    try:
        return read_oxygen(os.path.expanduser(file))  # noqa: PTH111 (Path's own raises on "~a.csv")
    except InputError as error:
        cause, advised = _OPTION_ADVICE.subn("", str(error))
        if not advised:
            raise
        raise InputError(
            f"{cause} Beside another recording, an oximeter's file needs a column of times and "
            "one named SpO2. Add them, or analyse it alone."
        ) from None


def the_oximeter(recording: Recording, spo2: Spo2 | None) -> Spo2 | None:
    if isinstance(recording, Spo2):
        if spo2 is not None:
            raise InputError(
                "The recording is itself an oximeter's. Analyse it alone, or put the heart's "
                "recording first and give the oximeter's beside it."
            )
        spo2 = recording
    if spo2 is not None:
        _check_percent(spo2)
    return spo2


def _check_percent(spo2: Spo2) -> None:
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
