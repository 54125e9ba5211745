"""The plots of an evaluation, as SVG files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from sklearn.calibration import calibration_curve
from sklearn.metrics import roc_curve

from bedside_models.training.evaluation.metrics import ALL, Minutes
from bedside_models.training.evaluation.predictions import PredictedNight

_GUIDE: dict[str, Any] = {"color": "grey", "linewidth": 0.8}


def write_plots(groups: Mapping[str, Sequence[PredictedNight]], title: str, folder: Path) -> None:
    roc = _axes(title, "1 - specificity", "sensitivity")
    reliability = _axes(title, "probability given", "share of those minutes with apnea")
    agreement = _axes(title, "mean of estimated and true AHI", "estimated less true AHI")
    differences: list[float] = []
    for name, nights in groups.items():
        minutes = Minutes.of(nights)
        if len(set(minutes.labels)) == 2:
            roc.plot(*roc_curve(minutes.labels, minutes.probabilities)[:2], label=name)
            found, given = calibration_curve(minutes.labels, minutes.probabilities, n_bins=10)
            reliability.plot(given, found, marker=".", label=name)
        pairs = np.array([(n.ahi, n.estimated_ahi) for n in nights if n.best], np.float64)
        if name != ALL and len(pairs := pairs[np.isfinite(pairs).all(axis=-1)]) and pairs.size:
            true, estimate = pairs.T
            agreement.scatter((true + estimate) / 2, estimate - true, s=16, label=name)
            differences += (estimate - true).tolist()
    if differences:
        for deviations, style in ((0, "-"), (-1.96, "--"), (1.96, "--")):
            level = np.mean(differences) + deviations * np.std(differences)
            agreement.axhline(float(level), linestyle=style, **_GUIDE)
    for axes in (roc, reliability):
        axes.plot([0, 1], [0, 1], **_GUIDE)
    for name, axes in (("roc", roc), ("calibration", reliability), ("bland-altman", agreement)):
        path = folder / f"{name}.svg"
        path.unlink(missing_ok=True)
        if axes.get_legend_handles_labels()[0]:
            axes.legend()
            cast(Figure, axes.figure).savefig(path, metadata={"Date": None})


def _axes(title: str, across: str, up: str) -> Axes:
    figure = Figure(figsize=(5.5, 5), layout="constrained")
    return figure.add_subplot(title=title, xlabel=across, ylabel=up)
