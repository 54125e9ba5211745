"""One night's counts for the comparison, from both models' verdicts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from bedside_models.night.minute import Minute, Timeline, night_pauses
from bedside_models.spec import Task
from bedside_models.verdict import Pause, Verdict
from bedside_proto.epoch import EPOCH_S
from bedside_services.rules.evaluate import watch
from bedside_services.rules.rollout import Rollout
from bedside_services.rules.settings import RuleSettings
from bedside_services.store.beds.records import find_beds
from bedside_services.store.beds.rules import rules_of
from bedside_services.store.postgres.database import Connection
from bedside_services.store.rollouts import comparisons as store
from bedside_services.store.rollouts.comparisons import NightCounts, TrialVerdict

_NIGHTS_AT_ONCE = 50


def recount_nights(conn: Connection, rollout: Rollout) -> bool:
    """Those that have waited longest. Says whether more may wait."""
    nights = store.claim_stale_nights(conn, rollout, _NIGHTS_AT_ONCE)
    beds = find_beds(conn, {night.bed_id for night in nights})
    for night in nights:
        bed = beds[night.bed_id]
        verdicts = store.read_trial_verdicts(conn, rollout, bed, night.night)
        store.save_counts(conn, night, count_night(verdicts, rollout.task, rules_of(bed)))
    return len(nights) == _NIGHTS_AT_ONCE


def count_night(verdicts: Sequence[TrialVerdict], task: Task, rules: RuleSettings) -> NightCounts:
    """Only minutes that both models were given count, so a failed call favours neither."""
    stable, candidate = (_by_minute(verdicts, candidate) for candidate in (False, True))
    both = [(stable[minute], candidate[minute]) for minute in stable if minute in candidate]
    paired = [(s, c) for s, c in both if s.positive is not None and c.positive is not None]
    return NightCounts(
        paired=len(paired),
        agreed=sum(s.positive == c.positive for s, c in paired),
        unscored=sum(s.positive is not None and c.positive is None for s, c in both),
        candidate_positive=sum(bool(c.positive) for _, c in paired),
        stable_positive=sum(bool(s.positive) for s, _ in paired),
        candidate_alerts=_alerts([c for _, c in both], task, rules),
        stable_alerts=_alerts([s for s, _ in both], task, rules),
    )


def _by_minute(
    verdicts: Sequence[TrialVerdict], candidate: bool
) -> Mapping[tuple[datetime, str], TrialVerdict]:
    return {(v.starts_at, v.run): v for v in verdicts if v.candidate == candidate}


def _alerts(verdicts: Sequence[TrialVerdict], task: Task, rules: RuleSettings) -> int:
    if not verdicts:
        return 0
    start = verdicts[0].starts_at
    minutes, paused = {}, []
    for verdict in verdicts:
        offset_s = (verdict.starts_at - start).total_seconds()
        minute = Minute(heart_rate_bpm=verdict.heart_rate_bpm)
        if task == Task.APNEA:
            minute = replace(minute, probability=verdict.probability, apnea=verdict.positive)
        minutes[round(offset_s / EPOCH_S)] = minute
        paused.append((offset_s, Verdict(pauses=tuple(Pause(*p) for p in verdict.pauses))))
    grid = tuple(minutes.get(slot) or Minute() for slot in range(max(minutes) + 1))
    return len(watch(Timeline(start, grid, night_pauses(paused)), rules))
