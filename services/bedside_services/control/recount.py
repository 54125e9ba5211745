"""One night's counts for the comparison, from both models' verdicts."""

from collections.abc import Sequence

from bedside_models.night.assemble import assemble
from bedside_services.rules.evaluate import watch
from bedside_services.rules.rollout import Rollout
from bedside_services.rules.settings import RuleSettings
from bedside_services.store.beds.calendars import find_calendar
from bedside_services.store.beds.records import find_beds
from bedside_services.store.beds.rules import rules_of
from bedside_services.store.minutes.epochs import Span
from bedside_services.store.minutes.verdicts import StoredVerdict, read_verdicts
from bedside_services.store.nights.timelines import StateRow, judged, read_states
from bedside_services.store.postgres.database import Connection
from bedside_services.store.rollouts import comparisons as store
from bedside_services.store.rollouts.comparisons import NightCounts

_NIGHTS_AT_ONCE = 50


def recount_nights(conn: Connection, rollout: Rollout) -> bool:
    """Those that have waited longest. Says whether more may wait."""
    nights = store.claim_stale_nights(conn, rollout, _NIGHTS_AT_ONCE)
    beds = find_beds(conn, {night.bed_id for night in nights})
    for night in nights:
        bed = beds[night.bed_id]
        span = Span(bed.id, *find_calendar(conn, bed, night.night).bounds(night.night))
        [verdicts] = read_verdicts(conn, [span], shadows_since=rollout.started_at)
        counts = count_night(verdicts, read_states(conn, [span])[0], rollout, rules_of(bed))
        store.save_counts(conn, night, counts)
    return len(nights) == _NIGHTS_AT_ONCE


def count_night(
    verdicts: Sequence[StoredVerdict],
    states: Sequence[StateRow],
    rollout: Rollout,
    rules: RuleSettings,
) -> NightCounts:
    """Only minutes that both models were given count, so a failed call favours neither.

    Oxygen is left out: it would overrule both alike, and hide how they differ.
    """
    stable, candidate = (
        {
            (v.starts_at, v.run): v._replace(verdict=v.verdict.without_oxygen())
            for v in verdicts
            if v.task == rollout.task
            and ((v.model, v.version) == (rollout.model, rollout.version)) == is_candidate
        }
        for is_candidate in (False, True)
    )
    given = [row for row in states if row[:2] in stable and row[:2] in candidate]
    both = [
        (stable[row[:2]].verdict.positive, candidate[row[:2]].verdict.positive) for row in given
    ]
    paired = [(s, c) for s, c in both if s is not None and c is not None]
    stable_alerts, candidate_alerts = (
        len(watch(assemble(judged(given, arm.values())), rules)) if given else 0
        for arm in (stable, candidate)
    )
    return NightCounts(
        paired=len(paired),
        agreed=sum(s == c for s, c in paired),
        unscored=sum(s is not None and c is None for s, c in both),
        candidate_positive=sum(c for _, c in paired),
        stable_positive=sum(s for s, _ in paired),
        candidate_alerts=candidate_alerts,
        stable_alerts=stable_alerts,
    )
