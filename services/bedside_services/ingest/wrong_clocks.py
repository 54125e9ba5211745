"""Telling a gateway's wrong clock from a backlog, and correcting the dates that it gives.

A backlog catches up. Under a wrong clock, minutes keep coming one a minute, all equally late or
early. That needs nothing new from the gateway, so it holds for released ones too.
"""

import hashlib
import logging
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from bedside_proto.epoch import EPOCH_S, Epoch, to_message
from bedside_services.store.beds.records import Bed
from bedside_services.store.beds.rules import rules_of
from bedside_services.store.minutes import clocks
from bedside_services.store.minutes.clocks import GatewayClock
from bedside_services.store.minutes.epochs import add_epochs, parse_epoch
from bedside_services.store.postgres.database import Connection

_TOLERANCE_S = 7 * 60  # with a verdict's six minutes, still in time for an alert
_SURELY_AHEAD_S = 24 * 3600
_STEADY_S = 60
_STEADY_CALLS, _STEADY_FOR = 4, timedelta(minutes=3)
_LONGEST_BREAK = timedelta(minutes=15)

_log = logging.getLogger(__name__)


def corrected(
    conn: Connection, bed: Bed, epochs: Sequence[Epoch], stored_runs: Collection[str], now: datetime
) -> Sequence[Epoch]:
    """One call's epochs, with true dates. A bed with a right clock costs no query."""
    newest, runs = max(epochs, key=lambda epoch: epoch.start), {epoch.run for epoch in epochs}
    lag_s = (now - newest.start).total_seconds() - newest.duration_s
    latest_s = _TOLERANCE_S + rules_of(bed).extra_delay.total_seconds()
    if -_TOLERANCE_S <= lag_s <= latest_s and runs.issubset(stored_runs):
        return epochs
    shifts, before = clocks.find_shifts(conn, bed.id, runs), clocks.find_clock(conn, bed.id)
    applied_s = shifts.get(newest.run)
    is_new = applied_s is None and newest.run not in stored_runs
    clock = before
    if -_TOLERANCE_S <= lag_s - (applied_s or 0) <= latest_s:
        clock = replace(before, last_at=now) if before and applied_s else None
    elif is_new and before and before.shift_s and _fits(lag_s, before.shift_s):
        shifts |= _shift(conn, bed, runs - shifts.keys() - set(stored_runs), before.shift_s)
    elif applied_s is None and lag_s < -_SURELY_AHEAD_S:
        clock = GatewayClock(lag_s, now, now, 1, _in_minutes(lag_s))
        ahead = {e.run for e in epochs if (e.start - now).total_seconds() > _SURELY_AHEAD_S}
        shifts |= _shift(conn, bed, {newest.run} | ahead - shifts.keys(), _in_minutes(lag_s))
    else:
        clock = _observed(before, lag_s, now)
        if clock.calls >= _STEADY_CALLS and clock.last_at - clock.first_at >= _STEADY_FOR:
            shift_s = _in_minutes(clock.lag_s)
            _redate(conn, bed, newest.run, applied_s or 0, clock, now)
            shifts |= _shift(conn, bed, {newest.run}, shift_s)
            clock = GatewayClock(lag_s, now, now, 1, shift_s)
            _log.warning("a gateway's clock is wrong", extra={"bed": bed.id, "slow_s": shift_s})
    if clock != before:
        clocks.save_clock(conn, bed.id, clock)
    return [_moved(epoch, epoch.run, shifts.get(epoch.run, 0)) for epoch in epochs]


def _fits(lag_s: float, shift_s: int) -> bool:
    """Whether a new run was dated by the clock that is known to be wrong."""
    return abs(lag_s - shift_s) <= _TOLERANCE_S or shift_s < lag_s < -_SURELY_AHEAD_S


def _observed(clock: GatewayClock | None, lag_s: float, now: datetime) -> GatewayClock:
    if clock and abs(lag_s - clock.lag_s) <= _STEADY_S and now - clock.last_at <= _LONGEST_BREAK:
        return replace(clock, last_at=now, calls=clock.calls + 1)
    if clock and lag_s > clock.lag_s and now - clock.last_at <= _STEADY_FOR:
        return clock  # a backlog, sent between the live minutes
    return GatewayClock(lag_s, now, now, 1, clock.shift_s if clock else None)


def _redate(
    conn: Connection, bed: Bed, run: str, applied_s: int, clock: GatewayClock, now: datetime
) -> None:
    """Store again what came while the lag was being watched."""
    shift_s, lag = _in_minutes(clock.lag_s), timedelta(seconds=clock.lag_s)
    ended = clocks.runs_ending(conn, bed.id, clock.first_at - lag - _STEADY_FOR, now - lag)
    for name, was_s in (dict.fromkeys(ended, 0) | {run: applied_s}).items():
        by = timedelta(seconds=shift_s - was_s)
        taken = clocks.take_back(conn, bed, _stored_name(name, was_s), clock.first_at, by)
        raw = [
            replace(e, start=e.start - timedelta(seconds=was_s)) for e in map(parse_epoch, taken)
        ]
        epochs = [_moved(epoch, name, shift_s) for epoch in raw]
        add_epochs(conn, {bed.id: [(e, to_message(e).SerializeToString()) for e in epochs]}, now)
        if epochs:
            clocks.save_shift(conn, bed.id, name, shift_s)


def _shift(conn: Connection, bed: Bed, runs: Collection[str], shift_s: int) -> dict[str, int]:
    for run in runs:
        clocks.save_shift(conn, bed.id, run, shift_s)
    return dict.fromkeys(runs, shift_s)


def _moved(epoch: Epoch, run: str, shift_s: int) -> Epoch:
    if not shift_s:
        return epoch
    return replace(epoch, run=_stored_name(run, shift_s), start=epoch.start + timedelta(0, shift_s))


def _stored_name(run: str, shift_s: int) -> str:
    """A run has one start, so under another shift it is another run."""
    mark = hashlib.sha256(f"{run} {shift_s}".encode()).hexdigest()[:12]
    return f"{run[:40]}-shifted-{mark}" if shift_s else run


def _in_minutes(lag_s: float) -> int:
    """Whole ones, so that neighbouring runs stay on one grid."""
    return round(lag_s / EPOCH_S) * EPOCH_S
