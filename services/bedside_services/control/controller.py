"""The leader's loop: keep rollouts served, watch their candidates, and clear up after them."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import timedelta

import psycopg
from prometheus_client import Counter, Gauge

from bedside_models.tasks import DEFAULT_MODELS
from bedside_services.control import decisions
from bedside_services.control.authorization import Call
from bedside_services.control.changes import begin_change, record_change
from bedside_services.control.hosting import FAILURES, Host, HostingFailed, ServerSpec
from bedside_services.control.recount import recount_nights
from bedside_services.rules.rollout import Rollout, RolloutState
from bedside_services.runtime.clock import Clock
from bedside_services.store.postgres.database import Database
from bedside_services.store.postgres.leadership import Leadership
from bedside_services.store.rollouts import comparisons
from bedside_services.store.rollouts import records as store
from bedside_services.store.rollouts.arms import take_back_nights

_RECENT = timedelta(minutes=15)
_TAKEN_BACK_AT_ONCE = 20  # nights
_WARN_EVERY_S = 60
_RECOUNT_S = 0.5
_REST_PER_RECOUNT = 3  # so that comparing a large fleet takes a quarter of a core

_log = logging.getLogger(__name__)
_LEADER = Gauge("bedside_control_leader", "1 in the replica that acts on rollouts")
_ROLLBACKS = Counter("bedside_control_automatic_rollbacks", "Candidates past a limit", ["task"])
for _task in DEFAULT_MODELS:
    _ROLLBACKS.labels(_task)  # from zero, or Prometheus would miss the first


class Controller:
    """Its time-outs run on the real clock: a night that is played in seconds starts no faster."""

    def __init__(self, database: Database, clock: Clock, host: Host) -> None:
        self._database = database
        self._clock = clock
        self._host = host
        self._leadership = Leadership(database.url)
        self._leads = False
        self._warn_at_s = 0.0
        self._seen_served: set[int] = set()
        self._unserved_since_s: dict[int, float] = {}
        self._compare_at_s: dict[int, float] = {}

    def step(self) -> bool:
        self._leads = self._leadership.hold()
        _LEADER.set(self._leads)
        if not self._leads:
            self._host.release()
            self._seen_served.clear()
            self._unserved_since_s.clear()
            return False
        for rollout in self._serve():
            if rollout.state.is_open and (reason := self._fault_of(rollout)):
                self._roll_back(rollout, reason)
        with self._call() as call:
            return take_back_nights(call.conn, call.now, _TAKEN_BACK_AT_ONCE)

    def close(self) -> None:
        if self._leads and not self._host.outlives_control:
            with suppress(psycopg.OperationalError), self._database.transaction() as conn:
                store.set_addresses(conn, {})
        self._host.release()
        self._leadership.close()

    def _serve(self) -> Sequence[Rollout]:
        with self._database.transaction() as conn:
            rollouts = store.in_service(conn)
            keys = store.bundle_keys(conn, rollouts)
        try:
            ready = self._host.serve(
                [ServerSpec(r.id, r.model, r.version, keys[r.id]) for r in rollouts]
            )
        except HostingFailed as error:
            FAILURES.inc()
            if time.monotonic() >= self._warn_at_s:
                self._warn_at_s = time.monotonic() + _WARN_EVERY_S
                _log.warning("Kubernetes is out of reach", extra={"cause": str(error)})
            ready = {r.id: r.address for r in rollouts if r.address}  # pods run on without it
        with self._call() as call:
            starting = [r for r in rollouts if r.state == RolloutState.STARTING and r.id in ready]
            for rollout in starting:
                for fresh in begin_change(call, rollout.task):
                    if fresh.id == rollout.id and fresh.state == RolloutState.STARTING:
                        record_change(call, "ready", replace(fresh, state=RolloutState.RUNNING))
            store.set_addresses(call.conn, ready)
            for rollout in rollouts:
                first_seen = rollout.id in ready and rollout.id not in self._seen_served
                if first_seen and not self._host.outlives_control:
                    # Its last server went down with the last leader, which was not its fault.
                    comparisons.forget_failed_calls(call.conn, rollout)
        self._seen_served.update(ready)
        now_s = time.monotonic()
        self._unserved_since_s = {
            r.id: self._unserved_since_s.get(r.id, now_s) for r in rollouts if r.id not in ready
        }
        return rollouts

    def _fault_of(self, rollout: Rollout) -> str | None:
        limits, now_s = rollout.limits, time.monotonic()
        if now_s - self._unserved_since_s.get(rollout.id, now_s) > limits.start_within_s:
            return f"It had no ready server for {limits.start_within_s:g} s (start_within_s)."
        if rollout.id not in self._seen_served:
            return None
        with self._database.transaction() as conn:
            recent = comparisons.read_calls(conn, rollout, candidate=True, last=_RECENT)
        return decisions.failing(limits, recent) or self._drift_of(rollout)

    def _drift_of(self, rollout: Rollout) -> str | None:
        started_s = time.monotonic()
        if started_s < self._compare_at_s.get(rollout.id, 0):
            return None
        more = True
        while more and time.monotonic() - started_s < _RECOUNT_S:
            with self._database.transaction() as conn:
                more = recount_nights(conn, rollout)
        with self._database.transaction() as conn:
            comparison = comparisons.compare_arms(conn, rollout)
        ended_s = time.monotonic()
        self._compare_at_s[rollout.id] = ended_s + _REST_PER_RECOUNT * (ended_s - started_s)
        return decisions.drifting(rollout.limits, comparison)

    def _roll_back(self, rollout: Rollout, reason: str) -> None:
        with self._call() as call:
            for fresh in begin_change(call, rollout.task):
                if fresh.id == rollout.id and fresh.state.is_open:
                    ended = decisions.withdrawn(fresh, RolloutState.ROLLED_BACK, reason, call.now)
                    record_change(call, "rollback", ended)
                    _ROLLBACKS.labels(rollout.task).inc()
                    _log.warning("rolled back", extra={"rollout": rollout.id, "reason": reason})

    @contextmanager
    def _call(self) -> Iterator[Call]:
        with self._database.transaction() as conn:
            yield Call(conn, self._clock(), "control")
