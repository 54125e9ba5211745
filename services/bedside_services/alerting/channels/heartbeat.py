"""A call each minute to an outside monitor, which raises the alarm when Bedside itself is down."""

import logging
from datetime import datetime, timedelta

import httpx

from bedside_services.rules.watch import BEHIND_AFTER
from bedside_services.runtime.clock import Clock
from bedside_services.store.alerts.rule_inputs import oldest_work
from bedside_services.store.minutes.listening import load_outages
from bedside_services.store.postgres.database import Database

_EVERY = timedelta(minutes=1)

_log = logging.getLogger(__name__)


class Heartbeat:
    def __init__(self, database: Database, clock: Clock, url: str, timeout_s: float) -> None:
        self._database = database
        self._clock = clock
        self._url = url
        self._timeout_s = timeout_s
        self._last_at: datetime | None = None
        self._tls = httpx.create_ssl_context()

    def step(self) -> bool:
        """It is left out while PostgreSQL or ingest is down, or any queue stands still."""
        now = self._clock()
        if self._last_at and abs(now - self._last_at) < _EVERY:
            return False
        with self._database.transaction() as conn:
            waiting_since = oldest_work(conn, now)
            outages = load_outages(conn, now - BEHIND_AFTER, now)
        self._last_at = now
        if outages.lasting:
            _log.warning("no heartbeat was sent, as ingest is down")
            return False
        if waiting_since and now - waiting_since >= BEHIND_AFTER:
            _log.warning(
                "no heartbeat was sent, as work is held up", extra={"since": waiting_since}
            )
            return False
        try:
            with httpx.stream(
                "GET", self._url, timeout=self._timeout_s, verify=self._tls
            ) as answer:
                cause = None if answer.is_success else f"HTTP {answer.status_code}"
        except httpx.HTTPError as error:  # its text may quote the address, which is a secret
            cause = type(error).__name__
        if cause:
            _log.warning("the heartbeat was not taken", extra={"cause": cause})
        return False
