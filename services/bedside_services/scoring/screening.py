"""Sleep, rhythm and oxygen for each verdict on apnea. Scoring adds them, whatever the model.

Their models are small and the same for every arm of a rollout, so they need no server.
"""

from collections.abc import Sequence

from bedside_models.bundle import Bundle, load_shipped
from bedside_models.inputs.history import History
from bedside_models.night.screening import screened, with_oxygen
from bedside_models.spec import ModelSpec, Task
from bedside_models.tasks import OXYGEN_MODELS, SLEEP_MODEL
from bedside_models.verdict import Verdict
from bedside_proto.epoch import Epoch
from bedside_services.scoring.sleep import judge_sleep


def screen(
    spec: ModelSpec, verdicts: list[Verdict], minutes: Sequence[tuple[History, Epoch]]
) -> list[Verdict]:
    if spec.task != Task.APNEA:
        return verdicts
    slept = judge_sleep(minutes)
    found = [screened(v, s, *one) for v, s, one in zip(verdicts, slept, minutes, strict=True)]
    return with_oxygen(found, oxygen_models(), minutes)


def oxygen_models() -> list[Bundle]:
    return [load_shipped(name) for name in OXYGEN_MODELS]


def screened_window(spec: ModelSpec) -> ModelSpec:
    """The spec, with a context that holds all that its screened verdict depends on."""
    if spec.task != Task.APNEA:
        return spec
    specs = [spec, *(model.spec for model in (load_shipped(SLEEP_MODEL), *oxygen_models()))]
    ends = ("context_before_min", "context_after_min")
    return spec.model_copy(update={end: max(getattr(one, end) for one in specs) for end in ends})
