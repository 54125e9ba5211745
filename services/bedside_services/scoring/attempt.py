"""Asking one model for the verdicts of many beds' minutes."""

import logging
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from bedside_models.inputs.history import History
from bedside_models.verdict import Predict, Verdict, judge
from bedside_proto.arrays import Float32Array
from bedside_proto.epoch import Epoch
from bedside_services.rules.rollout import Rollout
from bedside_services.scoring.remote import ModelUnavailable, RemoteModel
from bedside_services.scoring.screening import screen
from bedside_services.scoring.served_models import ServedModel
from bedside_services.store.beds.records import Bed
from bedside_services.store.minutes.verdicts import ScoredMinute

# A candidate is given up after so many times its latency limit: in one call, and in all the calls
# that a step's current verdicts wait for.
_CALL_PATIENCE = 2
_STEP_PATIENCE = 5

_log = logging.getLogger(__name__)

_Minutes = Sequence[tuple[History, Epoch]]


@dataclass(frozen=True, eq=False)
class Job:
    """Minutes of one bed in one night."""

    bed: Bed
    night: date
    history: History
    minutes: Sequence[Epoch]
    trial: Rollout | None  # the rollout whose arms are compared on this night
    live: bool  # that rollout's candidate gives the night's current verdicts


@dataclass
class Attempt:
    served: ServedModel
    jobs: Sequence[Job]
    failed: bool = False
    scored: dict[Job, list[ScoredMinute]] = field(default_factory=dict)
    calls_s: list[float] = field(default_factory=list)  # of those that were answered


def attempt(served: ServedModel, jobs: Sequence[Job], *, shadow: bool = False) -> Attempt:
    result = Attempt(served, jobs)
    model, trial = served.model, served.trial

    def predict(rows: Float32Array) -> Float32Array:
        started_s = time.monotonic()
        if trial:
            answer = _ask_candidate(
                served.remote, trial, rows, 0 if shadow else sum(result.calls_s)
            )
        else:
            answer = model.predict(rows)
        result.calls_s.append(time.monotonic() - started_s)
        return answer

    try:
        minutes = [(job.history, epoch) for job in jobs for epoch in job.minutes]
        verdicts = iter(_judge(served, predict, minutes))
    except ModelUnavailable:
        result.failed = True
        return result
    spec = model.spec
    for job in jobs:
        result.scored[job] = [
            ScoredMinute(job.bed, epoch.run, epoch.start, spec, next(verdicts), shadow)
            for epoch in job.minutes
        ]
    return result


def _ask_candidate(
    model: RemoteModel, trial: Rollout, rows: Float32Array, waited_s: float
) -> Float32Array:
    limit_s = trial.limits.max_latency_ms / 1000
    if waited_s > _STEP_PATIENCE * limit_s:
        raise model.failure("it was too slow for a whole batch", waited_s=waited_s)
    answer = model.predict(rows, _CALL_PATIENCE * limit_s)
    if not ((answer >= 0) & (answer <= 1)).all():
        raise model.failure("an answer was not a probability")
    return answer


def _judge(served: ServedModel, predict: Predict, minutes: _Minutes) -> list[Verdict]:
    """A minute that breaks the model's input or output is unknown, and holds up no other.

    With a candidate that counts as a failure instead, so that no minute is lost to it.
    """
    model = served.model
    try:
        return screen(model.spec, judge(model.spec, predict, minutes), minutes)
    except ModelUnavailable:
        raise
    except Exception as error:
        if served.trial:
            raise served.remote.failure(f"a minute raised {type(error).__name__}") from None
        if len(minutes) > 1:
            return [verdict for one in minutes for verdict in _judge(served, predict, [one])]
        _log.exception("a minute could not be scored", extra={"model": model.spec.name})
        return [Verdict()]
