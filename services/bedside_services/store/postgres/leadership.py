"""Which of control's replicas acts on rollouts."""

from bedside_services.store.postgres.connection import Connection

_LOCK = 0x6265647369646505


class Leadership:
    """A lock that PostgreSQL frees when its holder dies, or has been silent for half a minute."""

    def __init__(self, url: str) -> None:
        self._url = url
        self._conn: Connection | None = None
        self._held = False

    def hold(self) -> bool:
        """Take the lead, or keep it. Raises if PostgreSQL can't say who has it."""
        if self._conn is None or self._conn.closed:
            self._held = False
            self._conn = Connection.connect(self._url, autocommit=True)
            self._conn.execute("SET idle_session_timeout = '30s'")
        [(self._held,)] = self._conn.execute(
            "SELECT CASE WHEN %s THEN true ELSE pg_try_advisory_lock(%s) END", [self._held, _LOCK]
        ).fetchall()
        self._conn.require_writable()  # or the other replicas elect a leader on the new server
        return bool(self._held)

    def close(self) -> None:
        if self._conn is not None:
            self._conn.close()
