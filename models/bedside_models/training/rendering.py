"""The protocol for a model of raw ECG, while few labelled nights have any.

It learns from ECG rendered from the beats of people who have no raw minute at hand, and is judged
on the raw minutes alone. So one fit is both the model that is measured and the one that is shipped.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import JsonValue

from bedside_models.night.grade import MIN_SCORED_MINUTES
from bedside_models.spec import ModelSpec
from bedside_models.training.calibration import Platt
from bedside_models.training.datasets import ecg_parts
from bedside_models.training.datasets.labelled import SIGNAL, LabelledNight
from bedside_models.training.datasets.rendered import rendered_stretches
from bedside_models.training.evaluation.scoring import predict_night, report
from bedside_models.training.examples import CREDITS, Example, load_examples, training_nights
from bedside_models.training.export import runner
from bedside_models.training.job import Job, LeaveOut
from bedside_models.training.protocol import Fitted, MinuteRecipe, write_fitted

_PROTOCOL = "learnt from rendered ECG, judged on other people's real ECG"
_ENOUGH_PEOPLE = 20  # with whole nights of real ECG, which teach more than rhythm


@dataclass(frozen=True)
class _Plan:
    data: Path
    real: list[LabelledNight]
    strangers: list[LabelledNight]  # of the people who have no real ECG


@dataclass(frozen=True)
class RenderingRecipe:
    """Leaves the job to `on_real` where real ECG is plentiful, or is the user's own."""

    on_real: MinuteRecipe
    stretches: int  # rendered from each night

    def train(self, job: Job) -> ModelSpec:
        if (plan := self._plan(job)) is None:
            return self.on_real.train(job)
        fitted, learnt = self._fit(plan, job)
        figures = _judge(fitted, plan.real, replace(job, out=job.out / "evaluation"))
        # Not calibrated: the only real minutes are those that judge it.
        return write_fitted(job.out, fitted, (Platt(), None), learnt, job, figures)

    def evaluate(self, job: Job) -> dict[str, JsonValue]:
        if (plan := self._plan(job)) is None:
            return self.on_real.evaluate(job)
        return _judge(self._fit(plan, job)[0], plan.real, job)

    def _plan(self, job: Job) -> _Plan | None:
        known = job.variant in (None, *self.on_real.variants)  # `on_real` refuses any other
        if job.data is None or job.own or job.leave_out == LeaveOut.BLOCKS or not known:
            return None
        nights = training_nights(self.on_real.spec, job)
        real = [night for night in nights if SIGNAL in night.sources]
        seen = {night.person for night in real}
        strangers = [night for night in nights if night.person not in seen]
        whole = {night.person for night in real if len(night.labels) >= MIN_SCORED_MINUTES}
        scarce = real and strangers and len(whole) < _ENOUGH_PEOPLE
        return _Plan(job.data, real, strangers) if scarce else None

    def _fit(self, plan: _Plan, job: Job) -> tuple[Fitted, list[Example]]:
        recipe, parts = self.on_real, ecg_parts.read(plan.data)
        stretches = rendered_stretches(plan.strangers, parts, job.scaled(self.stretches), job.seed)
        learnt = load_examples(recipe.spec, stretches, job.staged("Rendered ECG"))
        fit = recipe.fit if job.variant is None else recipe.variants[job.variant]
        fitted = fit(recipe.spec, learnt, job)
        sources: dict[str, JsonValue] = {
            "rendered_minutes": sum(len(example.labelled_minutes) for example in learnt),
            "shapes_and_noise": {
                name: {"credit": ecg_parts.CREDITS[name], "records": " ".join(sorted(records))}
                for name, records in parts.records.items()
            },
            "judged_on": {night.database: CREDITS.get(night.database) for night in plan.real},
        }
        return replace(fitted, choices={**fitted.choices, **sources}), learnt


def _judge(fitted: Fitted, real: Sequence[LabelledNight], job: Job) -> dict[str, JsonValue]:
    examples, predict = load_examples(fitted.spec, real, job), runner(fitted.graph)
    nights = [predict_night(fitted.spec, predict, example, 0, []) for example in examples]
    return report(fitted.spec, _PROTOCOL, nights, job)
