"""Sleep and rhythm for each verdict on apnea. Scoring finds them itself, whatever the model.

The sleep model is small and the same for every arm of a rollout, so it needs no server.
"""

from collections.abc import Sequence

from bedside_models.bundle import load_shipped
from bedside_models.inputs.history import History
from bedside_models.night.screening import screened
from bedside_models.spec import ModelSpec, Task
from bedside_models.tasks import SLEEP_MODEL
from bedside_models.verdict import Verdict, judge
from bedside_proto.epoch import Epoch


def screen(
    spec: ModelSpec, verdicts: list[Verdict], minutes: Sequence[tuple[History, Epoch]]
) -> list[Verdict]:
    if spec.task != Task.APNEA:
        return verdicts
    sleep = load_shipped(SLEEP_MODEL)
    slept = judge(sleep.spec, sleep.predict, minutes)
    return [screened(v, s, *minute) for v, s, minute in zip(verdicts, slept, minutes, strict=True)]


def screened_window(spec: ModelSpec) -> ModelSpec:
    """The spec, with a context that holds all that its screened verdict depends on."""
    if spec.task != Task.APNEA:
        return spec
    sleep = load_shipped(SLEEP_MODEL).spec
    ends = ("context_before_min", "context_after_min")
    return spec.model_copy(
        update={end: max(getattr(spec, end), getattr(sleep, end)) for end in ends}
    )
