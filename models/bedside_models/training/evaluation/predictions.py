"""A model's word on nights that it was not trained on, as `predictions.json` keeps it."""

from dataclasses import dataclass, fields
from datetime import UTC, datetime
from functools import cached_property
from math import isnan
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import BaseModel, ValidationError

from bedside_models.night.minute import Minute, Timeline
from bedside_proto.arrays import FloatArray, IntArray
from bedside_proto.epoch import State
from bedside_proto.errors import InputError

FILE_NAME = "predictions.json"

_ASLEEP = {1: True, 0: False, -1: None}
_EVENING = datetime(2000, 1, 1, 20, tzinfo=UTC)


@dataclass(frozen=True, eq=False, kw_only=True)
class PredictedNight:
    """`probabilities` is NaN where a minute was not scored, and `labels` -1 where it has none."""

    database: str
    record: str
    person: str
    source: str
    best: bool  # the night's best source; each night has one
    fold: int
    ahi: float | None
    group: str | None
    labels: IntArray
    probabilities: FloatArray
    threshold: float
    asleep: IntArray | None = None  # 1, 0, or -1 where it is unknown
    whole_day: bool = False
    estimated_ahi: float | None = None
    ahi_range: tuple[float, float] | None = None

    @cached_property
    def timeline(self) -> Timeline:
        """The night that these arrays were taken from, with its probabilities as they are now."""
        slept = [-1] * len(self.labels) if self.asleep is None else self.asleep.tolist()
        minutes = (
            Minute(asleep=_ASLEEP[asleep])
            if isnan(p)
            else Minute(State.OK, p, p >= self.threshold, asleep=_ASLEEP[asleep])
            for p, asleep in zip(self.probabilities.tolist(), slept, strict=True)
        )
        return Timeline(_EVENING, tuple(minutes))


class _StoredNight(BaseModel, extra="allow"):
    labels: list[int]
    probabilities: list[float | None]
    asleep: list[int] | None = None


class _Stored(BaseModel):
    format: Literal[1] = 1
    nights: list[_StoredNight]


def save_predictions(nights: list[PredictedNight], folder: Path) -> None:
    stored = [
        {field.name: getattr(night, field.name) for field in fields(night)}
        | {"asleep": None if night.asleep is None else night.asleep.tolist()}
        | {"labels": night.labels.tolist(), "probabilities": night.probabilities.round(6).tolist()}
        for night in nights
    ]
    (folder / FILE_NAME).write_text(_Stored.model_validate({"nights": stored}).model_dump_json())


def load_predictions(folder: Path, *, every_source: bool = False) -> list[PredictedNight]:
    """Each night once, from its best source, unless `every_source` is asked for."""
    try:
        nights = [
            PredictedNight(
                labels=np.array(night.labels, np.int64),
                probabilities=np.array(night.probabilities, np.float64),
                asleep=None if night.asleep is None else np.array(night.asleep),
                **(night.model_extra or {}),
            )
            for night in _Stored.model_validate_json((folder / FILE_NAME).read_bytes()).nights
        ]
    except (OSError, ValidationError, TypeError):
        raise InputError(
            f"{folder} holds no readable {FILE_NAME}. `bedside evaluate MODEL --out DIR` writes it."
        ) from None
    return [night for night in nights if night.best or every_source]
