"""Running the night's rules as verdicts come in.

Every bed changes every minute, and few changes matter. So the rules first see only the newest
verdicts, and a whole night is loaded when those would cause a message. Other nights' figures are
brought up to date at once while they are few, and otherwise at every second change from the time
that they can have a grade.
"""

import time
from collections.abc import Mapping, Sequence
from datetime import datetime

from bedside_services.alerting.review import review_running
from bedside_services.rules.evaluate import fewest_calls, may_change, reach
from bedside_services.rules.watch import BEHIND_AFTER
from bedside_services.runtime.clock import Clock
from bedside_services.runtime.pace import Pace
from bedside_services.store.alerts.records import (
    StoredAlert,
)
from bedside_services.store.alerts.rule_inputs import (
    recent_verdicts,
    waking_alerts,
)
from bedside_services.store.beds.calendars import find_calendars
from bedside_services.store.beds.records import find_beds
from bedside_services.store.beds.rules import rules_of
from bedside_services.store.minutes.epochs import Span
from bedside_services.store.nights import summaries
from bedside_services.store.nights.coverage import note_outage
from bedside_services.store.nights.summaries import NightKey
from bedside_services.store.postgres.database import Connection, Database

_BATCH = 400
_REFRESHES_PER_S = 10  # of nights that have not waited yet


class Evaluator:
    def __init__(
        self,
        database: Database,
        clock: Clock,
        mqtt_prefix: str | None,
        *,
        refreshes_per_s: float = _REFRESHES_PER_S,
    ) -> None:
        self.pace = Pace(0.3, 1, full=_BATCH)
        self._database = database
        self._clock = clock
        self._mqtt_prefix = mqtt_prefix
        self._refreshes_per_s = self._allowance = refreshes_per_s
        self._topped_up_s = time.monotonic()

    def step(self) -> bool:
        """Changes leave the queue in the transaction that writes their alerts."""
        with self._database.transaction() as conn:
            changed = summaries.claim_changed(conn, _BATCH, self._clock())
            now = self._clock()
            review_running(
                conn, self._eventful(conn, changed, now), now, self._mqtt_prefix, rules=True
            )
        keeps_up = len(changed) < _BATCH  # or else alerts go before figures
        due = self._refresh() if self._refreshes_per_s and keeps_up else 0
        self.pace.note(max(len(changed), due), len(changed))
        return bool(changed) or due == _BATCH

    def _refresh(self) -> int:
        """Returns how many nights had waited their longest."""
        with self._database.transaction() as conn:
            now = self._clock()
            due = summaries.claim_overdue(conn, _BATCH, now)
            allowed = self._allowed()
            spare = [] if due or not allowed else summaries.claim_stale(conn, allowed)
            self._allowance -= min(allowed, len(due or spare))
            review_running(conn, due or spare, now, self._mqtt_prefix, rules=len(due) <= allowed)
        return len(due)

    def _allowed(self) -> int:
        now_s = time.monotonic()
        gained = (now_s - self._topped_up_s) * self._refreshes_per_s
        self._allowance = min(self._allowance + gained, self._refreshes_per_s)
        self._topped_up_s = now_s
        return int(self._allowance)

    def _eventful(
        self, conn: Connection, changed: Mapping[NightKey, datetime], now: datetime
    ) -> list[NightKey]:
        overdue = [key for key, since in changed.items() if now - since >= BEHIND_AFTER]
        if overdue:
            note_outage(conn, min(changed.values()), now)
        if not (keys := [key for key in changed if key not in overdue]):
            return overdue
        beds = find_beds(conn, {key.bed_id for key in keys})
        rules = {bed.id: rules_of(bed) for bed in beds.values()}
        calendars = find_calendars(conn, beds.values(), min(key.night for key in keys))
        nights = {key: Span(key.bed_id, *calendars[key.bed_id].bounds(key.night)) for key in keys}
        sent = {key: _sent(known) for key, known in waking_alerts(conn, nights).items()}
        spans = {}
        for key in keys:
            own = rules[key.bed_id]
            # It may reach back into the night before: the sleep that goes on here may be its.
            spans[key] = nights[key]._replace(since=now - reach(own)), fewest_calls(own, sent[key])
        return overdue + [
            key
            for key, recent in recent_verdicts(conn, spans).items()
            if may_change(recent, rules[key.bed_id], sent[key], now)
        ]


def _sent(alerts: Sequence[StoredAlert]) -> list[StoredAlert]:
    return [alert for alert in alerts if not alert.late]
