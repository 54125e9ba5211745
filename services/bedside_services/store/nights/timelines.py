"""A stored night, in the form that rules and reports read."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache, partial
from typing import NamedTuple, Self

from bedside_models.night.assemble import EpochTable, JudgedEpoch, assemble_table, tabulate
from bedside_models.night.minute import Timeline
from bedside_models.night.screening import leading_oxygen_model, oxygen_votes
from bedside_models.spec import ModelSpec, Task
from bedside_models.verdict import Verdict
from bedside_proto.epoch import State
from bedside_proto.spo2 import unpack_spo2
from bedside_services.store.beds.calendars import find_calendar
from bedside_services.store.beds.records import Bed
from bedside_services.store.minutes.epochs import EACH_SPAN, IN_SPAN, Span, span_columns
from bedside_services.store.minutes.verdicts import StoredVerdict, find_spec, read_verdicts
from bedside_services.store.postgres.database import Connection

StateRow = tuple[datetime, str, str, float | None, float | None, bytes | None]

_NONE = Verdict()
_APNEA, _PAUSE = Task.APNEA.value, Task.PAUSE.value
_STATES = {state.value: state for state in State}  # quicker than a call, a minute at a time


@dataclass(frozen=True)
class StoredNight:
    timeline: Timeline
    spec: ModelSpec | None  # of the model that judged most minutes; None before the first verdict


def load_night(conn: Connection, bed: Bed, night: date) -> StoredNight | None:
    """All runs of a night on one grid of minutes, with current verdicts; None if it is empty."""
    return load_span(conn, Span(bed.id, *find_calendar(conn, bed, night).bounds(night)))


def load_span(conn: Connection, span: Span) -> StoredNight | None:
    [(states, verdicts)] = read_minutes(conn, [span])
    [night] = as_nights(conn, [Stretch.of(states, verdicts, span.since)])
    return night


class Stretch(NamedTuple):
    """Some of a night's epochs, and how many of them each model judged, by name and version."""

    table: EpochTable
    votes: Counter[tuple[str, str]]
    oxygen_votes: Counter[tuple[str, str] | None]

    @classmethod
    def of(
        cls, states: Iterable[StateRow], verdicts: Sequence[StoredVerdict], origin: datetime
    ) -> Self:
        epochs = judged(states, verdicts)
        votes = Counter([(v.model, v.version) for v in verdicts if v.task == _APNEA])
        return cls(tabulate(epochs, origin), votes, oxygen_votes(e.verdict for e in epochs))

    def followed_by(self, later: "Stretch") -> "Stretch":
        return Stretch(
            self.table.followed_by(later.table),
            self.votes + later.votes,
            self.oxygen_votes + later.oxygen_votes,
        )


def as_nights(conn: Connection, stretches: Iterable[Stretch]) -> list[StoredNight | None]:
    spec_of = cache(partial(find_spec, conn))

    def night(
        table: EpochTable, votes: Counter[tuple[str, str]], oxygen: tuple[str, str] | None
    ) -> StoredNight:
        spec = spec_of(*(oxygen or max(votes, key=votes.__getitem__))) if votes else None
        return StoredNight(assemble_table(table), spec)

    return [
        night(table, votes, leading_oxygen_model(oxygen)) if len(table.rows) else None
        for table, votes, oxygen in stretches
    ]


def read_minutes(
    conn: Connection, spans: Sequence[Span]
) -> list[tuple[list[StateRow], list[StoredVerdict]]]:
    verdicts = read_verdicts(conn, spans)  # first, so that each one's epoch is sure to be read
    return list(zip(read_states(conn, spans), verdicts, strict=True))


def read_states(conn: Connection, spans: Sequence[Span]) -> list[list[StateRow]]:
    """For each span, every epoch's start, run, state, rates and oxygen, oldest first."""
    found: list[list[StateRow]] = [[] for _ in spans]
    for row in conn.execute(
        f"""
        SELECT found.*, place FROM {EACH_SPAN}, LATERAL (
            SELECT starts_at, run, state, heart_rate_bpm, breathing_rate_bpm, spo2 FROM epochs
            WHERE {IN_SPAN} ORDER BY starts_at, run
        ) AS found
        """,
        span_columns(spans),
        binary=True,
    ).fetchall():
        found[row[-1] - 1].append(row[:-1])
    return found


def judged(states: Iterable[StateRow], verdicts: Iterable[StoredVerdict]) -> list[JudgedEpoch]:
    """Joined here: in SQL it is either a look-up a minute or, with stale statistics, quadratic."""
    found = {(v.starts_at, v.run, v.task): v.verdict for v in verdicts}
    return [
        JudgedEpoch(
            start,
            _STATES[state],
            heart_bpm,
            breathing_bpm,
            found.get((start, run, _APNEA), _NONE),
            found.get((start, run, _PAUSE), _NONE).pauses,
            unpack_spo2(spo2),
        )
        for start, run, state, heart_bpm, breathing_bpm, spo2 in states
    ]
