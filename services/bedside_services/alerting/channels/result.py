"""What a channel says of one attempt."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bedside_services.alerting.message import Message
from bedside_services.store.alerts.deliveries import Outcome


@dataclass(frozen=True)
class Result:
    outcome: Outcome
    detail: str = ""  # shown to the operator and the bed's caregivers, so it holds no secret
    provider_id: str | None = None


Send = Callable[[Message], Result]


def not_set_up(missing: Sequence[str]) -> Result:
    return Result(Outcome.REFUSED, f"This channel is not set up. Set {', '.join(missing)}.")
