"""WFDB records with a label a minute in an `.apn` file, as Apnea-ECG has them."""

import csv
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import wfdb

from bedside_edge.recording import Beats, Recording
from bedside_edge.sources.files import read_recording
from bedside_models.training.datasets.labelled import (
    SIGNAL,
    UNLABELLED,
    LabelledNight,
    read_beat_list,
)
from bedside_proto.arrays import IntArray
from bedside_proto.epoch import EPOCH_S
from bedside_proto.errors import InputError

OWN = "own"
_NO_BEAT = ("|", "~", "+")  # an artefact, a change of quality, a change of rhythm
# A note that begins like one of WFDB's definitions but is none sends wfdb 4.3 into an endless loop.
_FALSE_DEFINITION = re.compile(
    rb"\xfc## (?!time resolution: \d|annotation type definitions|end of definitions)"
)


def read_own(folder: Path) -> list[LabelledNight]:
    """A user's records. An optional `records.csv` gives each `record` its `person` and `ahi`."""
    paths = sorted(folder.glob("*.apn"))
    if not paths:
        raise InputError(
            f"{folder} holds no labelled records. Each needs NAME.hea, NAME.apn with an A or N "
            "for each minute, and its signal or NAME.qrs."
        )
    people, ahis = _read_details(folder / "records.csv", {path.stem for path in paths})
    return [
        LabelledNight(
            database=OWN,
            record=path.stem,
            person=f"{OWN}/{people.get(path.stem, path.stem)}",
            labels=read_labels(path),
            sources=find_sources(path),
            ahi=ahis.get(path.stem),
        )
        for path in paths
    ]


def read_labels(path: Path) -> IntArray:
    notes = read_notes(path)
    if not len(notes.sample) or not set(notes.symbol) <= {"A", "N"}:
        found = ", ".join(sorted(set(map(str, notes.symbol)))) or "nothing"
        raise InputError(f"{path} must label minutes A (apnea) or N (none), but holds {found}.")
    minutes = np.floor((notes.sample + 0.5) / notes.fs / EPOCH_S).astype(np.int64)
    if (twice := minutes[1:][np.diff(minutes) <= 0]).size:
        raise InputError(f"{path} labels minute {twice[0]} twice. Give one label a minute.")
    labels = np.full(minutes[-1] + 1, UNLABELLED)
    labels[minutes] = np.array(notes.symbol) == "A"
    return labels


def find_sources(labels_path: Path) -> dict[str, Callable[[], Recording]]:
    sources: dict[str, Callable[[], Recording]] = {}
    if _has_signal(header := labels_path.with_suffix(".hea")):
        sources[SIGNAL] = partial(_read_signal, header)
    if (beats := labels_path.with_name(f"{labels_path.stem}_beats.txt")).is_file():
        sources["beats"] = partial(read_beat_list, beats)
    if (qrs := labels_path.with_suffix(".qrs")).is_file():
        sources["qrs"] = partial(read_qrs, qrs)
    if not sources:
        raise InputError(f"{labels_path} has neither a signal nor {qrs.name} beside it.")
    return sources


def _has_signal(header: Path) -> bool:
    try:
        names = wfdb.rdheader(str(header.with_suffix(""))).file_name or []
    except (OSError, ValueError, IndexError, AttributeError) as error:
        raise InputError(f"{header} can't be read as a WFDB header: {error}") from None
    return any((header.parent / name).is_file() for name in names)


def _read_signal(header: Path) -> Recording:
    return read_recording(header, signal="ecg")


def read_qrs(path: Path) -> Beats:
    notes = read_notes(path)
    return Beats(notes.sample[~np.isin(notes.symbol, _NO_BEAT)] / notes.fs)


def read_notes(path: Path) -> Any:
    try:
        if _FALSE_DEFINITION.search(path.read_bytes()):
            raise ValueError('one of its notes begins with "## ", which WFDB reserves')
        notes = wfdb.rdann(str(path.with_suffix("")), path.suffix[1:])
    except (OSError, ValueError, IndexError) as error:
        raise InputError(f"{path} can't be read as WFDB annotations: {error}") from None
    if not notes.fs:
        raise InputError(f"{path} needs {path.stem}.hea beside it, for the sampling rate.")
    return notes


def _read_details(path: Path, records: set[str]) -> tuple[dict[str, str], dict[str, float]]:
    if not path.is_file():
        return {}, {}
    rows = list(csv.DictReader(path.read_text("utf-8-sig", "replace").splitlines()))
    try:
        named = {row["record"] for row in rows}
        people = {row["record"]: row["person"] for row in rows if row.get("person")}
        ahis = {row["record"]: float(row["ahi"]) for row in rows if row.get("ahi")}
    except (KeyError, ValueError):
        raise InputError(f"{path} needs the columns record, person and ahi (a number).") from None
    # A mistyped name would silently put one person on both sides of a split.
    if unknown := sorted(named - records):
        raise InputError(f"{path} names {unknown[0]!r}, but there is no {unknown[0]}.apn.")
    if not all(0 <= ahi < np.inf for ahi in ahis.values()):
        raise InputError(f"Each ahi in {path} must be 0 or more.")
    return people, ahis
