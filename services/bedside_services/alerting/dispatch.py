"""Sending the outbox. Each channel has threads of its own, so a dead one delays no other."""

import logging
import math
import time
from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial

import psycopg

from bedside_proto.errors import InputError
from bedside_services.alerting.channels.result import Result, Send
from bedside_services.alerting.escalation import tell_by_day
from bedside_services.alerting.message import Message, wants_answer
from bedside_services.alerting.outcomes import FIRST_CHECK, is_needless, settle
from bedside_services.alerting.settings import AlertingSettings
from bedside_services.alerting.validity import NIGHT, Fate, fate_of
from bedside_services.runtime.dependencies import Dependencies
from bedside_services.store.alerts import outbox
from bedside_services.store.alerts.deliveries import (
    Attempt,
    Delivery,
    DeliveryState,
    Outcome,
)
from bedside_services.store.alerts.records import StoredAlert, find_alert, issue_link
from bedside_services.store.beds.addresses import Address, Channel
from bedside_services.store.beds.records import find_bed
from bedside_services.store.minutes.watch import load_watch
from bedside_services.store.postgres.database import Connection

_THREADS = 32  # a channel; they spend their time waiting
_THREADS_AN_ADDRESS = 4  # so that one receiver that hangs can't take them all
_RENEWALS_A_LEASE = 5
_SHORTEST_OUTAGE_S = 5  # longer than any rest between steps
_LAST_CHECK = timedelta(hours=1)  # many SMS never get a receipt
_CONFIRM_WITHIN = timedelta(minutes=3)  # or a waking message goes on to the next address
_UNCONFIRMED = "Twilio has not said that it arrived."
_MOST_RINGS = 12  # of one contact in a night
_RUNG_ENOUGH = Result(Outcome.REFUSED, f"This contact has had {_MOST_RINGS} calls tonight.")
_ABANDONED = Result(Outcome.UNKNOWN, "The service stopped while it was sending.")

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Job:
    attempt_id: int
    address: Address
    run: Callable[[], Result]


