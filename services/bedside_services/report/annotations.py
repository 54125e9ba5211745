"""A night as WFDB annotations, laid out like those of PhysioNet's Apnea-ECG database."""

import tempfile
from pathlib import Path

import numpy as np

from bedside_models.night.result import Night
from bedside_proto.epoch import EPOCH_S

RATE_HZ = 100  # Apnea-ECG's, so that its tools and its labels line up with ours

_SYMBOLS = {True: "A", False: "N", None: "~"}  # "~" is WFDB's mark for signal quality
_UNREADABLE = -1  # the subtype of "~" which says that no signal can be read


def to_apn(night: Night) -> bytes:
    """A mark at the start of each minute: A for apnea, N for none or awake, ~ for unknown."""
    import wfdb  # it brings pandas, which a portal should not hold until it is asked for this

    # wfdb writes only to a folder, and only under a name that it deems a record's.
    with tempfile.TemporaryDirectory() as folder:
        wfdb.wrann(
            "night",
            "apn",
            np.arange(len(night.minutes)) * EPOCH_S * RATE_HZ,
            symbol=[_SYMBOLS[minute.apnea and minute.counts] for minute in night.minutes],
            subtype=np.array([_UNREADABLE * (minute.apnea is None) for minute in night.minutes]),
            fs=RATE_HZ,
            write_dir=folder,
        )
        return (Path(folder) / "night.apn").read_bytes()
