"""The times at which the cloud was not listening. A bed's silence in them is not the bed's."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

Period = tuple[datetime, datetime]

# Ingest says every 30 s that it listens, and a gateway calls or retries every 65 s.
SHORTEST_OUTAGE = timedelta(minutes=2)


@dataclass(frozen=True)
class Outages:
    """Of ingest or of the database. The time that a restored backup lacks is one too."""

    periods: Sequence[Period] = ()  # oldest first
    lasting: bool = False  # the last goes on, and is not just a start in which alerting came first

    def within(self, since: datetime, until: datetime) -> list[Period]:
        return [(max(a, since), min(b, until)) for a, b in self.periods if a < until and b > since]

    def total(self, since: datetime, until: datetime) -> timedelta:
        return sum((b - a for a, b in self.within(since, until)), timedelta())

    def time_to_call(self, heard_at: datetime, now: datetime) -> timedelta:
        """How long the cloud has listened since the longest outage in a gateway's silence.

        What came before that may be out of date. Counting from the latest outage instead would
        let an ingest that keeps restarting hide a dead gateway for ever.
        """
        outages = self.within(heard_at, now)
        _, back_at = max(outages, key=lambda outage: outage[1] - outage[0], default=(now, heard_at))
        return now - back_at - self.total(back_at, now)
