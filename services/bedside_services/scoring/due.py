"""Which minutes of a run are due for a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass

from bedside_models.spec import ModelSpec
from bedside_services.store.minutes.arrivals import Arrival
from bedside_services.store.minutes.epochs import Run


@dataclass(frozen=True)
class RunNews:
    """What has happened to one run since it was last scored."""

    run: Run
    arrivals: Sequence[Arrival]
    waiting_minute: int | None  # the newest of those that were left to wait for look-ahead

    @property
    def timed_out_minute(self) -> int:
        return max((arrival.minute for arrival in self.arrivals if arrival.overdue), default=-1)

    @property
    def still_waits(self) -> bool:
        return not self.run.ended and self.timed_out_minute < self.run.newest_minute


def due_minutes(news: RunNews, spec: ModelSpec) -> list[int]:
    """Minutes whose context has changed, and whose look-ahead is in or has timed out.

    Look-ahead counts as in once any later epoch is: if a hole fills, its arrival rescores.
    """
    before, after = spec.context_before_min, spec.context_after_min
    ready = news.run.newest_minute
    if news.still_waits:
        ready = max(ready - after, news.timed_out_minute)
    touched: set[int] = set()
    for arrival in news.arrivals:
        touched.update(range(arrival.minute - after, min(arrival.minute + before, ready) + 1))
    if news.waiting_minute is not None:
        touched.update(range(news.waiting_minute - after + 1, news.waiting_minute + 1))
    return sorted(minute for minute in touched if 0 <= minute <= ready)


def context_spans(wanted: Sequence[tuple[ModelSpec, Sequence[int]]]) -> list[range]:
    """The fewest ranges of minutes that hold the context of each model's minutes."""
    contexts = sorted(
        (minute - spec.context_before_min, minute + spec.context_after_min + 1)
        for spec, minutes in wanted
        for minute in minutes
    )
    spans: list[range] = []
    for start, stop in contexts:
        if spans and start <= spans[-1].stop:
            spans[-1] = range(spans[-1].start, max(stop, spans[-1].stop))
        else:
            spans.append(range(start, stop))
    return spans
