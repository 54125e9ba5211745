"""One step of scoring: from a batch of arrivals to stored verdicts, in one transaction."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from prometheus_client import Counter, Histogram

from bedside_models.spec import Task
from bedside_services.runtime.clock import Clock
from bedside_services.runtime.pace import Pace
from bedside_services.scoring.attempt import Attempt, attempt
from bedside_services.scoring.due import RunNews
from bedside_services.scoring.plan import Turn, Work, assign, plan
from bedside_services.scoring.served_models import ModelChain, ServedModel, ServedModels
from bedside_services.scoring.shadows import Shadows
from bedside_services.scoring.sleep import dump_ahead
from bedside_services.store.minutes import arrivals as queue
from bedside_services.store.minutes.verdicts import save_verdicts
from bedside_services.store.postgres.database import Connection, Database

_BATCH = 192  # small enough that a live minute never waits long behind a batch of backlog
_RETRY = timedelta(seconds=3)
_MOST_AHEAD = timedelta(days=1)  # a gateway's clock may be years fast

_VERDICTS = Counter("bedside_scoring_verdicts", "Verdicts given", ["model", "outcome"])
_STAND_INS = Counter(
    "bedside_scoring_stand_ins", "Minutes that went to an older model as this one failed", ["model"]
)
_DELAY = Histogram("bedside_scoring_delay_seconds", "From a live epoch's receipt to its verdicts")
_OUTCOMES = {None: "unknown", True: "positive", False: "negative"}


class Scorer:
    def __init__(
        self,
        database: Database,
        clock: Clock,
        served: ServedModels,
        shadows: Shadows,
        *,
        look_ahead_timeout: timedelta,
        stand_in_after_s: float,
    ) -> None:
        self.pace = Pace(0.3, 0.6, full=_BATCH)
        self._database = database
        self._clock = clock
        self._served = served
        self._shadows = shadows
        self._timeout = look_ahead_timeout
        self._stand_in_after_s = stand_in_after_s

    def step(self) -> bool:
        """Score one batch. False if the queue held nothing to do."""
        now = self._clock()
        with self._database.transaction() as conn:
            queue.queue_overdue(conn, now)
        with self._database.transaction() as conn:
            arrivals = queue.claim(conn, now, _BATCH)
            self.pace.note(len(arrivals), len({arrival.bed_id for arrival in arrivals}))
            if not arrivals:
                return False
            chains = self._served.read(conn)
            batch = plan(conn, arrivals, chains)
            turns = assign(conn, batch, chains, now)
            with conn.kept_open():
                attempts = self._score(turns, chains)
            self._store(conn, batch)
        shadow_jobs = [job for work in batch if not work.held_up for job in work.shadow_jobs]
        self._shadows.submit(shadow_jobs, attempts)
        return True

    def _score(
        self, turns: defaultdict[ServedModel, list[Turn]], chains: Mapping[Task, ModelChain]
    ) -> list[Attempt]:
        """Newest model first, so that what it fails on joins the turn of an older one."""
        attempts = []
        for served in [served for chain in chains.values() for served in reversed(chain)]:
            own = [turn for turn in turns[served] if not turn.work.held_up]
            if not own:
                continue
            attempts.append(result := attempt(served, [turn.job for turn in own]))
            # A promoted model's server may be restarting, and its nights should stay its own.
            gives_way = served.trial or (
                served.rollout and served.remote.down_for_s >= self._stand_in_after_s
            )
            for turn in own:
                if not result.failed:
                    turn.work.scored += result.scored[turn.job]
                elif gives_way and turn.fallbacks:
                    *others, fallback = turn.fallbacks
                    turns[fallback].append(Turn(turn.work, turn.job, tuple(others)))
                    _STAND_INS.labels(served.pace.name).inc(len(turn.job.minutes))
                else:
                    turn.work.held_up = True
        return attempts

    def _store(self, conn: Connection, batch: Sequence[Work]) -> None:
        now = self._clock()
        done = [work for work in batch if not work.held_up]
        finished = [arrival for work in done for arrival in work.arrivals]
        scored = [minute for work in done for minute in work.scored]
        save_verdicts(conn, scored, now)
        waits = [
            (news.run, self._wait_until(news, now), dump_ahead(work.history, news.run.run))
            for work in done
            for news in work.news
            if news.arrivals
        ]
        queue.set_waits(conn, waits)
        queue.finish(conn, finished)
        if held_up := [arrival for w in batch if w.held_up for arrival in w.arrivals]:
            queue.postpone(conn, held_up, now + _RETRY)
        for minute in scored:
            _VERDICTS.labels(minute.spec.name, _OUTCOMES[minute.verdict.positive]).inc()
        for arrival in finished:
            if not arrival.backlog:
                _DELAY.observe((now - arrival.queued_at).total_seconds())

    def _wait_until(self, news: RunNews, now: datetime) -> datetime | None:
        if not news.still_waits:
            return None
        newest_end = news.run.time_of(news.run.newest_minute + 1)
        return min(max(now, newest_end), now + _MOST_AHEAD) + self._timeout
