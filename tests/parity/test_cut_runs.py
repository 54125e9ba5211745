"""A loose cable cuts a night into short runs. That must not change its grade."""

from datetime import timedelta

import pytest

import bedside
from bedside_services.store.nights.reports import load_report
from tests.cloud import EVENING, enrol, query, upload, wait_for
from tests.parity.nights import beats_run, real_beats

RUN_S = 180


@pytest.fixture
def stored(database, clock, serve):
    """`stored(*uploads)` is the night that the services make of them, scoring each in turn."""
    clock.set(EVENING + timedelta(hours=13))
    ingest = serve("ingest", wait=False)
    serve("scoring", inference_address=serve("inference").address)
    ingest.wait_until_ready()

    def send(*uploads):
        bed, token = enrol(database, f"bed-{len(query(database, 'SELECT FROM beds'))}")
        for epochs in uploads:
            for first in range(0, len(epochs), 120):
                upload(ingest, token, epochs[first : first + 120])
            wait_for(lambda: not query(database, "SELECT FROM arrivals"), "an empty queue")
        with database.transaction() as conn:
            return load_report(conn, bed, EVENING.date())

    return send


def cut(beats_s, lost_s=0):
    starts_s = range(0, int(beats_s[-1]) - 1, RUN_S + lost_s)
    heard = [s for s in starts_s if ((beats_s >= s) & (beats_s < s + RUN_S)).any()]
    return [beats_run(beats_s, start_s, start_s + RUN_S) for start_s in heard]


def joined(runs):
    return [epoch for run in runs for epoch in run]


def test_runs_of_three_minutes_give_the_whole_nights_grade(data, stored):
    for record in ("c01", "c03", "b02"):
        beats_s = real_beats(data, record)
        whole = bedside.analyze(bedside.Beats(beats_s))
        for lost_s in (0, 4):
            assert stored(joined(cut(beats_s, lost_s))).ahi == pytest.approx(whole.ahi, abs=1)


def test_a_late_run_has_its_neighbours_scored_again(data, stored):
    beats_s = real_beats(data, "a05")
    beats_s = beats_s[beats_s < 3600]
    runs = cut(beats_s)
    night = stored(joined(runs[1::3]), joined(runs[::3]), joined(runs[2::3]))
    whole = bedside.analyze(bedside.Beats(beats_s))
    assert whole.scored_minutes > 50
    assert [minute.probability for minute in night.minutes] == pytest.approx(
        [minute.probability for minute in whole.minutes], abs=1e-5
    )


def test_a_healthy_night_heard_only_in_snatches_gets_no_verdict(data, stored):
    night = stored(joined(cut(real_beats(data, "c03"), lost_s=300)))
    assert (night.scored_minutes, night.ahi) == (0, None)