class Dispatcher:
    def __init__(
        self,
        settings: AlertingSettings,
        dependencies: Dependencies,
        senders: Mapping[Channel, Send],
        check: Callable[[Attempt], Result],
    ) -> None:
        self._stopping = dependencies.lifecycle.stopping
        self._database = dependencies.database
        self._clock = dependencies.clock
        self._settings = settings
        self._senders = senders
        self._check = check
        self._pools = {channel: ThreadPoolExecutor(_THREADS, channel) for channel in Channel}
        self._jobs: dict[Future[None], _Job] = {}
        self._renewed_s = self._take_over_from_s = -math.inf

    def step(self) -> bool:
        """Start one job on each channel that has both work and room."""
        self._jobs = {future: job for future, job in self._jobs.items() if not future.done()}
        if time.monotonic() - self._renewed_s >= self._settings.send_lease_s / _RENEWALS_A_LEASE:
            self._renew()
            if time.monotonic() >= self._take_over_from_s:
                self._take_over()
        with self._database.transaction() as conn:
            channels = outbox.due_channels(conn, self._clock())
        return any([self._start(channel) for channel in channels])  # noqa: C419 (start them all)

    def finish(self) -> None:
        """Let the sends under way end, so that a clean stop repeats none."""
        while wait(self._jobs, self._settings.send_lease_s / _RENEWALS_A_LEASE).not_done:
            with suppress(psycopg.OperationalError):
                self._renew()

    def close(self) -> None:
        self.finish()
        for pool in self._pools.values():
            pool.shutdown()

    def _renew(self) -> None:
        if self._jobs:
            with self._database.transaction() as conn:
                ids = [job.attempt_id for job in self._jobs.values()]
                outbox.renew_leases(conn, ids, self._settings.send_lease_s)
        now_s, lease_s = time.monotonic(), self._settings.send_lease_s
        if max(lease_s / 2, _SHORTEST_OUTAGE_S) < now_s - self._renewed_s < math.inf:
            # The other replicas could not renew their leases either, and may be alive.
            self._take_over_from_s = now_s + lease_s
        self._renewed_s = now_s

    def _take_over(self) -> None:
        with self._database.transaction() as conn:
            abandoned = outbox.abandoned_attempts(conn)
        for attempt_id in abandoned:
            with self._database.transaction() as conn:
                settle(conn, attempt_id, _ABANDONED, self._clock())

    def _start(self, channel: Channel) -> bool:
        under_way = Counter(
            job.address.target for job in self._jobs.values() if job.address.channel == channel
        )
        if under_way.total() >= _THREADS:
            return False
        busy = [target for target, count in under_way.items() if count >= _THREADS_AN_ADDRESS]
        with self._database.transaction() as conn:
            delivery = outbox.claim_due(conn, channel, busy, self._clock())
            if delivery is None:
                return False
            accepted = delivery.state == DeliveryState.ACCEPTED
            job = self._checking(conn, delivery) if accepted else self._sending(conn, delivery)
        if job:  # only now that its attempt and its link are committed
            self._jobs[self._pools[channel].submit(self._do, job)] = job
        return True

    def _sending(self, conn: Connection, delivery: Delivery) -> _Job | None:
        now, public_url = self._clock(), self._settings.public_url
        bed = find_bed(conn, delivery.bed_id)
        alert = find_alert(conn, delivery.alert_id) if delivery.alert_id else None
        if bed is None or is_needless(delivery, alert):
            outbox.move(conn, delivery, DeliveryState.CANCELLED)
            return None
        watch = load_watch(conn, bed, now)
        fate = fate_of(conn, bed, delivery, alert, watch, now) if alert else Fate.SEND
        if isinstance(fate, datetime):
            outbox.postpone(conn, delivery, fate)
            return None
        if fate != Fate.SEND:
            outbox.move(conn, delivery, DeliveryState.CANCELLED)
            if fate == Fate.TELL_BY_DAY and alert:
                tell_by_day(conn, alert, delivery, now)
            return None
        rung_enough = _is_rung_enough(conn, delivery, alert, now)
        attempt_id = outbox.begin_attempt(conn, delivery, self._settings.send_lease_s, now)
        if rung_enough:
            return _Job(attempt_id, delivery.address, lambda: _RUNG_ENOUGH)
        linked = public_url and wants_answer(delivery, alert)
        token = issue_link(conn, delivery.id, now) if linked else None
        message = Message(attempt_id, delivery, bed, alert, now, public_url, token, watch)
        return _Job(attempt_id, delivery.address, partial(self._send, message))

    def _send(self, message: Message) -> Result:
        address, result = message.delivery.address, None
        try:
            with self._settings.guarding(address):
                result = self._senders[address.channel](message)
        except InputError as error:
            if result is None or result.outcome != Outcome.DELIVERED:  # by another of its hosts
                return Result(Outcome.REFUSED, str(error))
        return result

    def _checking(self, conn: Connection, delivery: Delivery) -> _Job:
        now, attempt = self._clock(), delivery.attempts[-1]
        alert = find_alert(conn, delivery.alert_id) if delivery.alert_id else None
        wakes, age = wants_answer(delivery, alert), now - attempt.at
        limit = _CONFIRM_WITHIN if wakes else _LAST_CHECK
        again_at = min(now + max(age, FIRST_CHECK), attempt.at + limit) if age < limit else None
        # WhatsApp confirms all that arrives. A notice by SMS is not sent twice for lack of that.
        moves_on = not again_at and alert and (wakes or attempt.address.channel == Channel.WHATSAPP)
        # Until the answer is on record, another replica must be able to ask again.
        outbox.move(conn, delivery, DeliveryState.ACCEPTED, now + limit if moves_on else again_at)

        def check() -> Result:
            result = self._check(attempt)
            if moves_on and result.outcome == Outcome.ACCEPTED:
                return replace(result, outcome=Outcome.UNCONFIRMED, detail=_UNCONFIRMED)
            return result

        return _Job(attempt.id, attempt.address, check)

    def _do(self, job: _Job) -> None:
        try:
            result = job.run()
        except Exception as error:  # its text may quote the message
            cause = type(error).__name__
            _log.error("a channel failed", extra={"attempt": job.attempt_id, "cause": cause})
            result = Result(Outcome.UNKNOWN, f"The channel failed with {cause}.")
        # An outcome that is not recorded means a second message, so wait for the database.
        while not self._record(job, result) and not self._stopping.wait(1):
            pass

    def _record(self, job: _Job, result: Result) -> bool:
        try:
            with self._database.transaction() as conn:
                settle(conn, job.attempt_id, result, self._clock())
        except psycopg.OperationalError:
            return False
        except Exception:
            _log.exception("an outcome was not recorded", extra={"attempt": job.attempt_id})
        return True


def _is_rung_enough(
    conn: Connection, delivery: Delivery, alert: StoredAlert | None, now: datetime
) -> bool:
    """An urgent alert's first call always goes through."""
    if alert is None or delivery.address.channel != Channel.VOICE:
        return False
    rings = outbox.rings_since(conn, delivery, now - NIGHT)
    return len(rings) >= _MOST_RINGS and not (alert.kind.urgent and alert.id not in rings)
