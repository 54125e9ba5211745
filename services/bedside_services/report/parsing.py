"""A night read back from its JSON, without its alerts and its oxygen by the second."""

from dataclasses import MISSING, fields
from functools import cache
from typing import Any

import numpy as np
from pydantic import BaseModel, create_model

from bedside_models.night.minute import Minute, OxygenMinute
from bedside_models.night.result import Night


def from_json(text: str | bytes) -> Night:
    """Every field is checked against its type. One that the text is too old for has its default."""
    found = dict(_shape().model_validate_json(text))
    found.update(beats_s=np.array(found["beats_s"], float), alerts=())
    return Night(**found)


@cache
def _shape() -> type[BaseModel]:
    shape: dict[str, Any] = {
        field.name: (field.type, ... if field.default is MISSING else field.default)
        for field in fields(Night)
        if field.name not in ("alerts", "spo2")
    }
    shape["beats_s"] = list[float], ...
    shape["minutes"] = tuple[Minute | OxygenMinute, ...], ...  # whichever has more of the fields
    return create_model("Night", **shape)
