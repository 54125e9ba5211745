"""What the fleet benchmark measures: CPU, memory, queues, delays and disk."""

import threading
from collections import Counter

import numpy as np
import psutil
import psycopg

from bedside_models.night.grade import MIN_SCORED_MINUTES
from benchmarks.fleet.beds import FIRST_MINUTE_END, MINUTE

_SAMPLE_S = 5


def cpu_seconds(pids):
    """By name, of (name, pid) pairs, with their children."""
    used = Counter()
    for name, pid in pids:
        process = psutil.Process(pid)
        for one in (process, *process.children()):
            try:
                used[name] += sum(one.cpu_times()[:4])
            except psutil.NoSuchProcess:  # it has ended, and is counted in its parent's time
                continue
    return used


def largest_memory_mb(pids):
    most = Counter()
    for name, pid in pids:
        most[name] = max(most[name], psutil.Process(pid).memory_info().rss / 1e6)
    return most


class Sampler(threading.Thread):
    """Notes both queues' depth, and the stalest of the nights that are long enough for a grade."""

    def __init__(self, url, clock):
        super().__init__(daemon=True)
        self._url, self._clock, self._done = url, clock, threading.Event()
        self._samples = []
        self.start()

    def run(self):
        with psycopg.connect(self._url, autocommit=True) as conn:
            while not self._done.wait(_SAMPLE_S):
                now = self._clock()
                [(scoring, alerting, stale_since)] = conn.execute(
                    """
                    SELECT (SELECT count(*) FROM arrivals), (SELECT count(*) FROM changed_nights),
                           (SELECT min(stale_since) FROM nights JOIN runs USING (bed_id)
                            WHERE newest_minute >= %s)
                    """,
                    [MIN_SCORED_MINUTES],
                )
                behind = now - max(stale_since or now, FIRST_MINUTE_END - MINUTE)
                minute = (now - FIRST_MINUTE_END) // MINUTE
                self._samples.append((minute, scoring, alerting, behind.total_seconds()))

    def report(self):
        self._done.set()
        self.join()
        minutes, *columns = np.array(self._samples, int).T
        names = "scoring's deepest queue", "alerting's deepest queue", "grades behind, s"
        for name, values in zip(names, columns, strict=True):
            print(f"{name}, by minute: {[int(values[minutes == m].max()) for m in set(minutes)]}")


def delays_s(conn, minutes, after_min, ahead_s):
    """For each new epoch, when it fell due, and how much later the verdict it completes was stored.

    Times count from the first epoch. `ahead_s` is how far the services' clock is from the server's.
    """
    rows = conn.execute(
        """
        SELECT extract(epoch FROM starts_at + %(after)s)::float8,
               extract(epoch FROM pg_xact_commit_timestamp(xmin))::float8
        FROM verdicts WHERE task = 'apnea' AND starts_at >= %(first)s - %(after)s
          AND starts_at < %(end)s - %(after)s  -- a later one's look-ahead timed out
        """,
        {
            "after": (after_min + 1) * MINUTE,
            "first": FIRST_MINUTE_END,
            "end": FIRST_MINUTE_END + minutes * MINUTE,
        },
    ).fetchall()
    due_s, stored_s = np.array(rows).T
    return due_s - FIRST_MINUTE_END.timestamp(), stored_s + ahead_s - due_s


def disk_bytes(conn):
    size = "SELECT sum(pg_total_relation_size(relid)) FROM pg_partition_tree(%s)"
    return Counter({t: int(conn.execute(size, [t]).fetchone()[0]) for t in ("epochs", "verdicts")})
