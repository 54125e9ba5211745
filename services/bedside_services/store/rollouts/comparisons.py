"""The counts behind the comparison of a rollout's arms."""

from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass
from datetime import date, timedelta

from psycopg.rows import class_row

from bedside_services.rules.comparison import BedCounts, Calls, Comparison, compare, summarise_calls
from bedside_services.rules.rollout import Rollout
from bedside_services.store.postgres.database import Connection


@dataclass(frozen=True, order=True)
class TrialNight:
    """A night that both of a rollout's models score."""

    rollout_id: int
    bed_id: str
    night: date


@dataclass
class Asked:
    """What scoring adds to a trial night, in minutes."""

    live: bool = False
    candidate_asked: int = 0
    candidate_failed: int = 0
    stable_asked: int = 0
    stable_failed: int = 0


@dataclass(frozen=True, order=True)
class CallBucket:
    rollout_id: int
    candidate: bool
    latency_ms: float


@dataclass
class CallCounts:
    calls: int = 0
    asked: int = 0
    failed: int = 0


@dataclass(frozen=True)
class NightCounts:
    paired: int
    agreed: int
    unscored: int
    candidate_positive: int
    stable_positive: int
    candidate_alerts: int
    stable_alerts: int


def compare_arms(conn: Connection, rollout: Rollout) -> Comparison:
    """It reads a row for each night, not the verdicts. After the rollout it stays as it was."""
    rows = conn.execute(
        """
        SELECT bool_or(live)::int, count(*) FILTER (WHERE paired + unscored > 0), sum(paired),
               sum(agreed), sum(unscored), sum(candidate_positive), sum(stable_positive),
               sum(candidate_alerts), sum(stable_alerts), sum(candidate_asked),
               sum(candidate_failed), sum(stable_asked), sum(stable_failed)
        FROM rollout_nights WHERE rollout_id = %s GROUP BY bed_id
        """,
        [rollout.id],
        binary=True,
    ).fetchall()
    return compare(
        BedCounts.from_rows(rows),
        stable_calls=read_calls(conn, rollout, candidate=False),
        candidate_calls=read_calls(conn, rollout, candidate=True),
    )


def read_calls(
    conn: Connection, rollout: Rollout, *, candidate: bool, last: timedelta | None = None
) -> Calls:
    rows = conn.execute(
        """
        SELECT latency_ms, sum(calls), sum(asked), sum(failed) FROM rollout_calls
        WHERE rollout_id = %s AND candidate = %s
          AND minute >= coalesce(now() - %s::interval, '-infinity')
        GROUP BY latency_ms
        """,
        [rollout.id, candidate, last],
    ).fetchall()
    return summarise_calls(
        sum(row[2] for row in rows), sum(row[3] for row in rows), {row[0]: row[1] for row in rows}
    )


def add_asked(conn: Connection, nights: Mapping[TrialNight, Asked]) -> None:
    """Also marks the nights for recounting. Rows go in order, so that replicas can't deadlock."""
    if not nights:
        return
    rows = [(*astuple(night), *astuple(nights[night])) for night in sorted(nights)]
    conn.execute(
        """
        INSERT INTO rollout_nights AS n (rollout_id, bed_id, night, live, candidate_asked,
                                         candidate_failed, stable_asked, stable_failed, stale_since)
        SELECT *, now() FROM unnest(%s::int8[], %s::text[], %s::date[], %s::bool[], %s::int[],
                                    %s::int[], %s::int[], %s::int[])
        ON CONFLICT (rollout_id, bed_id, night) DO UPDATE
        SET live = excluded.live, stale_since = coalesce(n.stale_since, now()),
            candidate_asked = n.candidate_asked + excluded.candidate_asked,
            candidate_failed = n.candidate_failed + excluded.candidate_failed,
            stable_asked = n.stable_asked + excluded.stable_asked,
            stable_failed = n.stable_failed + excluded.stable_failed
        """,
        [*map(list, zip(*rows, strict=True))],
    )


def add_calls(conn: Connection, buckets: Mapping[CallBucket, CallCounts]) -> None:
    conn.cursor().executemany(
        """
        INSERT INTO rollout_calls AS c (minute, rollout_id, candidate, latency_ms, calls, asked,
                                        failed)
        VALUES (date_trunc('minute', now()), %s, %s, %s, %s, %s, %s)
        ON CONFLICT (rollout_id, minute, candidate, latency_ms) DO UPDATE
        SET calls = c.calls + excluded.calls, asked = c.asked + excluded.asked,
            failed = c.failed + excluded.failed
        """,
        [(*astuple(bucket), *astuple(buckets[bucket])) for bucket in sorted(buckets)],
    )


def forget_failed_calls(conn: Connection, rollout: Rollout) -> None:
    """They no longer count against its limit. The nights' error rates keep them."""
    conn.execute("UPDATE rollout_calls SET failed = 0 WHERE rollout_id = %s", [rollout.id])


def claim_stale_nights(conn: Connection, rollout: Rollout, limit: int) -> list[TrialNight]:
    """Those that have waited longest for a recount."""
    cursor = conn.cursor(row_factory=class_row(TrialNight))
    cursor.execute(
        """
        SELECT rollout_id, bed_id, night FROM rollout_nights
        WHERE rollout_id = %s AND stale_since IS NOT NULL
        ORDER BY stale_since LIMIT %s FOR UPDATE SKIP LOCKED
        """,
        [rollout.id, limit],
    )
    return cursor.fetchall()


def save_counts(conn: Connection, night: TrialNight, counts: NightCounts) -> None:
    conn.execute(
        """
        UPDATE rollout_nights
        SET stale_since = NULL, paired = %(paired)s, agreed = %(agreed)s, unscored = %(unscored)s,
            candidate_positive = %(candidate_positive)s, stable_positive = %(stable_positive)s,
            candidate_alerts = %(candidate_alerts)s, stable_alerts = %(stable_alerts)s
        WHERE (rollout_id, bed_id, night) = (%(rollout_id)s, %(bed_id)s, %(night)s)
        """,
        asdict(night) | asdict(counts),
    )
