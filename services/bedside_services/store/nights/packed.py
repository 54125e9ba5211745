"""Loading many running nights at once, each from a packed copy of its older minutes and the rest.

Reading a night row by row costs more with every hour, and a fleet does it every two minutes.
"""

import json
import zlib
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime, timedelta
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from bedside_models.night.assemble import EPOCH, EpochTable
from bedside_models.spec import Task
from bedside_models.verdict import Pause
from bedside_proto.spo2 import pack_spo2, unpack_spo2
from bedside_services.store.minutes.epochs import Span
from bedside_services.store.minutes.verdicts import StoredVerdict
from bedside_services.store.nights.summaries import NightKey, key_columns
from bedside_services.store.nights.timelines import (
    StateRow,
    StoredNight,
    Stretch,
    as_nights,
    read_minutes,
)
from bedside_services.store.postgres.database import Connection

_LAYOUT = 1  # raise it when `EPOCH`, the codes in it, or `_row` change
_WHOLE_AT_ONCE = 10
_PACK_EVERY = 12  # verdicts on apnea; sooner costs more in writing than it saves in reading


class Loaded(NamedTuple):
    night: StoredNight | None
    changed: bool  # its packed minutes are not those of the last load


class _Pack(NamedTuple):
    until: datetime
    stretch: Stretch


def load_running(conn: Connection, spans: Mapping[NightKey, Span]) -> dict[NightKey, Loaded]:
    """The nights must be locked, and saved in this transaction: that clears `changed_from`."""
    packs = _read_packs(conn, spans)
    stretches, rows, changed = {}, [], spans.keys() - packs.keys()
    for key, (states, verdicts) in _read_rests(conn, spans, packs):
        span = spans[key]
        earlier = packs[key].stretch if key in packs else None
        scored = [verdict.starts_at for verdict in verdicts if verdict.task == Task.APNEA]
        if len(scored) >= _PACK_EVERY:
            # A first pack stops short by the bed's own amount, lest all fall due together.
            short = 0 if earlier else zlib.crc32(key.bed_id.encode()) % _PACK_EVERY
            until = scored[-1 - short] + timedelta.resolution
            old, judged = (bisect_left(own, until, key=itemgetter(0)) for own in (states, verdicts))
            earlier = _joined(earlier, Stretch.of(states[:old], verdicts[:judged], span.since))
            states, verdicts = states[old:], verdicts[judged:]
            rows.append((*key, _LAYOUT, span.since, until, *_row(earlier)))
            changed.add(key)
        stretches[key] = _joined(earlier, Stretch.of(states, verdicts, span.since))
    if changed:
        drop_packs(conn, changed)
    if rows:
        insert = "INSERT INTO packed_nights VALUES (%s, %s, %s, %s, %s, %b, %b::bytea[], %s::json)"
        conn.cursor().executemany(insert, rows)
    nights = zip(stretches, as_nights(conn, stretches.values()), strict=True)
    return {key: Loaded(night, key in changed) for key, night in nights}


def drop_packs(conn: Connection, keys: Collection[NightKey]) -> None:
    conn.execute(
        """
        DELETE FROM packed_nights USING unnest(%b::text[], %b::date[]) AS gone (bed, day)
        WHERE (bed_id, night) = (bed, day) AND bed_id = ANY(%b::text[])
        """,
        [*key_columns(keys), [key.bed_id for key in keys]],
    )


def _read_rests(
    conn: Connection, spans: Mapping[NightKey, Span], packs: Mapping[NightKey, _Pack]
) -> Iterator[tuple[NightKey, tuple[list[StateRow], list[StoredVerdict]]]]:
    """What no pack holds. Whole nights come a few at a time, which bounds time and memory."""
    if packs:
        rests = [spans[key]._replace(since=pack.until) for key, pack in packs.items()]
        yield from zip(packs, read_minutes(conn, rests), strict=True)
    whole = [key for key in spans if key not in packs]
    for first in range(0, len(whole), _WHOLE_AT_ONCE):
        keys = whole[first : first + _WHOLE_AT_ONCE]
        yield from zip(keys, read_minutes(conn, [spans[key] for key in keys]), strict=True)


def _joined(earlier: Stretch | None, later: Stretch) -> Stretch:
    return earlier.followed_by(later) if earlier else later


def _read_packs(conn: Connection, spans: Mapping[NightKey, Span]) -> dict[NightKey, _Pack]:
    """Those that still hold: none of their minutes has changed, or passed to another night."""
    rows = conn.execute(
        """
        SELECT bed, day, found.* FROM unnest(%b::text[], %b::date[]) AS wanted (bed, day), LATERAL (
            SELECT since, until, minutes, spo2, rest
            FROM packed_nights JOIN nights USING (bed_id, night)
            WHERE (bed_id, night) = (bed, day) AND layout = %s
              AND until <= coalesce(changed_from, 'infinity')
            OFFSET 0  -- keeps this an index scan, whatever the statistics say
        ) AS found
        """,
        [*key_columns(spans), _LAYOUT],
        binary=True,
    ).fetchall()
    return {
        key: _Pack(until, _stretch(since, *row))
        for bed_id, night, since, until, *row in rows
        if since == spans[key := NightKey(bed_id, night)].since and until <= spans[key].until
    }


def _row(stretch: Stretch) -> tuple[bytes, list[bytes], str]:
    table, votes = stretch.table, (stretch.votes, stretch.oxygen_votes)
    rest = {
        "pauses": [(start_us, pause.start_s, pause.length_s) for start_us, pause in table.pauses],
        "spo2_starts_us": [start_us for start_us, _ in table.spo2],
        "votes": [list(counts.items()) for counts in votes],
    }
    return table.rows.tobytes(), [pack_spo2(own) for _, own in table.spo2], json.dumps(rest)


def _stretch(since: datetime, minutes: bytes, spo2: list[bytes], rest: Any) -> Stretch:
    readings = zip(rest["spo2_starts_us"], map(unpack_spo2, spo2), strict=True)
    table = EpochTable(
        since,
        np.frombuffer(minutes, EPOCH),
        [(start_us, Pause(*piece)) for start_us, *piece in rest["pauses"]],
        [(start_us, own) for start_us, own in readings if own is not None],
    )
    votes = [Counter({model and tuple(model): n for model, n in own}) for own in rest["votes"]]
    return Stretch(table, *votes)
