"""A stored night, in the form that rules and reports read."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime

from bedside_models.night.assemble import JudgedEpoch, assemble
from bedside_models.night.minute import Timeline
from bedside_models.night.screening import leading_oxygen_model
from bedside_models.spec import ModelSpec, Task
from bedside_models.verdict import Verdict
from bedside_proto.epoch import State
from bedside_proto.spo2 import unpack_spo2
from bedside_services.store.beds.calendars import find_calendar
from bedside_services.store.beds.records import Bed
from bedside_services.store.minutes.epochs import Span
from bedside_services.store.minutes.verdicts import StoredVerdict, find_spec, read_verdicts
from bedside_services.store.postgres.database import Connection

_NONE = Verdict()
_STATES = {state.value: state for state in State}  # quicker than a call, a minute at a time


@dataclass(frozen=True)
class StoredNight:
    timeline: Timeline
    spec: ModelSpec | None  # of the model that judged most minutes; None before the first verdict


def load_night(conn: Connection, bed: Bed, night: date) -> StoredNight | None:
    """All runs of a night on one grid of minutes, with current verdicts; None if it is empty."""
    return load_span(conn, Span(bed.id, *find_calendar(conn, bed, night).bounds(night)))


def load_span(conn: Connection, span: Span) -> StoredNight | None:
    verdicts = read_verdicts(conn, span)  # first, so that each one's epoch is sure to be read
    epochs = judged(read_states(conn, span), verdicts)
    if not epochs:
        return None
    models = Counter((v.model, v.version) for v in verdicts if v.task == Task.APNEA)
    oxygen = leading_oxygen_model(epoch.verdict for epoch in epochs)
    spec = find_spec(conn, *(oxygen or models.most_common(1)[0][0])) if models else None
    return StoredNight(assemble(epochs), spec)


StateRow = tuple[datetime, str, str, float | None, float | None, bytes | None]


def read_states(conn: Connection, span: Span) -> list[StateRow]:
    """Each epoch's start, run, state, rates and oxygen, oldest first."""
    return conn.execute(
        """
        SELECT starts_at, run, state, heart_rate_bpm, breathing_rate_bpm, spo2 FROM epochs
        WHERE bed_id = %s AND starts_at >= %s AND starts_at < %s ORDER BY starts_at, run
        """,
        span,
        binary=True,
    ).fetchall()


def judged(states: Iterable[StateRow], verdicts: Iterable[StoredVerdict]) -> list[JudgedEpoch]:
    """Joined here: in SQL it is either a look-up a minute or, with stale statistics, quadratic."""
    found = {(v.starts_at, v.run, v.task): v.verdict for v in verdicts}
    return [
        JudgedEpoch(
            start,
            _STATES[state],
            heart_bpm,
            breathing_bpm,
            found.get((start, run, Task.APNEA), _NONE),
            found.get((start, run, Task.PAUSE), _NONE).pauses,
            unpack_spo2(spo2),
        )
        for start, run, state, heart_bpm, breathing_bpm, spo2 in states
    ]
