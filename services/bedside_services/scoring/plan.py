"""From a batch of arrivals to jobs: which minutes of which beds go to which model."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from itertools import accumulate, pairwise

from bedside_models.inputs.history import History
from bedside_models.spec import ModelSpec, Task
from bedside_models.tasks import TASKS
from bedside_proto.epoch import Epoch, Sensor, skim
from bedside_services.rules.calendar import Calendar
from bedside_services.scoring.arms import choose
from bedside_services.scoring.attempt import Job
from bedside_services.scoring.due import RunNews, context_spans, due_minutes
from bedside_services.scoring.screening import screened_window
from bedside_services.scoring.served_models import ModelChain, ServedModel
from bedside_services.scoring.sleep import load_ahead
from bedside_services.store.beds.calendars import find_calendars
from bedside_services.store.beds.records import Bed, find_beds
from bedside_services.store.minutes import arrivals as queue
from bedside_services.store.minutes.epochs import Span, find_runs, parse_epoch, read_spans
from bedside_services.store.minutes.verdicts import ScoredMinute
from bedside_services.store.postgres.database import Connection
from bedside_services.store.rollouts.arms import NightArm, NightKey, find_arms, save_arms

_NO_HISTORY = History(())


@dataclass
class Work:
    """One bed's share of a step."""

    bed: Bed
    arrivals: list[queue.Arrival]
    held_up: bool
    news: list[RunNews] = field(default_factory=list)
    history: History = _NO_HISTORY
    due: dict[ServedModel, list[Epoch]] = field(default_factory=dict)
    scored: list[ScoredMinute] = field(default_factory=list)
    shadow_jobs: list[tuple[ServedModel, Job]] = field(default_factory=list)


@dataclass(frozen=True)
class Turn:
    """A job for a model, with those that may stand in for it."""

    work: Work
    job: Job
    fallbacks: ModelChain


def plan(
    conn: Connection, arrivals: Sequence[queue.Arrival], chains: Mapping[Task, ModelChain]
) -> list[Work]:
    """Each bed's due minutes, with enough around them for whichever model has to score."""
    keys = list({(arrival.bed_id, arrival.run) for arrival in arrivals})
    runs, waits = find_runs(conn, keys), queue.find_waits(conn, keys)
    beds = find_beds(conn, {bed_id for bed_id, _ in runs})
    batch = {bed_id: Work(bed, [], held_up=False) for bed_id, bed in beds.items()}
    resting = {task for task in chains if all(served.backing_off for served in chains[task])}
    changed: dict[str, list[datetime]] = defaultdict(list)
    for arrival in arrivals:
        if run := runs.get((arrival.bed_id, arrival.run)):
            batch[run.bed_id].arrivals.append(arrival)
            batch[run.bed_id].held_up |= not resting.isdisjoint(TASKS[Sensor(run.sensor)])
            changed[run.bed_id].append(run.time_of(arrival.minute))
    wanted = {bed_id: [*starts] for bed_id, starts in changed.items() if not batch[bed_id].held_up}
    for (bed_id, name), wait in waits.items():
        if bed_id in wanted:
            wanted[bed_id].append(runs[bed_id, name].time_of(wait.minute))
    models = {s: screened_window(s.pace) for chain in chains.values() for s in chain}
    stored = _histories(conn, wanted, keys, list(models.values()))
    if neighbours := list(
        {(b, run) for b in stored for run in {*stored[b].columns.runs}} - runs.keys()
    ):
        runs, waits = runs | find_runs(conn, neighbours), waits | queue.find_waits(conn, neighbours)
    for (bed_id, name), run in runs.items():
        own = [arrival for arrival in batch[bed_id].arrivals if arrival.run == name]
        waiting, sleep_ahead = waits.get((bed_id, name), (None, None))
        batch[bed_id].news.append(RunNews(run, own, changed[bed_id], waiting))
        if sleep_ahead and bed_id in stored:
            load_ahead(stored[bed_id], name, sleep_ahead)
    for bed_id, history in stored.items():
        batch[bed_id].history = history
        batch[bed_id].due = {s: _due(batch[bed_id], spec) for s, spec in models.items()}
    return list(batch.values())


def _histories(
    conn: Connection,
    starts: Mapping[str, Sequence[datetime]],
    runs: Sequence[tuple[str, str]],
    specs: Sequence[ModelSpec],
) -> dict[str, History]:
    """Each bed's epochs that those starts can touch, and their context."""
    reach_min = max(s.context_before_min for s in specs) + max(s.context_after_min for s in specs)
    spans = [Span(bed, *span) for bed in starts for span in context_spans(starts[bed], reach_min)]
    times: dict[str, list[datetime]] = defaultdict(list)
    messages: dict[str, list[bytes]] = defaultdict(list)
    for span, (own_times, own) in zip(spans, read_spans(conn, spans, runs), strict=True):
        if own:
            times[span.bed_id] += own_times
            messages[span.bed_id] += own
    columns = skim([message for own in messages.values() for message in own])
    edges = pairwise([0, *accumulate(map(len, messages.values()))])
    return {
        bed_id: History.of_columns(times[bed_id], columns.part(*ends), partial(_parse, own))
        for (bed_id, own), ends in zip(messages.items(), edges, strict=True)
    }


def _parse(messages: Sequence[bytes], place: int) -> Epoch:
    return parse_epoch(messages[place])


def _due(work: Work, spec: ModelSpec) -> list[Epoch]:
    return [
        epoch
        for news in work.news
        if spec.task in TASKS[Sensor(news.run.sensor)]
        for epoch in work.history.of_run(news.run.run, due_minutes(news, spec))
    ]


def assign(
    conn: Connection, batch: Sequence[Work], chains: Mapping[Task, ModelChain], now: datetime
) -> defaultdict[ServedModel, list[Turn]]:
    """Give each night's due minutes to its model, and keep the choice."""
    oldest = min((work.history.starts[0] for work in batch if work.due), default=now)
    calendars = find_calendars(conn, (work.bed for work in batch), oldest.date())
    nights = [
        (work, *night)
        for work in batch
        for night in _by_night(work, calendars[work.bed.id]).items()
    ]
    arms = find_arms(conn, {key for _, key, _ in nights})
    changed: dict[NightKey, NightArm] = {}
    turns = defaultdict(list)
    for work, key, epochs in nights:
        choice = choose(chains[key.task], key.bed_id, arms.get(key), epochs)
        if choice.arm != arms.get(key):
            arms[key] = changed[key] = choice.arm
        candidate = choice.candidate
        trial, live = (candidate.trial if candidate else None), candidate is choice.current
        job = partial(Job, work.bed, key.night, work.history, trial=trial, live=live)
        if due := [epoch for epoch in work.due[choice.current] if epoch in epochs]:
            turns[choice.current].append(Turn(work, job(due), choice.fallbacks))
        # The candidate's pace is the slower, so a shadow is never ahead of the current verdict.
        if choice.shadow and candidate and (due := [e for e in work.due[candidate] if e in epochs]):
            work.shadow_jobs.append((choice.shadow, job(due)))
    save_arms(conn, changed, calendars, now)
    return turns


def _by_night(work: Work, calendar: Calendar) -> dict[NightKey, set[Epoch]]:
    nights = defaultdict(set)
    for served, epochs in work.due.items():
        for epoch in epochs:
            nights[NightKey(work.bed.id, calendar.night_of(epoch.start), served.pace.task)].add(
                epoch
            )
    return nights
