"""`model.json`: all that must be known about a model, short of running it."""

from enum import StrEnum
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, JsonValue, model_validator

MAX_LOOK_BACK_MIN = 60
MAX_LOOK_AHEAD_MIN = 5


class Task(StrEnum):
    APNEA = "apnea"
    PAUSE = "pause"
    SLEEP = "sleep"


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class InputSpec(_Frozen):
    kind: str  # a key of `bedside_models.inputs.INPUTS`
    features: tuple[str, ...] = ()  # in column order, for the kinds that read named features
    feature_schema: int | None = None


class AhiCurve(_Frozen):
    """Events an hour from the share of a sleep that is apnea, in straight lines between points.

    A minute's part in that share rises from none at `least` probability to all at `most`, so a
    clean night's many small probabilities add up to nothing.
    """

    least: float = Field(ge=0)
    most: float = Field(le=1)
    shares: tuple[float, ...] = Field(min_length=2)
    ahis: tuple[Annotated[float, Field(ge=0)], ...]

    @model_validator(mode="after")
    def _rises(self) -> Self:
        rising = all(
            a < b for own in (self.shares, (self.least, self.most)) for a, b in pairwise(own)
        )
        if not rising or len(self.ahis) != len(self.shares):
            raise ValueError(
                "least must lie below most, and the shares must rise, each with an AHI"
            )
        return self


class AhiCalibration(_Frozen):
    """The curve or, without one, a line in the mean probability. Older releases read the line.

    Errors grow with the AHI as a count's do, so the range is even on the scale of its root.
    """

    slope: float
    intercept: float
    root_spread: float | None = Field(default=None, ge=0)  # holds four nights in five
    curve: AhiCurve | None = None


class ModelSpec(_Frozen):
    format: Literal[1] = 1
    name: str = Field(pattern=r"^[a-z][a-z0-9-]{0,38}[a-z0-9]$")
    version: str = Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]{0,31}$")
    description: str = ""
    sha256: str = Field(pattern=r"^[0-9a-f]{64}$")  # of model.onnx
    task: Task = Task.APNEA
    input: InputSpec
    context_before_min: int = Field(ge=0, le=MAX_LOOK_BACK_MIN)
    context_after_min: int = Field(ge=0, le=MAX_LOOK_AHEAD_MIN)
    threshold: float = Field(gt=0, lt=1)
    ahi: AhiCalibration | None = None
    experimental: bool = False  # warns when used, and never drives an alert
    training: dict[str, JsonValue] = {}  # databases with their credit, records, seed
    figures: dict[str, JsonValue] = {}
