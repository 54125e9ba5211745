"""Figures as text for a terminal."""

import json
from collections.abc import Mapping

from pydantic import JsonValue, TypeAdapter

from bedside_models.training.evaluation.metrics import Group

_GROUPS = TypeAdapter(dict[str, Group])
_ROWS = {
    "accuracy": ("accuracy", ".1%"),
    "sensitivity": ("sensitivity", ".1%"),
    "specificity": ("specificity", ".1%"),
    "auc": ("AUC", ".3f"),
    "kappa": ("kappa", ".3f"),
    "calibration_error": ("calibration error", ".3f"),
    "scored": ("minutes scored", ".1%"),
    "graded": ("nights graded", ".0%"),
    "healthy_normal": ("healthy graded normal", ".0%"),
    "healthy_over_15": ("healthy at 15 or more", ".0%"),
    "ahi_mean_error": ("AHI, mean error", ".1f"),
    "ahi_bias": ("AHI, bias", "+.1f"),
    "ahi_in_range": ("AHI within its range", ".0%"),
    "severity_agreement": ("same severity class", ".0%"),
    "sensitivity_at_15": ("sensitivity at AHI 15", ".0%"),
    "specificity_at_15": ("specificity at AHI 15", ".0%"),
    "patients_over_15": ("group D at 15 or more", ".0%"),
    "controls_under_15": ("group C under 15", ".0%"),
}


def summarise(figures: Mapping[str, JsonValue]) -> str:
    if "groups" not in figures:  # the pause task has figures of its own
        return json.dumps(figures, indent=1)
    lines = [f"Protocol: {figures['protocol']}. In brackets: 95% intervals over people."]
    for key, lead in (("groups", ""), ("shipped_bundle", "The shipped bundle on ")):
        for name, group in _GROUPS.validate_python(figures.get(key, {})).items():
            counts = f"{group.people} people, {group.nights} records, {group.minutes:,} minutes"
            lines += ["", f"{lead}{name}: {counts}"]
            for row, figure in group.figures.items():
                title, form = _ROWS[row]
                span = (
                    "" if figure.low is None else f" ({figure.low:{form}} to {figure.high:{form}})"
                )
                lines.append(f"  {title:<22}{format(figure.value, form):>7}{span}")
    return "\n".join(lines)
