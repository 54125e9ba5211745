"""From a batch of arrivals to jobs: which minutes of which runs go to which model."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial

from bedside_models.inputs import INPUTS
from bedside_models.spec import ModelSpec, Task
from bedside_proto.epoch import Epoch, Sensor, skim_beats
from bedside_services.rules.calendar import night_of
from bedside_services.scoring.arms import choose
from bedside_services.scoring.attempt import Job
from bedside_services.scoring.due import RunNews, context_spans, due_minutes
from bedside_services.scoring.served_models import ModelChain, ServedModel
from bedside_services.store.beds.records import Bed, find_beds
from bedside_services.store.minutes import arrivals as queue
from bedside_services.store.minutes.epochs import find_runs, parse_epoch, read_run_spans
from bedside_services.store.minutes.verdicts import ScoredMinute
from bedside_services.store.postgres.database import Connection
from bedside_services.store.rollouts.arms import NightArm, NightKey, find_arms, save_arms


@dataclass
class Work:
    """One run's share of a step."""

    bed: Bed
    news: RunNews
    chains: dict[Task, ModelChain]
    due: dict[ServedModel, set[int]]
    held_up: bool
    epochs: dict[int, Epoch] = field(default_factory=dict)
    scored: list[ScoredMinute] = field(default_factory=list)
    shadow_jobs: list[tuple[ServedModel, Job]] = field(default_factory=list)

    def due_for_any(self, task: Task) -> list[int]:
        return sorted(set().union(*(self.due[served] for served in self.chains[task])))

    def wanted(self) -> list[tuple[ModelSpec, list[int]]]:
        """Each model with the minutes that it may have to score."""
        return [
            (served.model.spec, self.due_for_any(task))
            for task, chain in self.chains.items()
            for served in chain
        ]


@dataclass(frozen=True)
class Turn:
    """A job for a model, with those that may stand in for it."""

    work: Work
    job: Job
    fallbacks: ModelChain


def plan(
    conn: Connection, arrivals: Sequence[queue.Arrival], chains: Mapping[Task, ModelChain]
) -> list[Work]:
    by_run = defaultdict(list)
    for arrival in arrivals:
        by_run[arrival.bed_id, arrival.run].append(arrival)
    runs = find_runs(conn, list(by_run))
    waits = queue.find_waits(conn, list(runs.values()))
    beds = find_beds(conn, {bed_id for bed_id, _ in runs})
    batch = []
    for key, run in runs.items():
        news = RunNews(run, by_run[key], waits.get(key))
        own = {t: chains[t] for t in chains if t == Task.APNEA or run.sensor == Sensor.BCG}
        due = {m: set(due_minutes(news, m.pace)) for chain in own.values() for m in chain}
        held_up = any(all(served.model.resting for served in chain) for chain in own.values())
        batch.append(Work(beds[run.bed_id], news, own, due, held_up))
    return batch


def load_epochs(conn: Connection, batch: Sequence[Work]) -> None:
    """Enough for any model to score any minute that is due, since any may have to."""
    spans = [(work, span) for work in batch for span in context_spans(work.wanted())]
    found = read_run_spans(conn, [(work.news.run, span) for work, span in spans])
    skimmed = skim_beats([message for messages in found for message in messages])
    for (work, _), messages in zip(spans, found, strict=True):
        run, whole = work.news.run, _read_whole(work)
        name, sensor = run.run, Sensor(run.sensor)
        for message, (index, state, beats_s) in zip(messages, skimmed, strict=False):
            if index in whole:
                work.epochs[index] = parse_epoch(message)
            else:
                start = run.time_of(index)
                work.epochs[index] = Epoch(
                    run=name, index=index, start=start, sensor=sensor, state=state, beats_s=beats_s
                )


def _read_whole(work: Work) -> set[int]:
    """The minutes of which more than the beats is read."""
    wanted = work.wanted()
    others = [(spec, due) for spec, due in wanted if not INPUTS[spec.input.kind].beats_only]
    return set().union(*(due for _, due in wanted), *context_spans(others))


def assign(
    conn: Connection, batch: Sequence[Work], now: datetime
) -> defaultdict[ServedModel, list[Turn]]:
    """Give each night's due minutes to its model, and keep the choice."""
    nights = [(work, key, minutes) for work in batch for key, minutes in _by_night(work).items()]
    arms = find_arms(conn, {key for _, key, _ in nights})
    changed: dict[NightKey, NightArm] = {}
    turns = defaultdict(list)
    for work, key, minutes in nights:
        epochs = [work.epochs[index] for index in minutes]
        choice = choose(work.chains[key.task], key.bed_id, arms.get(key), epochs)
        if choice.arm != arms.get(key):
            arms[key] = changed[key] = choice.arm
        candidate = choice.candidate
        trial, live = (candidate.trial if candidate else None), candidate is choice.current
        job = partial(Job, work.bed, work.news.run, key.night, work.epochs, trial=trial, live=live)
        if due := [index for index in minutes if index in work.due[choice.current]]:
            turns[choice.current].append(Turn(work, job(due), choice.fallbacks))
        # The candidate's pace is the slower, so a shadow is never ahead of the current verdict.
        due = [index for index in minutes if candidate and index in work.due[candidate]]
        if choice.shadow and due:
            work.shadow_jobs.append((choice.shadow, job(due)))
    save_arms(conn, changed, {work.bed.id: work.bed for work in batch}, now)
    return turns


def _by_night(work: Work) -> dict[NightKey, list[int]]:
    nights, zone = defaultdict(list), work.bed.zone
    for task in work.chains:
        for index in work.due_for_any(task):
            if index in work.epochs:
                night = night_of(work.news.run.time_of(index), zone)
                nights[NightKey(work.bed.id, night, task)].append(index)
    return nights
