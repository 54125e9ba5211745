"""What a bed is doing now."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from bedside_proto.epoch import State
from bedside_services.store.postgres.database import Connection

_FRESH_MINUTE = timedelta(minutes=5)  # a minute is sent as it ends, give or take a retry
_FRESH_VERDICT = timedelta(minutes=10)  # a verdict waits up to 5 minutes for its look-ahead
_CLOCK_SLACK = timedelta(minutes=2)  # a gateway's clock may run a little ahead


@dataclass(frozen=True)
class Live:
    state: State
    heart_rate_bpm: float | None
    breathing_rate_bpm: float | None
    apnea: bool | None  # in the latest minute that has been scored
    unreadable: bool = False  # the rhythm of the latest minute that has been judged


def load_live(conn: Connection, bed_ids: Sequence[str], now: datetime) -> dict[str, Live]:
    """The newest minute of each of these beds that has a fresh one."""
    rows = conn.execute(
        """
        SELECT id, state, heart_rate_bpm, breathing_rate_bpm, (
            SELECT positive AND coalesce(sleep, 1) >= 0.5 FROM verdicts
            WHERE bed_id = id AND starts_at BETWEEN %(judged_since)s AND %(until)s
              AND task = 'apnea' AND NOT shadow AND positive IS NOT NULL
            ORDER BY starts_at DESC LIMIT 1
        ), coalesce((
            SELECT rhythm <> 'regular' FROM verdicts
            WHERE bed_id = id AND starts_at BETWEEN %(judged_since)s AND %(until)s
              AND NOT shadow AND rhythm IS NOT NULL
            ORDER BY starts_at DESC LIMIT 1
        ), false)
        FROM unnest(%(beds)s::text[]) AS id, LATERAL (
            SELECT state, heart_rate_bpm, breathing_rate_bpm FROM epochs
            WHERE bed_id = id AND starts_at BETWEEN %(since)s AND %(until)s
            ORDER BY starts_at DESC LIMIT 1
        ) AS newest
        """,
        {
            "beds": list(bed_ids),
            "since": now - _FRESH_MINUTE,
            "judged_since": now - _FRESH_VERDICT,
            "until": now + _CLOCK_SLACK,
        },
    )
    return {bed_id: Live(State(state), *rest) for bed_id, state, *rest in rows}
