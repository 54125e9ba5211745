"""Where and when to try again after a failure."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

from bedside_services.store.alerts.deliveries import Attempt, Outcome
from bedside_services.store.beds.addresses import TWILIO, Address, Route

MAX_TRIES = 20  # on one address; with the waits below, a little over two hours

_QUICK_TRIES = 3  # on one address before the next is tried: 15 s of waiting
_QUICK_TRIES_URGENT = 2
_FIRST_WAIT_S = 5
_LONGEST_WAIT_S = 600
_MAX_RINGS = 2  # a second call gets through "do not disturb"; more only harass. Texts likewise.
_CALL_S = 60  # a call whose answer was lost may be ringing, and Twilio may yet tell of it
_FINAL = (Outcome.REFUSED, Outcome.UNCONFIRMED)


@dataclass(frozen=True)
class Retry:
    address: Address
    wait: timedelta
    lingering: bool  # every address has had its quick tries, so someone else should be told


def next_try(route: Route, failures: Sequence[Attempt], *, urgent: bool) -> Retry | None:
    """A few quick tries on each address in turn, then slow rounds of all. None to give up."""
    tries = Counter(attempt.address for attempt in failures)
    rings = Counter(
        attempt.address
        for attempt in failures
        if attempt.rang
        or (attempt.address.channel in TWILIO and attempt.outcome == Outcome.UNKNOWN)
    )
    refused = {attempt.address for attempt in failures if attempt.outcome in _FINAL}
    hopeful = [
        address
        for address in route
        if address not in refused and tries[address] < MAX_TRIES and rings[address] < _MAX_RINGS
    ]
    if not hopeful:
        return None
    quick = _QUICK_TRIES_URGENT if urgent else _QUICK_TRIES
    fresh = [address for address in hopeful if tries[address] < quick]
    address = fresh[0] if fresh else min(hopeful, key=tries.__getitem__)
    wait_s = (
        min(_FIRST_WAIT_S * 2 ** (tries[address] - 1), _LONGEST_WAIT_S) if tries[address] else 0
    )
    if any(last.rang and last.outcome == Outcome.UNKNOWN for last in failures[-1:]):
        wait_s = max(wait_s, _CALL_S)
    return Retry(address, timedelta(seconds=wait_s), lingering=not fresh)
