"""The spool as a queue, shared by the thread that records and the one that uploads."""

import logging
import math
import sqlite3
import threading
import zlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Self, TypeVar

from bedside_edge.spool import file, owners
from bedside_proto.epoch import EPOCH_S, Epoch, to_message

_EPOCHS_A_DAY = 24 * 3600 // EPOCH_S
_DAMAGED = "It was damaged on the gateway's disk."
_HELD = "They were recorded under a token that is not known to be this bed's."
_WAITING = "FROM epochs WHERE refusal IS NULL"

T = TypeVar("T")
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Entry:
    seq: int  # rises in the order of recording; negative while the entry is only in memory
    message: bytes


@dataclass(frozen=True)
class Contents:
    waiting: int
    dropped: int  # past the cap, since the spool was made
    refused: dict[str, int]  # by reason


class Spool:
    """While the disk is full or failing, up to a day of epochs waits in memory instead.

    `problem` then says so. Methods other than `add` raise `SpoolError` if they need that disk.
    """

    def __init__(self, path: Path, *, days: float = 31, rescue: bool = True) -> None:
        """`rescue` replaces a corrupt file, which only the holder of its claim may do."""
        self.path, self._rescue = path, rescue
        self.problem: str | None = None
        self._cap = math.ceil(days * _EPOCHS_A_DAY)
        self._lock = threading.RLock()
        self._connection: sqlite3.Connection | None = None
        self._unsaved: dict[int, bytes] = {}
        self._last_unsaved = 0
        self._dropping = False
        self._token: str | None = None  # until it is on record as accepted
        self.contents()  # a spool that can't be opened is refused now, not at the first minute

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            if self._unsaved:
                self.add([])
            if self._unsaved:
                log.error("Minutes held in memory are lost.", extra={"lost": len(self._unsaved)})
            self._disconnect()

    def add(self, epochs: Sequence[Epoch], *, live: bool = False) -> None:
        """Commit epochs. Live ones also move `covered_until`."""
        end = epochs[-1].start + timedelta(seconds=epochs[-1].duration_s) if live else None
        with self._lock:
            for epoch in epochs:
                self._last_unsaved -= 1
                self._unsaved[self._last_unsaved] = to_message(epoch).SerializeToString()
            try:
                self._transact(lambda db: self._insert(db, end))
            except file.SpoolError as error:
                self.problem = f"{error} The last day of unsent minutes is held in memory."
                self._unsaved = dict(list(self._unsaved.items())[-_EPOCHS_A_DAY:])
            else:
                self.problem, self._unsaved = None, {}

    def oldest(self, limit: int, *, after: int = 0) -> list[Entry]:
        return self._select("ASC", limit, after)

    def newest(self, limit: int, *, after: int = 0) -> list[Entry]:
        """The last to be recorded, in the order of recording."""
        return self._select("DESC", limit, after)

    def unsaved(self, limit: int) -> list[Entry]:
        with self._lock:
            return [Entry(*item) for item in list(self._unsaved.items())[-limit:]]

    def acknowledge(self, stored: Sequence[int], refused: Mapping[int, str]) -> None:
        """Forget what the cloud has stored, and keep what it refused aside with the reason."""

        def update(db: sqlite3.Connection) -> None:
            db.executemany("DELETE FROM epochs WHERE seq = ?", [[seq] for seq in stored])
            for seq, reason in refused.items():
                db.execute("UPDATE epochs SET refusal = ? WHERE seq = ?", [reason, seq])
            if refused:
                self._trim(db, "FROM epochs WHERE refusal IS NOT NULL")

        with self._lock:
            on_disk = [seq for seq in (*stored, *refused) if not self._unsaved.pop(seq, None)]
            if on_disk:
                self._transact(update)

    def retry_refused(self) -> int:
        """Put refused epochs back in the queue, and say how many."""
        query = f"UPDATE epochs SET refusal = NULL WHERE refusal != ? AND NOT {owners.HELD}"
        return self._transact(lambda db: db.execute(query, [_DAMAGED]).rowcount)

    def bind(self, token_sha256: str) -> None:
        """New minutes are this token's. Those of an earlier one are held until they are adopted."""
        self._token = token_sha256
        if self._transact(owners.current) is None:
            with suppress(file.SpoolError):  # on a full disk, the next start does it
                self._transact(lambda db: owners.bind(db, token_sha256))
        else:
            self._transact(lambda db: owners.bind(db, token_sha256))

    def note_accepted(self) -> None:
        """A cloud has taken the present token."""
        if token := self._token:
            with suppress(file.SpoolError):
                self._transact(lambda db: owners.note_accepted(db, token))
                self._token = None

    def earlier_tokens(self) -> dict[str, bool]:
        """Those under which minutes are held, and whether a cloud ever took each."""
        return self._transact(owners.earlier)

    def adopt(self, token_sha256: str | None = None) -> int:
        """Queue an earlier token's minutes, or all that are held, as this bed's. Says how many."""
        return self._transact(lambda db: owners.adopt(db, token_sha256))

    def covered_until(self) -> datetime | None:
        """The end of the last live minute, sent or not."""
        with suppress(ValueError):  # there is none, or it is damaged
            end = datetime.fromisoformat(str(self._transact(lambda db: _fact(db, "covered_until"))))
            return end if end.tzinfo else None
        return None

    def contents(self) -> Contents:
        def read(db: sqlite3.Connection) -> Contents:
            reason = f"CASE WHEN {owners.HELD} THEN ? ELSE refusal END"
            counts = dict(db.execute(f"SELECT {reason}, count(*) FROM epochs GROUP BY 1", [_HELD]))
            dropped = _fact(db, "dropped")
            waiting = counts.pop(None, 0) + len(self._unsaved)
            return Contents(waiting, dropped if isinstance(dropped, int) else 0, counts)

        return self._transact(read)

    def _insert(self, db: sqlite3.Connection, end: datetime | None) -> None:
        db.executemany(
            "INSERT INTO epochs (crc, message) VALUES (?, ?)",
            [(zlib.crc32(message), message) for message in self._unsaved.values()],
        )
        if end is not None:
            db.execute("REPLACE INTO facts VALUES ('covered_until', ?)", [end.isoformat()])
        dropped = self._trim(db, _WAITING)
        if dropped and not self._dropping:
            log.warning(
                "The spool is full, so each new minute now drops the oldest. "
                "Bring the cloud back in reach, or raise spool_days.",
                extra={"cap_minutes": self._cap},
            )
        self._dropping = dropped > 0

    def _trim(self, db: sqlite3.Connection, rows: str) -> int:
        excess: int = db.execute(f"SELECT count(*) {rows}").fetchone()[0] - self._cap
        if excess <= 0:
            return 0
        oldest = f"SELECT seq {rows} ORDER BY seq LIMIT ?"
        db.execute(f"DELETE FROM epochs WHERE seq IN ({oldest})", [excess])
        db.execute(
            "INSERT INTO facts VALUES ('dropped', ?) "
            "ON CONFLICT (name) DO UPDATE SET value = value + excluded.value",
            [excess],
        )
        return excess

    def _select(self, order: str, limit: int, after: int) -> list[Entry]:
        query = (
            f"SELECT seq, crc, CAST(message AS BLOB) {_WAITING} AND seq > ? ORDER BY seq {order}"
        )
        while True:
            rows = self._transact(
                lambda db: db.execute(f"{query} LIMIT ?", [after, limit]).fetchall()
            )
            damaged = {seq: _DAMAGED for seq, crc, data in rows if zlib.crc32(data or b"") != crc}
            if not damaged:
                return [Entry(seq, message) for seq, _, message in sorted(rows)]
            log.error("Damaged minutes were set aside.", extra={"minutes": len(damaged)})
            self.acknowledge([], damaged)

    def _transact(self, work: Callable[[sqlite3.Connection], T]) -> T:
        with self._lock:
            try:
                try:
                    self._connection = self._connection or file.connect(self.path)
                    with self._connection as db:
                        return work(db)
                except file.SQLITE_ERRORS as error:
                    if not (self._rescue and file.is_corruption(error)):
                        raise
                self._disconnect()
                self._connection = file.rebuild(self.path)
                with self._connection as db:
                    return work(db)
            except (*file.SQLITE_ERRORS, OSError) as error:
                self._disconnect()
                raise file.unusable(self.path, error) from None

    def _disconnect(self) -> None:
        if self._connection is not None:
            self._connection.close()
        self._connection = None


def _fact(db: sqlite3.Connection, name: str) -> object:
    row = db.execute("SELECT value FROM facts WHERE name = ?", [name]).fetchone()
    return row and row[0]
