"""MIT-BIH Atrial Fibrillation: ten hours a person, with a note at each change of rhythm."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bedside_edge.recording import Beats
from bedside_models.training.datasets.wfdb_records import read_notes, read_qrs
from bedside_proto.epoch import EPOCH_S
from bedside_proto.errors import InputError

NAME = "afdb"
CREDIT = "MIT-BIH Atrial Fibrillation, Moody and Mark 1983, ODC-By 1.0, doi:10.13026/C2MW2D"

MIXED = ""  # the label of a minute in which the rhythm changes, or is not yet given


@dataclass(frozen=True, eq=False, kw_only=True)
class RhythmRecord:
    """`labels[i]` is the rhythm of all of minute i: N, AFIB, AFL, J or `MIXED`."""

    record: str
    beats: Callable[[], Beats]
    labels: NDArray[np.str_]


def read(data: Path) -> list[RhythmRecord]:
    """Beats come from the annotations, corrected ones first: not every record has a signal."""
    return [_read_record(path) for path in sorted((data / NAME).glob("*.atr"))]


def _read_record(path: Path) -> RhythmRecord:
    found = [qrs for suffix in (".qrsc", ".qrs") if (qrs := path.with_suffix(suffix)).is_file()]
    if not found:
        raise InputError(f"{path} needs {path.stem}.qrs beside it, for the beats.")
    beats = read_qrs(found[0])  # now, since a header without a signal gives no length
    labels = _label_minutes(path, math.ceil(beats.duration_s / EPOCH_S))
    return RhythmRecord(record=path.stem, beats=lambda: beats, labels=labels)


def _label_minutes(path: Path, minutes: int) -> NDArray[np.str_]:
    notes = read_notes(path)
    changes_s, rhythms = [], [MIXED]
    for sample, note in zip(notes.sample, notes.aux_note, strict=True):
        if note.startswith("(") and (rhythm := note.strip("(\0 ")) != rhythms[-1]:
            changes_s.append(sample / notes.fs)
            rhythms.append(rhythm)
    if not changes_s:
        raise InputError(f"{path} must name rhythms, such as (N or (AFIB, but names none.")
    starts_s = EPOCH_S * np.arange(minutes)
    at_start = np.searchsorted(changes_s, starts_s, "right")
    at_end = np.searchsorted(changes_s, starts_s + EPOCH_S)
    return np.where(at_start == at_end, np.array(rhythms)[at_start], MIXED)
