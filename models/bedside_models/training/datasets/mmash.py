"""MMASH: healthy young men with a chest strap, for a day and a night at home.

They had no sleep study. They are taken to have no apnea, and to sleep while in bed.
"""

import csv
import math
import re
from copy import copy
from functools import partial
from pathlib import Path

import numpy as np

from bedside_edge.sources.files import read_recording
from bedside_models.training.datasets.labelled import HEALTHY, IN_BED, UNLABELLED, LabelledNight
from bedside_proto.arrays import IntArray
from bedside_proto.epoch import EPOCH_S
from bedside_proto.errors import InputError

NAME = "mmash"
CREDIT = "PhysioNet MMASH, Rossi et al. 2020, ODbL 1.0, doi:10.13026/cerq-fc86"

_DAY_MIN = 24 * 60
_DOUBT_MIN = 10  # on each side of a bed time, which actigraphy gives


def read(data: Path) -> list[LabelledNight]:
    """Whoever has no bed times is left out."""
    nights = []
    for path in sorted((data / NAME).rglob("RR.csv")):
        if spans := bed_times(path.parent):
            beats = read_recording(path)
            minutes = math.ceil(beats.duration_s / EPOCH_S)
            nights.append(
                LabelledNight(
                    database=NAME,
                    record=path.parent.name,
                    person=f"{NAME}/{path.parent.name}",
                    labels=np.zeros(minutes, np.int64),
                    sources={"beats": partial(copy, beats)},
                    group=HEALTHY,
                    sleep=_sleep(spans, minutes),
                    whole_day=True,
                )
            )
    return nights


def bed_times(folder: Path) -> list[tuple[int, int]]:
    """The minutes of the recording at which its wearer went to bed and rose.

    Only times of day are read, since some of the day numbers are wrong.
    """
    try:
        with (folder / "RR.csv").open(encoding="utf-8-sig") as file:
            start = _minute(next(csv.DictReader(file))["time"])
        rows = csv.DictReader((folder / "sleep.csv").read_text("utf-8-sig").splitlines())
        if missing := {"In Bed Time", "Out Bed Time"} - set(rows.fieldnames or []):
            raise ValueError(f"the first line of sleep.csv does not name {min(missing)}")
        clocks = [(_minute(row["In Bed Time"]), _minute(row["Out Bed Time"])) for row in rows]
    except (OSError, KeyError, ValueError, AttributeError, StopIteration) as error:
        raise InputError(f"{folder} needs MMASH's RR.csv and sleep.csv ({error!r}).") from None
    firsts = [(went - start) % _DAY_MIN for went, _ in clocks]
    return [
        (at, at + (rose - went) % _DAY_MIN) for at, (went, rose) in zip(firsts, clocks, strict=True)
    ]


def _sleep(spans: list[tuple[int, int]], minutes: int) -> IntArray:
    sleep = np.zeros(minutes, np.int64)
    for first, end in spans:
        sleep[max(0, first - _DOUBT_MIN) : end + _DOUBT_MIN] = UNLABELLED
        sleep[first + _DOUBT_MIN : max(0, end - _DOUBT_MIN)] = IN_BED
    return sleep


def _minute(clock: str) -> int:
    found = re.fullmatch(r"([01]?\d|2[0-4]):([0-5]\d)(:[\d.]+)?", clock.strip())
    if not found:
        raise ValueError(f"{clock[:30]!r} is no time of day by the 24-hour clock")
    return 60 * int(found[1]) + int(found[2])
