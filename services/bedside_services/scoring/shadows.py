"""Shadow verdicts and a rollout's counts, on a thread that current verdicts never wait for."""

import logging
import queue
import threading
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import psycopg
from prometheus_client import Counter

from bedside_services.rules.comparison import latency_bucket_ms
from bedside_services.runtime.clock import Clock
from bedside_services.scoring.attempt import Attempt, Job, attempt
from bedside_services.scoring.served_models import ServedModel
from bedside_services.store.beds.changes import keep_beds
from bedside_services.store.minutes.verdicts import save_verdicts
from bedside_services.store.postgres.database import Database
from bedside_services.store.rollouts import comparisons as store

_GATHER_S = 0.25  # many small steps then share one call and one transaction
_MINUTES_A_ROUND = 512  # so that a slow candidate's counts reach control soon
_MOST_WAITING_EPOCHS = 50_000  # some 100 MB; beyond it, shadows are dropped

_log = logging.getLogger(__name__)
_DROPPED = Counter("bedside_scoring_shadows_dropped", "Shadow minutes that were left unscored")


@dataclass(frozen=True)
class _Batch:
    jobs: Sequence[tuple[ServedModel, Job]]
    attempts: Sequence[Attempt]  # those behind the current verdicts

    @property
    def minutes(self) -> int:
        return sum(len(job.minutes) for _, job in self.jobs)

    @property
    def epochs(self) -> int:
        return sum(len(job.history.starts) for _, job in self.jobs)


class Shadows:
    """Best effort: what waits here is lost with the process, and the comparison does without."""

    def __init__(self, database: Database, clock: Clock) -> None:
        self._database = database
        self._clock = clock
        self._batches: queue.SimpleQueue[_Batch] = queue.SimpleQueue()
        self._epochs_in = self._epochs_out = 0  # each is written by one thread only
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="shadows")

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()

    def submit(self, jobs: Sequence[tuple[ServedModel, Job]], attempts: Sequence[Attempt]) -> None:
        batch = _Batch(jobs, [one for one in attempts if any(job.trial for job in one.jobs)])
        if self._epochs_in - self._epochs_out > _MOST_WAITING_EPOCHS:
            _DROPPED.inc(batch.minutes)
        elif batch.jobs or batch.attempts:
            self._epochs_in += batch.epochs
            self._batches.put(batch)

    def _run(self) -> None:
        stopping, minutes = False, 0
        while not stopping:
            stopping = self._stopping.wait(_GATHER_S if minutes < _MINUTES_A_ROUND else 0)
            batches, minutes = [], 0
            while minutes < _MINUTES_A_ROUND and not self._batches.empty():
                batches.append(self._batches.get())
                minutes += batches[-1].minutes
            try:
                if batches:
                    self._score(batches)
            except Exception as error:
                _DROPPED.inc(minutes)
                outage = isinstance(error, psycopg.OperationalError)
                _log.warning("shadow verdicts were dropped", exc_info=not outage)
            self._epochs_out += sum(batch.epochs for batch in batches)

    def _score(self, batches: Sequence[_Batch]) -> None:
        jobs = defaultdict(list)
        for batch in batches:
            for served, job in batch.jobs:
                jobs[served].append(job)
        shadows = [attempt(served, own, shadow=True) for served, own in jobs.items()]
        attempts = [*(one for batch in batches for one in batch.attempts), *shadows]
        # A minute may have come due twice; its later verdict counts.
        minutes = {
            (minute.bed.id, minute.starts_at, minute.run, minute.spec.task): minute
            for one in shadows
            for scored in one.scored.values()
            for minute in scored
        }
        nights = _count_nights(attempts)
        with self._database.transaction() as conn:
            beds = keep_beds(conn, {job.bed.id for one in attempts for job in one.jobs})
            kept = [minutes[key] for key in sorted(minutes) if key[0] in beds]
            save_verdicts(conn, kept, self._clock())
            store.add_asked(conn, {key: nights[key] for key in nights if key.bed_id in beds})
            store.add_calls(conn, _count_calls(attempts))


def _counted(one: Attempt) -> list[tuple[int, Job]]:
    """Its jobs that belong to a rollout. With no server, as while control restarts, none does."""
    if one.served.rollout and one.served.remote.channel is None:
        return []
    return [(job.trial.id, job) for job in one.jobs if job.trial]


def _count_nights(attempts: Sequence[Attempt]) -> dict[store.TrialNight, store.Asked]:
    nights: dict[store.TrialNight, store.Asked] = defaultdict(store.Asked)
    for one in attempts:
        for rollout_id, job in _counted(one):
            asked = nights[store.TrialNight(rollout_id, job.bed.id, job.night)]
            asked.live = job.live
            if one.served.trial:
                asked.candidate_asked += len(job.minutes)
                asked.candidate_failed += len(job.minutes) * one.failed
            else:
                asked.stable_asked += len(job.minutes)
                asked.stable_failed += len(job.minutes) * one.failed
    return nights


def _count_calls(attempts: Sequence[Attempt]) -> dict[store.CallBucket, store.CallCounts]:
    buckets: dict[store.CallBucket, store.CallCounts] = defaultdict(store.CallCounts)
    for one in attempts:
        candidate, counted = one.served.trial is not None, _counted(one)
        for rollout_id, job in counted:
            counts = buckets[store.CallBucket(rollout_id, candidate, 0.0)]
            counts.asked += len(job.minutes)
            counts.failed += len(job.minutes) * one.failed
        for rollout_id in {rollout_id for rollout_id, _ in counted}:
            for call_s in one.calls_s:
                buckets[
                    store.CallBucket(rollout_id, candidate, latency_bucket_ms(call_s))
                ].calls += 1
    return buckets
