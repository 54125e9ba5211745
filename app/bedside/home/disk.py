"""Whether the state folder's disk has room."""

import shutil
from pathlib import Path

_FULL_MB = 64  # a new database takes 40 MB, and its journal grows by 16 MB at a time
_LOW_MB = 300  # months of nights, unless another program is filling the disk


def is_full(folder: Path) -> bool:
    return _free_mb(folder) < _FULL_MB


def full_message(folder: Path) -> str:
    return (
        f"The disk that holds {folder} is full, so Bedside can't be relied on to store nights or "
        f"send alerts. Free {_LOW_MB} MB or more."
    )


def disk_problem(folder: Path) -> str | None:
    if is_full(folder):
        return full_message(folder)
    if _free_mb(folder) < _LOW_MB:
        return (
            f"The disk that holds {folder} has under {_LOW_MB} MB left. Free some space: once it "
            "is full, no alert can be sent."
        )
    return None


def _free_mb(folder: Path) -> float:
    existing = next(place for place in (folder, *folder.parents) if place.exists())
    return shutil.disk_usage(existing).free / 1e6
