"""One recipe a model. Each is imported only when asked for, because torch is slow to load."""

from pkgutil import resolve_name
from typing import Protocol, cast

from pydantic import JsonValue

from bedside_models.spec import ModelSpec
from bedside_models.training.job import Job
from bedside_proto.errors import InputError

RECIPES = {
    "rhythm-net": "rhythm_net:RECIPE",
    "sleep-net": "sleep_net:RECIPE",
    "oxygen-trees": "oxygen_trees:ALONE",
    "oxygen-beats-trees": "oxygen_trees:WITH_BEATS",
    "hrv-xgboost": "hrv_xgboost:RECIPE",
    "hrv-svm": "hrv_svm:RECIPE",
    "msc-extratrees": "msc_extratrees:ON_INTERVALS",
    "msc-extratrees-ecg": "msc_extratrees:ON_ECG",
    "hht-forest": "hht_forest:RECIPE",
    "breath-logistic": "breath_logistic",
}


class Recipe(Protocol):
    def train(self, job: Job) -> ModelSpec:
        """Write a bundle into `job.out`."""
        ...

    def evaluate(self, job: Job) -> dict[str, JsonValue]:
        """Figures on data that was left out of training."""
        ...


def find_recipe(name: str) -> Recipe:
    if name not in RECIPES:
        raise InputError(f"There is no recipe {name!r}. Choose one of {', '.join(RECIPES)}.")
    return cast(Recipe, resolve_name(f"{__name__}.{RECIPES[name]}"))
