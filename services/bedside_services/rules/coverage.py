"""How much of a night that is over went unwatched, and why."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from bedside_models.night.grade import MIN_SCORED_MINUTES
from bedside_services.rules.outages import Outages, Period
from bedside_services.rules.watch import Cause

_MINUTE = timedelta(minutes=1)
_LEAST = timedelta(minutes=60)  # a restart of the router or of a service is not worth a word
_LEAST_HOLE = timedelta(minutes=5)


class Receipt(NamedTuple):
    """One stored minute's way through the services."""

    start: datetime
    felt: bool  # it has any signal
    received_at: datetime
    scored_at: datetime | None


@dataclass(frozen=True)
class Gap:
    cause: Cause  # of most of it
    since: datetime
    until: datetime
    minutes: int  # within that time


def unwatched(
    receipts: Sequence[Receipt],
    hours: Period,
    outages: Sequence[Period],
    *,
    unheard: Outages,
    worn: bool,
    late_after: timedelta,
    now: datetime,
) -> Gap | None:
    """`hours` are those in which a sleeper is expected, `outages` are alerting's, and `unheard`
    are ingest's.
    """
    parts = [part for hole in _holes(receipts, hours, worn) for part in _blame(hole, unheard)]
    for start, felt, received_at, scored_at in receipts:
        due_at = start + _MINUTE + late_after
        if not felt:
            continue
        if received_at > due_at:
            cause = Cause.NOT_LISTENING if unheard.within(start, due_at) else Cause.OFFLINE
            parts.append((cause, start, start + _MINUTE))
        elif (scored_at or now) > due_at:
            parts.append((Cause.NOT_SCORED, start, start + _MINUTE))
        elif any(since <= (scored_at or now) and due_at < until for since, until in outages):
            parts.append((Cause.ALERTING_DOWN, start, start + _MINUTE))
    minutes = Counter[Cause]()
    for cause, since, until in parts:
        minutes[cause] += (until - since) // _MINUTE
    if minutes.total() * _MINUTE < _LEAST:
        return None
    since, until = min(part[1] for part in parts), max(part[2] for part in parts)
    return Gap(minutes.most_common(1)[0][0], since, until, minutes.total())


def _blame(hole: Period, unheard: Outages) -> Iterator[tuple[Cause, datetime, datetime]]:
    """Minutes of an outage may still be in the gateway's spool, or were lost with a restore."""
    since, until = hole
    for began, ended in unheard.within(since, until):
        yield Cause.NOT_RECORDED, since, began
        yield Cause.NOT_LISTENING, began, ended
        since = ended
    yield Cause.NOT_RECORDED, since, until


def _holes(receipts: Sequence[Receipt], hours: Period, worn: bool) -> Iterator[Period]:
    """Times with no minutes, in which someone was in bed or may well have been."""
    too_short = sum(receipt.felt for receipt in receipts) < MIN_SCORED_MINUTES
    for before, after in pairwise([None, *receipts, None]):
        since = before.start + _MINUTE if before else hours[0]
        until = after.start if after else hours[1]
        if before and after and before.felt and after.felt and not worn:
            hole = since, until
        elif worn and not (before and after):
            continue  # it was not put on yet, or had been taken off
        elif too_short or (before and (before.felt or (after and after.felt))):
            hole = max(since, hours[0]), min(until, hours[1])
        else:
            continue
        if hole[1] - hole[0] >= _LEAST_HOLE:
            yield hole
