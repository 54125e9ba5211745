"""Which minutes of a run are due for a verdict."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import ceil, floor

from bedside_models.spec import ModelSpec
from bedside_proto.epoch import EPOCH_S
from bedside_services.store.minutes.arrivals import Arrival
from bedside_services.store.minutes.epochs import Run

_MINUTE = timedelta(seconds=EPOCH_S)


@dataclass(frozen=True)
class RunNews:
    """What has happened in and near one run since it was last scored."""

    run: Run
    arrivals: Sequence[Arrival]  # its own; it has none if only a neighbour has news
    changed: Sequence[datetime]  # the starts of the bed's arrivals, in any run
    waiting_minute: int | None  # the newest of those that were left to wait for look-ahead

    @property
    def timed_out_minute(self) -> int:
        return max((arrival.minute for arrival in self.arrivals if arrival.overdue), default=-1)

    @property
    def still_waits(self) -> bool:
        active = bool(self.arrivals) or self.waiting_minute is not None
        return active and not self.run.ended and self.timed_out_minute < self.run.newest_minute


def due_minutes(news: RunNews, spec: ModelSpec) -> set[int]:
    """Minutes whose context has changed, and whose look-ahead is in or has timed out.

    Look-ahead counts as in once any later epoch is: if a hole fills, its arrival rescores.
    """
    before, after = spec.context_before_min, spec.context_after_min
    ready = news.run.newest_minute
    if news.still_waits:
        ready = max(ready - after, news.timed_out_minute)
    touched: set[int] = set()
    others = ((start - news.run.started_at) / _MINUTE for start in news.changed)
    # Another run's minute is context only beyond this run's ends. Within, it is a second copy.
    beyond = [place for place in others if not 0 <= place <= news.run.newest_minute]
    for place in (*(arrival.minute for arrival in news.arrivals), *beyond):
        touched.update(range(floor(place) - after, min(ceil(place) + before, ready) + 1))
    if news.arrivals and news.waiting_minute is not None:
        touched.update(range(news.waiting_minute - after + 1, news.waiting_minute + 1))
    return {minute for minute in touched if 0 <= minute <= ready}


def context_spans(starts: Iterable[datetime], reach_min: int) -> list[tuple[datetime, datetime]]:
    """The fewest spans that hold what lies within reach of each start, on any run's grid."""
    reach = (reach_min + 2) * _MINUTE
    spans: list[tuple[datetime, datetime]] = []
    for start in sorted(starts):
        since = spans.pop()[0] if spans and start - reach <= spans[-1][1] else start - reach
        spans.append((since, start + reach))
    return spans
