"""Rollouts, and a candidate beside the stable model. For operators only."""

from dataclasses import dataclass
from http import HTTPStatus
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, HTTPException, Path, Response

from bedside_models.spec import Task
from bedside_services.portal.request_context import SignedIn
from bedside_services.report.plot import Span, span
from bedside_services.rules.comparison import Comparison, Estimate
from bedside_services.rules.rollout import Rollout
from bedside_services.store.rollouts.comparisons import compare_arms
from bedside_services.store.rollouts.records import find_rollout, list_rollouts, stable_models

_ROOM = 2  # a scale reaches so many times as far as the limit on it


def _operators_only(context: SignedIn) -> None:
    if not context.user.operator:
        raise HTTPException(HTTPStatus.NOT_FOUND)


routes = APIRouter(dependencies=[Depends(_operators_only)])


@dataclass(frozen=True)
class Check:
    """A figure of the candidate's, against the limit that rolls it back."""

    label: str
    unit: Literal["share", "points", "alerts", "ms"]
    estimate: Estimate | None
    bound: Literal["at least", "at most", "within"]
    limit: float

    @property
    def allowed(self) -> Span:
        low, high = {
            "at least": (self.limit, 1),
            "at most": (0, self.limit),
            "within": (-self.limit, self.limit),
        }[self.bound]
        return span(self.place(low), self.place(high) - self.place(low), 100)

    def place(self, value: float) -> float:
        """Where a value lies on the scale, in percent. One beyond its ends lies on them."""
        reach = 1 if self.bound == "at least" else _ROOM * self.limit or 1
        low = -reach if self.bound == "within" else 0
        return round(min(100, max(0, 100 * (value - low) / (reach - low))), 1)


@routes.get("/rollouts")
def all_rollouts(context: SignedIn) -> Response:
    with context.database.transaction() as conn:
        rollouts, stable = list_rollouts(conn), stable_models(conn)
    return context.page("rollouts.html", rollouts=rollouts, stable=stable)


@routes.get("/rollouts/{rollout_id}")
def one_rollout(context: SignedIn, rollout_id: Annotated[int, Path(ge=0, lt=2**63)]) -> Response:
    with context.database.transaction() as conn:
        rollout = find_rollout(conn, rollout_id)
        if rollout is None:
            raise HTTPException(HTTPStatus.NOT_FOUND)
        arms = compare_arms(conn, rollout)
    positive = "apnea" if rollout.task == Task.APNEA else "a pause"
    checks = _checks(rollout, arms, positive)
    return context.page(
        "rollout.html", rollout=rollout, arms=arms, positive=positive, checks=checks
    )


def _checks(rollout: Rollout, arms: Comparison, positive: str) -> list[Check]:
    limits, p95_ms = rollout.limits, arms.candidate.calls.p95_ms
    latency = None if p95_ms is None else Estimate(p95_ms)
    shift = f"Change in minutes with {positive}"
    return [
        Check("Agreement", "share", arms.agreement, "at least", limits.min_agreement),
        Check(shift, "points", arms.rate_shift, "within", limits.max_rate_shift),
        Check(
            "Change in alerts a night", "alerts", arms.alert_shift, "within", limits.max_alert_shift
        ),
        Check("Minutes left unscored", "share", arms.unscored, "at most", limits.max_unscored),
        Check("Errors", "share", arms.candidate.error_rate, "at most", limits.max_errors),
        Check("Latency, 95th percentile", "ms", latency, "at most", limits.max_latency_ms),
    ]
