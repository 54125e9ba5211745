"""The bundles of an evaluation's folds, with which anyone can be judged as a stranger."""

from pathlib import Path

from bedside_models.bundle import Bundle, load_bundle
from bedside_models.spec import ModelSpec
from bedside_proto.errors import InputError


def fold_folder(evaluation: Path, fold: int) -> Path:
    return evaluation / f"fold-{fold}"


def load_folds(evaluation: Path) -> list[Bundle]:
    if not (folders := sorted(evaluation.glob("fold-*"))):
        raise InputError(
            f"{evaluation} holds no folds. `bedside evaluate MODEL --out DIR` writes them."
        )
    return [load_bundle(folder) for folder in folders]


def has_learnt(spec: ModelSpec, person: str) -> bool:
    people = spec.training.get("people")
    return isinstance(people, list) and person in people


def stranger_to(bundles: list[Bundle], person: str) -> Bundle:
    """The first bundle that has not learnt from the person or, if all have, the first."""
    return min(bundles, key=lambda bundle: has_learnt(bundle.spec, person))
