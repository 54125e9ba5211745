"""A running night is read from a packed copy, which must never differ from its rows."""

import random
from datetime import timedelta

import numpy as np
import pytest

from bedside_models.night.summary import summarize
from bedside_models.verdict import ByOxygen, Pause, Verdict
from bedside_proto.epoch import to_message
from bedside_services.alerting import review
from bedside_services.alerting.evaluator import Evaluator
from bedside_services.rules.calendar import night_of
from bedside_services.store.minutes.epochs import add_epochs
from bedside_services.store.minutes.verdicts import ScoredMinute, save_spec, save_verdicts
from bedside_services.store.nights.summaries import list_nights
from bedside_services.store.nights.timelines import load_night
from tests.cloud import EVENING, query
from tests.epochs import epoch
from tests.services.alerting.nights import SPEC, at, score

NIGHT = EVENING.date()
OTHER = SPEC.model_copy(update={"version": "2"})
OXYGEN = SPEC.model_copy(update={"name": "made-up-oxygen"})


def stored_and_whole(database, bed):
    with database.transaction() as conn:
        whole = load_night(conn, bed, night_of(EVENING, bed.zone))
        return list_nights(conn, bed.id), [summarize(NIGHT, whole.timeline, whole.spec)]


def score_with_oxygen(database, bed, first, count, choose):
    made = [
        epoch(i, run="ring", spo2=np.full(60, 90.0 + i % 8)) for i in range(first, first + count)
    ]
    verdict = Verdict(choose.random(), True, by_oxygen=ByOxygen(OXYGEN.name, OXYGEN.version))
    with database.transaction() as conn:
        save_spec(conn, SPEC)
        save_spec(conn, OXYGEN)
        add_epochs(conn, {bed.id: [(e, to_message(e).SerializeToString()) for e in made]}, EVENING)
        save_verdicts(
            conn, [ScoredMinute(bed, "ring", e.start, SPEC, verdict) for e in made], EVENING
        )


@pytest.mark.parametrize("seed", range(4))
def test_whatever_comes_late_or_is_scored_again_the_night_is_that_of_its_rows(
    database, bed, monkeypatch, seed
):
    choose, seen, newest = random.Random(seed), [], 0
    monkeypatch.setattr(review, "reconcile", lambda *arguments: seen.append(arguments[3]))
    for _ in range(40):
        count = choose.choice([1, 2, 7, 13, 40])
        first = choose.randrange(newest + 1) if choose.random() < 0.25 else newest
        newest = max(newest, first + count + choose.choice([0, 0, 0, 9]))
        if choose.random() < seed / 4:
            score_with_oxygen(database, bed, first, count, choose)
        else:
            letters = choose.choices("sssSSwn?x ", k=count)
            options = {"spec": choose.choice([SPEC, OTHER]), "pauses": {first: Pause(50, 12)}}
            score(database, bed, letters, first, **options)
        Evaluator(database, lambda newest=newest: at(newest), None).step()
        stored, whole = stored_and_whole(database, bed)
        assert stored == whole
        with database.transaction() as conn:
            assert seen[-1] == load_night(conn, bed, NIGHT).timeline
    assert query(database, "SELECT count(*) FROM packed_nights") == [(1,)]


def test_packed_minutes_are_not_read_again_until_an_older_release_changes_any(
    database, bed, run_at
):
    score(database, bed, "s" * 60)
    run_at(60)
    query(database, "UPDATE verdicts SET positive = true WHERE starts_at < %s RETURNING 1", at(40))
    score(database, bed, "s", 60)
    run_at(61)
    assert query(database, "SELECT scored_minutes, apnea_minutes FROM nights") == [(61, 0)]
    query(
        database,
        "INSERT INTO changed_nights (bed_id, night) VALUES (%s, %s) RETURNING 1",
        bed.id,
        NIGHT,
    )
    run_at(62)
    assert query(database, "SELECT scored_minutes, apnea_minutes FROM nights") == [(61, 40)]


def test_the_copy_goes_once_the_night_is_final(database, bed, run_at):
    score(database, bed, "s" * 300)
    run_at(300)
    assert query(database, "SELECT night FROM packed_nights") == [(NIGHT,)]
    run_at(10 * 60)
    score(database, bed, "s" * 20)  # scored again, with no change
    run_at(11 * 60)
    assert query(database, "SELECT final FROM nights WHERE night = %s", NIGHT) == [(True,)]
    assert query(database, "SELECT night FROM packed_nights") == []


@pytest.mark.parametrize(
    ("so_far", "more", "waits_s"),
    [
        pytest.param(300, 1, 70, id="a graded night"),
        pytest.param(239, 1, 70, id="its first grade"),
        pytest.param(20, 280, 70, id="a backlog that brings a grade"),
        pytest.param(20, 1, 600, id="too short for a grade"),
    ],
)
def test_on_a_busy_fleet_no_grade_waits_for_two_minutes(
    database, bed, run_at, so_far, more, waits_s
):
    score(database, bed, "s" * so_far)
    run_at(so_far)
    score(database, bed, "s" * more, so_far)
    for waited_s, scored in (0, so_far), (waits_s - 1, so_far), (waits_s, so_far + more):
        now = at(so_far + more + 1) + timedelta(seconds=waited_s)
        Evaluator(database, lambda now=now: now, None, refreshes_per_s=1e-9).step()  # none to spare
        assert query(database, "SELECT scored_minutes FROM nights WHERE night = %s", NIGHT) == [
            (scored,)
        ]
