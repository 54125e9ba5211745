"""What may happen to a rollout, and when a candidate has gone too far. No I/O, and no clock."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from pydantic import ValidationError

from bedside_models.spec import ModelSpec, Task
from bedside_proto.errors import InputError
from bedside_services.rules.comparison import Calls, Comparison, Estimate
from bedside_services.rules.rollout import SHADOW, Limits, Rollout, RolloutState

_FEWEST_FAILED_MINUTES = 5  # so that one lost call does not end a small fleet's rollout
_CALLS_FOR_P95 = 40  # with fewer, the 95th percentile is one of the two slowest calls
_CALLS_FOR_MEDIAN = 3


class WrongState(Exception):
    """The rollout's state does not allow the step."""


def parse_limits(given: Mapping[str, float]) -> Limits:
    try:
        return Limits.model_validate(dict(given))
    except ValidationError as error:
        first = error.errors()[0]
        name = str(first["loc"][0])[:80]
        if first["type"] == "extra_forbidden":
            known = ", ".join(Limits.model_fields)
            raise InputError(f"There is no limit {name!r}. Choose from {known}.") from None
        raise InputError(f"The limit {name} is not valid: {first['msg']}.") from None


def check_start(
    spec: ModelSpec, percent: int, stable: tuple[str, str], serving: Sequence[Rollout]
) -> None:
    """Here and below, `serving` are the task's rollouts in service, oldest first."""
    if serving and serving[-1].state.is_open:
        raise WrongState(
            f"Rollout {serving[-1].id} of {serving[-1].model} is under way for the {spec.task} "
            "task. Promote or abort it first."
        )
    if stable == (spec.name, spec.version):
        raise WrongState(f"{spec.name} {spec.version} is already the stable model.")
    _check_percent(spec, percent)


def candidate_of(task: Task, serving: Sequence[Rollout]) -> Rollout:
    if not serving or not serving[-1].state.is_open:
        raise WrongState(
            f"The {task} task has no candidate. `bedside rollout list` shows how the last ended."
        )
    return serving[-1]


def last_change(task: Task, serving: Sequence[Rollout]) -> Rollout:
    if not serving:
        raise WrongState(f"The {task} task has no candidate and no promoted model to roll back.")
    return serving[-1]


def ramped(rollout: Rollout, spec: ModelSpec, percent: int) -> Rollout:
    _check_percent(spec, percent)
    return replace(rollout, percent=percent)


def promoted(rollout: Rollout, spec: ModelSpec, now: datetime) -> Rollout:
    _check_percent(spec, 100)
    if rollout.state != RolloutState.RUNNING or rollout.address is None:
        raise WrongState(f"The server of {rollout.model} is not ready. Wait until it is.")
    return replace(rollout, state=RolloutState.PROMOTED, percent=100, ended_at=now)


def withdrawn(rollout: Rollout, state: RolloutState, reason: str, now: datetime) -> Rollout:
    return replace(rollout, state=state, reason=reason, ended_at=now)


def failing(limits: Limits, recent: Calls) -> str | None:
    """Why the candidate's recent calls are past its limits, or None."""
    if recent.failed >= _FEWEST_FAILED_MINUTES and recent.failed > limits.max_errors * recent.asked:
        return (
            f"It failed on {recent.failed} of {recent.asked} recent minutes; "
            f"max_errors is {limits.max_errors:g}."
        )
    for name, latency_ms, fewest in (
        ("95th percentile", recent.p95_ms, _CALLS_FOR_P95),
        ("median", recent.median_ms, _CALLS_FOR_MEDIAN),
    ):
        if recent.answered_calls >= fewest and (latency_ms or 0) > limits.max_latency_ms:
            return (
                f"The {name} of its recent calls was {latency_ms:.0f} ms; "
                f"max_latency_ms is {limits.max_latency_ms:g}."
            )
    return None


def drifting(limits: Limits, seen: Comparison) -> str | None:
    """Why the candidate's verdicts are past its limits, or None. A whole interval must be."""
    enough = seen.minutes >= limits.min_minutes
    if seen.minutes + seen.unscored_minutes >= limits.min_minutes and (
        share := _beyond(seen.unscored, 0, limits.max_unscored)
    ):
        return (
            f"It left {share.value:.0%} of the stable model's minutes unscored; "
            f"max_unscored is {limits.max_unscored:g}."
        )
    if enough and (share := _beyond(seen.agreement, limits.min_agreement, 1)):
        return (
            f"It agreed with the stable model on {share.value:.0%} of minutes; "
            f"min_agreement is {limits.min_agreement:g}."
        )
    most = limits.max_rate_shift
    if enough and (shift := _beyond(seen.rate_shift, -most, most)):
        return (
            f"It moved the share of positive minutes by {shift.value:+.2f}; "
            f"max_rate_shift is {most:g}."
        )
    most = limits.max_alert_shift
    if enough and (shift := _beyond(seen.alert_shift, -most, most)):
        return f"It moved the alerts a night by {shift.value:+.2f}; max_alert_shift is {most:g}."
    return None


def _beyond(estimate: Estimate | None, least: float, most: float) -> Estimate | None:
    if estimate is None:
        return None
    low = estimate.value if estimate.low is None else estimate.low
    high = estimate.value if estimate.high is None else estimate.high
    return estimate if high < least or low > most else None


def _check_percent(spec: ModelSpec, percent: int) -> None:
    if not SHADOW <= percent <= 100:
        raise InputError(f"The percentage of beds is 0-100, not {percent}.")
    if spec.experimental and percent != SHADOW:
        raise WrongState(f"{spec.name} is experimental, so it may run only in shadow.")
