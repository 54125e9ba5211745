"""Bedside: sleep apnea screening from a sensor mattress. A screening aid, not a medical device."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bedside_proto.errors import InputError

if TYPE_CHECKING:
    from bedside.analysis import analyze, detect_beats
    from bedside_edge.recording import Bcg, Beats, Ecg, Spo2
    from bedside_models.night.grade import Period
    from bedside_models.night.minute import Minute
    from bedside_models.night.oxygen import Oxygen
    from bedside_models.night.result import Night

__all__ = [
    "Bcg",
    "Beats",
    "Ecg",
    "InputError",
    "Minute",
    "Night",
    "Oxygen",
    "Period",
    "Spo2",
    "analyze",
    "detect_beats",
]

# Imported on first use, so that the command line starts without NumPy.
_HOMES = {
    "Bcg": "bedside_edge.recording",
    "Beats": "bedside_edge.recording",
    "Ecg": "bedside_edge.recording",
    "Minute": "bedside_models.night.minute",
    "Night": "bedside_models.night.result",
    "Oxygen": "bedside_models.night.oxygen",
    "Period": "bedside_models.night.grade",
    "Spo2": "bedside_edge.recording",
    "analyze": "bedside.analysis",
    "detect_beats": "bedside.analysis",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bedside' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
