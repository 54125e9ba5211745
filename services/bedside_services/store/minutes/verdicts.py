"""Verdicts, and the specs of the models that gave them."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple

from bedside_models.spec import ModelSpec
from bedside_models.verdict import ByOxygen, Pause, Rhythm, Verdict
from bedside_services.store.beds.calendars import find_calendars
from bedside_services.store.beds.records import Bed
from bedside_services.store.minutes.epochs import EACH_SPAN, IN_SPAN, Span, span_columns
from bedside_services.store.postgres.database import Connection, notify

CHANGED_NIGHTS = "changed_nights"  # the channel that wakes alerting

_RHYTHMS = {None: None} | {rhythm.value: rhythm for rhythm in Rhythm}
_parse_spec = lru_cache(maxsize=32)(ModelSpec.model_validate_json)  # every night names one


@dataclass(frozen=True)
class ScoredMinute:
    bed: Bed
    run: str
    starts_at: datetime
    spec: ModelSpec
    verdict: Verdict
    shadow: bool = False


class StoredVerdict(NamedTuple):
    starts_at: datetime
    run: str
    task: str
    model: str
    version: str
    verdict: Verdict


def read_verdicts(
    conn: Connection, spans: Sequence[Span], *, shadows_since: datetime | None = None
) -> list[list[StoredVerdict]]:
    """Each span's current verdicts, oldest first; and its shadows that were given since a time."""
    found: list[list[StoredVerdict]] = [[] for _ in spans]
    for (
        place,
        at,
        run,
        task,
        model,
        version,
        chance,
        positive,
        pauses,
        sleep,
        rhythm,
        *by,
    ) in conn.execute(
        f"""
        SELECT place, found.* FROM {EACH_SPAN}, LATERAL (
            SELECT starts_at, run, task, model, version, probability, positive,
                   nullif(pauses, '[]'), sleep, rhythm, oxygen_model, oxygen_version,
                   beats_probability, beats_positive
            FROM verdicts WHERE {IN_SPAN} AND (NOT shadow OR scored_at >= %s)
            ORDER BY starts_at, run
        ) AS found
        """,
        [*span_columns(spans), shadows_since],
        binary=True,
    ).fetchall():
        verdict = Verdict(
            chance, positive, parse_pauses(pauses), sleep, _RHYTHMS[rhythm], by[0] and ByOxygen(*by)
        )
        found[place - 1].append(StoredVerdict(at, run, task, model, version, verdict))
    return found


def parse_pauses(stored: list[list[float]] | None) -> tuple[Pause, ...]:
    return tuple(Pause(*piece) for piece in stored) if stored else ()


def save_spec(conn: Connection, spec: ModelSpec) -> None:
    conn.execute(
        "INSERT INTO model_specs VALUES (%s, %s, %s::jsonb) ON CONFLICT DO NOTHING",
        [spec.name, spec.version, spec.model_dump_json()],
    )


def find_spec(conn: Connection, name: str, version: str) -> ModelSpec | None:
    row = conn.execute(
        "SELECT spec::text FROM model_specs WHERE name = %s AND version = %s", [name, version]
    ).fetchone()
    return _parse_spec(row[0]) if row else None


def save_verdicts(conn: Connection, minutes: Sequence[ScoredMinute], now: datetime) -> None:
    """Replace each minute's verdict in place, and tell alerting which nights changed."""
    if not minutes:
        return
    conn.execute(
        """
        INSERT INTO verdicts (bed_id, starts_at, run, task, shadow, model, version, probability,
                              positive, pauses, sleep, rhythm, oxygen_model, oxygen_version,
                              beats_probability, beats_positive, scored_at)
        SELECT *, %s FROM unnest(%b::text[], %b::timestamptz[], %b::text[], %b::text[], %b::bool[],
                                 %b::text[], %b::text[], %b::float8[], %b::bool[],
                                 %b::text[]::jsonb[], %b::float8[], %b::text[], %b::text[],
                                 %b::text[], %b::float8[], %b::bool[])
        ON CONFLICT (bed_id, starts_at, run, task, shadow) DO UPDATE
        SET model = excluded.model, version = excluded.version, probability = excluded.probability,
            positive = excluded.positive, pauses = excluded.pauses, sleep = excluded.sleep,
            rhythm = excluded.rhythm, oxygen_model = excluded.oxygen_model,
            oxygen_version = excluded.oxygen_version, beats_positive = excluded.beats_positive,
            beats_probability = excluded.beats_probability, scored_at = excluded.scored_at
        """,
        [now, *map(list, zip(*map(_row, minutes), strict=True))],
    )
    oldest = min(minute.starts_at for minute in minutes).date()
    calendars = find_calendars(conn, (minute.bed for minute in minutes), oldest)
    nights: dict[tuple[str, date], datetime] = {}
    for minute in minutes:
        if not minute.shadow:
            key, start = (
                (minute.bed.id, calendars[minute.bed.id].night_of(minute.starts_at)),
                minute.starts_at,
            )
            nights[key] = min(start, nights.get(key, start))
    conn.execute(
        """
        INSERT INTO changed_nights (bed_id, night, since, queued_at)
        SELECT *, %s FROM unnest(%b::text[], %b::date[], %b::timestamptz[])
        """,
        [now, [bed_id for bed_id, _ in nights], [night for _, night in nights], [*nights.values()]],
    )
    notify(conn, CHANGED_NIGHTS)


def _row(minute: ScoredMinute) -> tuple[object, ...]:
    spec, verdict = minute.spec, minute.verdict
    return (
        minute.bed.id,
        minute.starts_at,
        minute.run,
        spec.task.value,
        minute.shadow,
        spec.name,
        spec.version,
        verdict.probability,
        verdict.positive,
        json.dumps([[pause.start_s, pause.length_s] for pause in verdict.pauses]),
        verdict.sleep,
        verdict.rhythm and verdict.rhythm.value,
        *(verdict.by_oxygen or [None] * len(ByOxygen._fields)),
    )
