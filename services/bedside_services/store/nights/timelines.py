"""A stored night, in the form that rules and reports read."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime

from bedside_models.night.minute import Minute, Timeline, night_pauses
from bedside_models.spec import ModelSpec, Task
from bedside_models.verdict import Pause, Verdict
from bedside_proto.epoch import EPOCH_S, State
from bedside_services.rules.calendar import night_bounds
from bedside_services.store.beds.records import Bed
from bedside_services.store.minutes.verdicts import find_spec
from bedside_services.store.postgres.database import Connection

_IN_NIGHT = "bed_id = %s AND starts_at >= %s AND starts_at < %s"


@dataclass(frozen=True)
class StoredNight:
    timeline: Timeline
    spec: ModelSpec | None  # of the model that judged most minutes; None before the first verdict


def load_night(conn: Connection, bed: Bed, night: date) -> StoredNight | None:
    """All runs of a night on one grid of minutes, with current verdicts; None if it is empty."""
    span = [bed.id, *night_bounds(night, bed.zone)]
    # Joined here: in SQL it is either a look-up a minute or, with stale statistics, quadratic.
    # Verdicts come first, so that each one's epoch is sure to be read.
    verdicts = conn.execute(
        f"""
        SELECT starts_at, run, task, model, version, probability, positive, nullif(pauses, '[]')
        FROM verdicts WHERE {_IN_NIGHT} AND NOT shadow ORDER BY starts_at, run
        """,
        span,
        binary=True,
    ).fetchall()
    epochs = conn.execute(
        f"""
        SELECT starts_at, run, state, heart_rate_bpm, breathing_rate_bpm FROM epochs
        WHERE {_IN_NIGHT} ORDER BY starts_at, run
        """,
        span,
        binary=True,
    ).fetchall()
    if not epochs:
        return None
    start = epochs[0][0]
    calls: dict[tuple[datetime, str], tuple[float | None, bool | None]] = {}
    paused: list[tuple[float, Verdict]] = []
    models: Counter[tuple[str, str]] = Counter()
    for starts_at, run, task, model, version, probability, positive, pauses in verdicts:
        if task == Task.APNEA:
            calls[starts_at, run] = probability, positive
            models[model, version] += 1
        elif pauses:
            verdict = Verdict(pauses=tuple(Pause(*piece) for piece in pauses))
            paused.append(((starts_at - start).total_seconds(), verdict))
    minutes: dict[int, Minute] = {}
    for starts_at, run, state, heart_bpm, breathing_bpm in epochs:
        slot = round((starts_at - start).total_seconds() / EPOCH_S)
        # One run's short last minute can share a slot with the next run's first.
        if slot not in minutes or minutes[slot].probability is None:
            call = calls.get((starts_at, run), (None, None))
            minutes[slot] = Minute(State(state), *call, heart_bpm, breathing_bpm)
    grid = tuple(minutes.get(slot) or Minute() for slot in range(max(minutes) + 1))
    spec = find_spec(conn, *models.most_common(1)[0][0]) if models else None
    return StoredNight(Timeline(start, grid, night_pauses(paused)), spec)
