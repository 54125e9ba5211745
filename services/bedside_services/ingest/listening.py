"""Puts on record that this replica listens, so that its outages are not blamed on the beds."""

from datetime import datetime, timedelta

from bedside_services.rules.outages import SHORTEST_OUTAGE
from bedside_services.runtime.clock import Clock, system_clock
from bedside_services.store.minutes.listening import note_listening
from bedside_services.store.postgres.database import Database

_EVERY = timedelta(seconds=30)


class ListeningRecorder:
    def __init__(self, database: Database, clock: Clock, real_clock: Clock = system_clock) -> None:
        """`real_clock` tells a break, such as a computer's sleep, from a shift of `clock`."""
        self._database = database
        self._clock = clock
        self._real_clock = real_clock
        self._noted: tuple[datetime, datetime] | None = None  # on each of the two

    def step(self) -> bool:
        now, really = self._clock(), self._real_clock()
        since = now
        if self._noted and abs(really - self._noted[1]) <= SHORTEST_OUTAGE:
            if abs(now - self._noted[0]) < _EVERY:
                return False
            since = min(now, self._noted[0])
        with self._database.transaction() as conn:
            noted = note_listening(conn, since, now)
        if noted:
            self._noted = now, really
        return noted
