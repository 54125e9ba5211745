"""A model's word on nights that it was not trained on, as `predictions.json` keeps it."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import BaseModel, ValidationError

from bedside_models.night.assemble import JudgedEpoch, assemble
from bedside_models.night.minute import Timeline
from bedside_models.verdict import Verdict
from bedside_proto.arrays import FloatArray, IntArray
from bedside_proto.epoch import State
from bedside_proto.errors import InputError

FILE_NAME = "predictions.json"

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
    estimated_ahi: float | None = None
    ahi_range: tuple[float, float] | None = None

    @property
    def timeline(self) -> Timeline:
        """The night as a user would get it."""
        verdicts = (
            Verdict() if np.isnan(p) else Verdict(p, p >= self.threshold)
            for p in self.probabilities.tolist()
        )
        return assemble(
            [
                JudgedEpoch(_EVENING + timedelta(minutes=i), State.OK, verdict=verdict)
                for i, verdict in enumerate(verdicts)
            ]
        )


class _StoredNight(BaseModel, extra="allow"):
    labels: list[int]
    probabilities: list[float | None]


class _Stored(BaseModel):
    format: Literal[1] = 1
    nights: list[_StoredNight]


def save_predictions(nights: list[PredictedNight], folder: Path) -> None:
    stored = [
        vars(night)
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
                **(night.model_extra or {}),
            )
            for night in _Stored.model_validate_json((folder / FILE_NAME).read_bytes()).nights
        ]
    except (OSError, ValidationError, TypeError):
        raise InputError(
            f"{folder} holds no readable {FILE_NAME}. `bedside evaluate MODEL --out DIR` writes it."
        ) from None
    return [night for night in nights if night.best or every_source]
