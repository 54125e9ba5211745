"""How far the services have got, for whoever plays them a night faster than it happened."""

from dataclasses import dataclass
from datetime import datetime

from bedside_services.store.postgres.database import Connection


@dataclass(frozen=True)
class Progress:
    stored_minutes: int
    newest_verdict: datetime | None  # the start of the newest minute with an apnea verdict
    ended: bool  # every run has sent its last epoch
    settled: bool  # no work for the bed is due or under way


def read_progress(conn: Connection, bed_id: str, since: datetime, now: datetime) -> Progress:
    """Of the minutes and runs from `since` on."""
    row = conn.execute(
        """
        SELECT (SELECT count(*) FROM epochs WHERE bed_id = %(bed)s AND starts_at >= %(since)s),
               (SELECT max(starts_at) FROM verdicts WHERE bed_id = %(bed)s
                AND starts_at >= %(since)s AND task = 'apnea' AND NOT shadow),
               (SELECT coalesce(bool_and(ended), false) FROM runs
                WHERE bed_id = %(bed)s AND started_at >= %(since)s),
               NOT EXISTS (
                   SELECT FROM arrivals WHERE bed_id = %(bed)s
                   UNION ALL SELECT FROM changed_nights WHERE bed_id = %(bed)s
                   UNION ALL SELECT FROM nights WHERE bed_id = %(bed)s
                             AND (stale_since IS NOT NULL OR (NOT final AND morning_at <= %(now)s))
                   UNION ALL SELECT FROM deliveries
                             WHERE bed_id = %(bed)s AND state IN ('pending', 'sending')
                               AND NOT coalesce(due_at > %(now)s, false)
               )
        """,
        {"bed": bed_id, "since": since, "now": now},
    ).fetchall()[0]
    return Progress(*row)
