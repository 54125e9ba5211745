"""What is stored of each bed's present, from which its state follows."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import Any

from psycopg.rows import namedtuple_row

from bedside_proto.epoch import Sensor, State
from bedside_services.rules.calendar import night_of
from bedside_services.rules.watch import (
    RECENT,
    BedFacts,
    Cause,
    RecentEpoch,
    RecentVerdict,
    Watch,
    WatchState,
    is_worn,
    watch_of,
)
from bedside_services.store.beds.records import Bed
from bedside_services.store.beds.rules import rules_of
from bedside_services.store.minutes.listening import load_outages
from bedside_services.store.postgres.database import Connection

_DAY = timedelta(days=1)  # release 0.1.0 stored minutes that lie years ahead

_FACTS = """
SELECT b.id, coalesce(b.online_since, b.created_at) AS online_since, r.*, e.*, v.*, u.*,
       EXISTS (
           SELECT FROM bed_tokens WHERE bed_id = b.id AND sha256 = coalesce(b.token_sha256, sha256)
             AND (expires_at IS NULL OR expires_at > %(now)s)
       ) AS token_works,
       EXISTS (SELECT FROM contacts WHERE bed_id = b.id) AS has_contact,
       (SELECT queued_at FROM changed_nights WHERE bed_id = b.id ORDER BY queued_at LIMIT 1),
       (SELECT shift_s FROM gateway_clocks WHERE bed_id = b.id),
       EXISTS (
           SELECT FROM model_specs
           WHERE (name, version) = (judged.model, judged.version)
             AND spec @> '{"experimental": true}'
       ) AS experimental
FROM unnest(%(beds)s::text[], %(recents)s::timestamptz[]) AS wanted (id, recent)
JOIN beds b USING (id)
LEFT JOIN LATERAL (
    SELECT sensor, started_at + (newest_minute + 1) * interval '1 minute' AS recorded_until
    FROM runs WHERE bed_id = b.id AND started_at < %(until)s ORDER BY started_at DESC LIMIT 1
) r ON true
CROSS JOIN LATERAL (
    SELECT array_agg(starts_at) AS starts, array_agg(state) AS states,
           array_agg(heart_rate_bpm) AS hearts, array_agg(breathing_rate_bpm) AS breaths
    FROM (
        SELECT * FROM epochs
        WHERE bed_id = b.id AND starts_at > recent
          AND starts_at BETWEEN %(since)s AND %(until)s
        ORDER BY starts_at DESC LIMIT 30
    ) AS newest
) e
CROSS JOIN LATERAL (
    SELECT array_agg(starts_at) AS judged_starts,
           array_agg(CASE WHEN positive THEN coalesce(sleep, 1) >= 0.5 ELSE positive END) AS calls,
           array_agg(coalesce(rhythm <> 'regular', false)) AS unreadable
    FROM (
        SELECT * FROM verdicts
        WHERE bed_id = b.id AND starts_at > recent
          AND starts_at BETWEEN %(since)s AND %(until)s
          AND task = 'apnea' AND NOT shadow
        ORDER BY starts_at DESC LIMIT 30
    ) AS newest
) v
LEFT JOIN LATERAL (
    SELECT starts_at, model, version FROM verdicts
    WHERE bed_id = b.id AND starts_at > %(since)s AND starts_at < %(until)s
      AND task = 'apnea' AND NOT shadow
    ORDER BY starts_at DESC LIMIT 1
) judged ON true
LEFT JOIN LATERAL (
    SELECT starts_at AS unscored_start, received_at FROM epochs
    WHERE bed_id = b.id AND starts_at > %(since)s AND starts_at < %(until)s
      AND starts_at > coalesce(judged.starts_at, %(since)s)
    ORDER BY starts_at LIMIT 1
) u ON true
"""


def load_watches(conn: Connection, beds: Collection[Bed], now: datetime) -> dict[str, Watch]:
    """It needs no service to be running, so it shows the failure of any."""
    if not beds:
        return {}
    by_id = {bed.id: bed for bed in beds}
    rules = {bed.id: rules_of(bed) for bed in beds}
    recents = [now - RECENT - own.extra_delay for own in rules.values()]
    times = {"now": now, "recents": recents, "since": now - _DAY, "until": now + _DAY}
    cursor = conn.cursor(row_factory=namedtuple_row, binary=True)
    watches = {}
    rows: list[Any] = cursor.execute(_FACTS, {"beds": list(by_id), **times}).fetchall()
    heard = [bed.last_seen_at for bed in beds if bed.last_seen_at]
    outages = load_outages(conn, min([now - _DAY, *heard]), now)
    for row in rows:
        bed = by_id[row.id]
        epochs = (
            zip(row.starts, map(State, row.states), row.hearts, row.breaths, strict=True)
            if row.starts
            else ()
        )
        verdicts = (
            zip(row.judged_starts, row.calls, row.unreadable, strict=True) if row.calls else ()
        )
        facts = BedFacts(
            heard_at=bed.last_seen_at,
            online_since=row.online_since,
            token_works=row.token_works,
            sensor=row.sensor and Sensor(row.sensor),
            recorded_until=row.recorded_until,
            epochs=[RecentEpoch(*epoch) for epoch in epochs],
            verdicts=[RecentVerdict(*verdict) for verdict in verdicts],
            experimental=row.experimental,
            unscored=row.unscored_start and (row.unscored_start, row.received_at),
            unreviewed_since=row.queued_at,
            has_contact=row.has_contact,
            away=bed.is_away(night_of(now, bed.zone)),
            clock_lag_s=row.shift_s,
            outages=outages,
        )
        watches[bed.id] = watch_of(facts, rules[bed.id], now)
    return watches


def load_watch(conn: Connection, bed: Bed, now: datetime) -> Watch:
    erased = Watch(state=WatchState.NOT_WATCHED, cause=Cause.OFFLINE, fault=Cause.OFFLINE)
    return load_watches(conn, [bed], now).get(bed.id, erased)


def count_in_use(conn: Connection, now: datetime) -> dict[str, int]:
    """Beds that have sent minutes and are not away, by whether their sensor reports all day."""
    rows = conn.execute(
        """
        SELECT sensor, count(*) FROM beds, LATERAL (
            SELECT sensor FROM runs WHERE bed_id = beds.id ORDER BY started_at DESC LIMIT 1
        ) AS newest
        WHERE away_until IS NULL OR away_until < %s GROUP BY 1
        """,
        [now.date()],
    )
    counts = {"mattress": 0, "worn": 0}
    for sensor, count in rows:
        counts["worn" if is_worn(Sensor(sensor)) else "mattress"] += count
    return counts
