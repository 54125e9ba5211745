"""The figures of oxygen beside pobm's, on each night of HuGCDN2014-OXI.

BEDSIDE_DATA=... python -m benchmarks.oxygen
"""

import os
from dataclasses import astuple
from pathlib import Path

import numpy as np

from bedside_models.training.datasets import hugcdn
from tests.oximetry import by_pobm, figures, real_spo2

NAMES = ("mean", "lowest", "minutes under 90%", "ODI 3%", "ODI 4%")


def main() -> None:
    data = Path(os.environ["BEDSIDE_DATA"])
    paths = sorted((data / hugcdn.NAME / "SAT").glob("*.mat"))
    nights = [real_spo2(data, path.stem).samples for path in paths]
    ours = np.array([astuple(figures(night))[: len(NAMES)] for night in nights])
    theirs = np.array([by_pobm(night) for night in nights])
    for name, own, other in zip(NAMES, ours.T, theirs.T, strict=True):
        print(
            f"{name:<20}correlation {np.corrcoef(own, other)[0, 1]:.3f}, "
            f"median difference {np.median(own - other):+.2f}, "
            f"largest {max(own - other, key=abs):+.2f}"
        )


if __name__ == "__main__":
    main()
