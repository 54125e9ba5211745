"""St. Vincent's University Hospital / University College Dublin: events by the wall clock."""

import csv
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import edfio
import numpy as np

from bedside_edge.recording import Ecg, Recording
from bedside_models.training.datasets.labelled import (
    SIGNAL,
    UNLABELLED,
    LabelledNight,
    read_beat_list,
)
from bedside_proto.arrays import IntArray
from bedside_proto.epoch import EPOCH_S
from bedside_proto.errors import InputError

NAME = "ucddb"
CREDIT = "PhysioNet St. Vincent's/UCD Sleep Apnea Database, ODC-By 1.0, doi:10.13026/C26C7D"

_DAY_S = 24 * 3600
_STAGE = re.compile(r'[\s"]*([0-8])(?:\.0*)?[\s",;]*')
_EVENT = re.compile(r"^(\d+:\d\d:\d\d) +(?:APNEA|HYP)-\w +(?:(?:PB|CS) +)?(\d+)", re.MULTILINE)


@dataclass(frozen=True)
class _Study:
    start_s: int  # from midnight
    duration_s: float
    ahi: float


def read(data: Path) -> list[LabelledNight]:
    folder = data / NAME
    paths = sorted(folder.glob("ucddb*_respevt.txt"))
    studies = _read_studies(folder) if paths else {}
    nights = []
    for path in paths:
        record = path.name.removesuffix("_respevt.txt")
        sources: dict[str, Callable[[], Recording]] = {}
        if (signal := folder / f"{record}.rec").is_file():
            sources[SIGNAL] = partial(_read_ecg, signal)
        if (beats := folder / f"{record}_beats.txt").is_file():
            sources["beats"] = partial(read_beat_list, beats)
        if not sources or record not in studies:
            raise InputError(
                f"{path} lacks {signal.name}, or its row in SubjectDetails. "
                f"Run: bedside data fetch {NAME}"
            )
        labels = _label_minutes(path.read_text("latin-1"), studies[record])
        nights.append(
            LabelledNight(
                database=NAME,
                record=record,
                person=f"{NAME}/{record}",
                labels=labels,
                sleep=_read_stages(folder / f"{record}_stage.txt", len(labels)),
                sources=sources,
                ahi=studies[record].ahi,
            )
        )
    return nights


def _label_minutes(events: str, study: _Study) -> IntArray:
    """A minute is apnea if it overlaps an apnea or a hypopnea."""
    labels = np.zeros(int(study.duration_s // EPOCH_S), np.int64)
    for clock, length_s in _EVENT.findall(events):
        start_s = (_seconds(clock) - study.start_s) % _DAY_S
        labels[start_s // EPOCH_S : -(-(start_s + int(length_s)) // EPOCH_S)] = 1
    return labels


def _read_stages(path: Path, minutes: int) -> IntArray | None:
    """A minute is labelled where its two halves agree. Stage 0 is wake, and 1 to 5 are sleep."""
    if not path.is_file():
        return None
    lines = path.read_text("utf-8-sig", "replace").strip().splitlines() or [""]
    stages = np.full(max(len(lines), 2 * minutes), UNLABELLED)
    for at, line in enumerate(lines):
        # A line's place is its time, so one that is no stage can't be passed over.
        if not (found := _STAGE.fullmatch(line)):
            raise InputError(
                f"{path} has {line[:30]!r} on line {at + 1}, where a sleep stage from 0 to 8 "
                f"should be. Run: bedside data fetch {NAME}"
            )
        stages[at] = int(found[1])
    halves = stages[: 2 * minutes].reshape(minutes, 2)
    kinds = [(halves == 0).all(axis=1), np.isin(halves, range(1, 6)).all(axis=1)]
    return np.select(kinds, [0, 1], UNLABELLED)


def _read_studies(folder: Path) -> dict[str, _Study]:
    try:
        return {
            str(row["Study Number"]).lower(): _Study(
                _seconds(row["PSG Start Time"]),
                float(row["No of data blocks in EDF"]),  # of a second each
                float(row["PSG AHI"]),
            )
            for row in _read_table(folder)
            if row["Study Number"]
        }
    except (OSError, KeyError, ValueError) as error:
        raise InputError(
            f"{folder} lacks a readable SubjectDetails.xls ({error}). "
            f"Run: bedside data fetch {NAME}"
        ) from None


def _read_table(folder: Path) -> list[dict[str, str | float]]:
    if (copy := folder / "SubjectDetails.csv").is_file():
        return list(csv.DictReader(copy.read_text("latin-1").splitlines()))
    import xlrd

    try:
        sheet = xlrd.open_workbook(folder / "SubjectDetails.xls").sheet_by_index(0)
    except xlrd.XLRDError as error:
        raise ValueError(error) from None
    names = [str(name).strip() for name in sheet.row_values(0)]
    return [dict(zip(names, sheet.row_values(row), strict=True)) for row in range(1, sheet.nrows)]


def _seconds(clock: str | float) -> int:
    if isinstance(clock, float):  # a spreadsheet's time is a share of the day
        return round(clock * _DAY_S) % _DAY_S
    hours, minutes, seconds = map(int, clock.split(":"))
    return hours * 3600 + minutes * 60 + seconds


def _read_ecg(path: Path) -> Ecg:
    """The polysomnogram is EDF under another suffix. The Holter file runs on another clock."""
    try:
        lead = edfio.read_edf(path, header_encoding="latin-1").get_signal("ECG")
        return Ecg(lead.data, lead.sampling_frequency)
    except (ValueError, IndexError) as error:
        raise InputError(f"{path} can't be read as EDF with an ECG channel: {error}") from None
