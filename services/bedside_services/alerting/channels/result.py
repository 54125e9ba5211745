"""What a channel says of one attempt."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from http import HTTPStatus

from bedside_services.alerting.message import Message
from bedside_services.store.alerts.deliveries import Outcome

_PASSING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_EARLY, HTTPStatus.TOO_MANY_REQUESTS)


@dataclass(frozen=True)
class Result:
    outcome: Outcome
    detail: str = ""  # shown to the operator and the bed's caregivers, so it holds no secret
    provider_id: str | None = None
    ended_call: bool = False  # it was taken, by a person or by a machine


Send = Callable[[Message], Result]


def not_set_up(missing: Sequence[str]) -> Result:
    return Result(Outcome.REFUSED, f"This channel is not set up. Set {', '.join(missing)}.")


def from_http_error(status: int) -> Result:
    if 300 <= status < 400:
        return Result(Outcome.REFUSED, f"HTTP {status}. Redirects are not followed.")
    passing = status >= 500 or status in _PASSING
    return Result(Outcome.FAILED if passing else Outcome.REFUSED, f"HTTP {status}")
