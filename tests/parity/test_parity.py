"""`analyze`, the stored night, the portal, the alerts and a rollout's recount tell one story."""

import json
from dataclasses import replace
from datetime import timedelta
from itertools import takewhile

import httpx
import pytest

import bedside
from bedside_models.bundle import load_spec
from bedside_models.night.grade import grade_night
from bedside_models.spec import Task
from bedside_services.control.recount import recount_nights
from bedside_services.report.formats import to_json
from bedside_services.rules.rollout import Limits
from bedside_services.store.alerts.records import list_alerts
from bedside_services.store.minutes.progress import read_progress
from bedside_services.store.minutes.verdicts import save_spec
from bedside_services.store.nights.summaries import list_nights
from bedside_services.store.rollouts import comparisons
from bedside_services.store.rollouts import records as rollouts
from bedside_services.store.rollouts.bundles import BundleFiles, add_bundle
from bedside_services.store.users import sessions
from tests.cloud import EVENING, enrol, upload, wait_for
from tests.parity import nights
from tests.services.portal.households import add_user

NIGHT = EVENING.date()
STEP_MIN = 60


def column(night, name):
    return [minute[name] for minute in night["minutes"]]


def play(database, clock, ingest, runs):
    """An hour at a time, so that no minute is late. Then the day goes by."""
    bed, token = enrol(database, rules={"late_after_min": 120})

    def settled():
        with database.transaction() as conn:
            return read_progress(conn, bed.id, EVENING, clock()).settled

    epochs = [epoch for run in runs for epoch in run]
    for first in range(0, len(epochs), STEP_MIN):
        batch = epochs[first : first + STEP_MIN]
        clock.set(batch[-1].start + timedelta(minutes=1))
        upload(ingest, token, batch)
        wait_for(settled, "the services")
    clock.set(EVENING + timedelta(hours=18))
    wait_for(settled, "the morning")
    return bed


def downloaded(database, portal, bed):
    user = add_user(database, "carer", bed.id)
    with database.transaction() as conn:
        cookies = {"bedside": sessions.start_session(conn, user, timedelta(hours=1))}
    url = f"http://{portal.address}/beds/{bed.id}/nights/{NIGHT}/report.json"
    return httpx.get(url, cookies=cookies, trust_env=False, timeout=60).json()


def recounted(database, bed):
    """Against a candidate that gave the same verdicts in shadow."""
    twin = load_spec("rhythm-net").model_copy(update={"name": "twin"})
    with database.transaction() as conn:
        save_spec(conn, twin)
        add_bundle(conn, twin, BundleFiles(b"", b""), EVENING)
        stable = rollouts.stable_models(conn)[Task.APNEA]
        rollout = rollouts.add_rollout(conn, twin, stable, 0, Limits(), EVENING)
        conn.execute(
            """
            CREATE TEMPORARY TABLE twin AS SELECT * FROM verdicts WHERE task = 'apnea';
            UPDATE twin SET shadow = true, model = 'twin';
            INSERT INTO verdicts SELECT * FROM twin
            """
        )
        trial = comparisons.TrialNight(rollout.id, bed.id, NIGHT)
        comparisons.add_asked(conn, {trial: comparisons.Asked()})
        recount_nights(conn, rollout)
        return conn.execute(
            "SELECT stable_positive, candidate_positive, stable_alerts, candidate_alerts "
            "FROM rollout_nights"
        ).fetchone()


@pytest.mark.parametrize("name", nights.NAMES)
def test_every_way_to_a_night_gives_the_same(name, data, database, clock, serve):
    inference = serve("inference", wait=False)
    ingest, portal = serve("ingest", wait=False), serve("portal", wait=False)
    serve("scoring", wait=False, inference_address=inference.address, look_ahead_timeout_s=7200)
    serve("alerting", wait=False)
    whole = nights.recording(name, data)
    spo2 = nights.oximeter(name, data)
    night = bedside.analyze(whole, spo2=spo2)
    offline = json.loads(to_json(night))
    for service in (inference, ingest, portal):
        service.wait_until_ready()

    bed = play(database, clock, ingest, nights.sent_runs(name, whole, spo2))

    report = downloaded(database, portal, bed)
    assert night.ahi is not None
    for field in ("ahi", "ahi_range", "severity"):
        assert report[field] == pytest.approx(offline[field], abs=1e-4)
    assert (report["model"], report["oxygen"]) == (offline["model"], offline["oxygen"])
    assert (night.oxygen is not None) == ("oximeter" in name)
    for field in offline["minutes"][0]:
        assert column(report, field) == pytest.approx(column(offline, field), abs=1e-5), field
    assert [(p["first_minute"], p["minutes"]) for p in report["periods"]] == [
        (period.first_minute, period.minutes) for period in night.periods
    ]
    assert report["pauses"] == [pytest.approx(pause) for pause in offline["pauses"]]
    with database.transaction() as conn:
        [stored] = list_nights(conn, bed.id)
        assert stored.sleep_minutes == night.sleep_minutes
        woken = [alert for alert in list_alerts(conn, bed.id)[::-1] if alert.kind.wakes]
    assert (stored.ahi, stored.severity) == (pytest.approx(night.ahi, abs=1e-4), night.severity)
    oxygen = [stored.spo2_mean, stored.spo2_lowest, stored.below_90_min, stored.odi3, stored.odi4]
    assert oxygen == (list(offline["oxygen"].values())[:5] if night.oxygen else [None] * 5)
    counts = (night.scored_minutes, night.apnea_minutes)
    assert (stored.scored_minutes, stored.apnea_minutes) == counts
    ended_at = EVENING + timedelta(minutes=len(night.minutes))
    # Only a live bed sees an episode lapse after its last minute.
    ends = [a.over_at if a.over_at and a.over_at < ended_at else None for a in woken]
    assert [(a.kind, a.at, end, a.late) for a, end in zip(woken, ends, strict=True)] == [
        (a.kind, a.at, a.over_at, False) for a in night.alerts
    ]
    # A rollout's arms are compared on the beats alone.
    alone = bedside.analyze(whole) if spo2 else night
    counts = (0, 0) if name == "oximeter" else (alone.apnea_minutes, len(alone.alerts))
    assert recounted(database, bed) == (counts[0],) * 2 + (counts[1],) * 2


@pytest.mark.parametrize("name", nights.RELEASED_NAMES)
def test_the_released_model_gives_the_released_results(name, data):
    night = bedside.analyze(nights.recording(name, data), model=nights.RELEASED_MODEL)
    then = nights.released(name)
    assert [m.probability for m in night.minutes] == pytest.approx(then["probabilities"], abs=1e-5)
    awake_too = [replace(minute, asleep=None) for minute in night.minutes]  # as it then graded
    ahi = grade_night(load_spec(nights.RELEASED_MODEL), awake_too).ahi
    assert ahi == pytest.approx(then["ahi"], abs=1e-5)
    # That release held worse news back, so from the first such alert on they may differ.
    usual = [alert.minute for alert in takewhile(lambda a: "again" not in a.facts, night.alerts)]
    assert usual == then["alerts"][: len(usual) if len(usual) < len(night.alerts) else None]
    assert [pause.length_s for pause in night.pauses] == pytest.approx(then["pauses_s"], abs=1e-5)
    assert len(night.beats_s) == then["beats"]
