import random
from collections import Counter
from datetime import timedelta

import pytest

from bedside.local.processes import free_port
from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Beats
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_models.bundle import load_bundle, load_spec
from bedside_models.spec import Task
from bedside_models.tasks import DEFAULT_MODELS
from bedside_models.verdict import judge_all
from bedside_proto.epoch import State, to_message
from bedside_services.ingest.intake import take_in
from bedside_services.scoring.due import RunNews, context_spans, due_minutes
from bedside_services.store.minutes.arrivals import Arrival
from bedside_services.store.minutes.epochs import Run, Span, read_spans
from tests.bundles import write_bundle
from tests.cloud import EVENING, enrol, query, wait_for
from tests.epochs import epoch


@pytest.fixture
def tiny(tmp_path):
    return write_bundle(tmp_path / "tiny")


def send(database, clock, bed, epochs):
    with database.transaction() as conn:
        assert take_in(conn, bed, [to_message(e) for e in epochs], clock()) == {}


def settled(database):
    wait_for(lambda: not query(database, "SELECT 1 FROM arrivals"), "an empty queue")
    return query(database, "SELECT probability FROM verdicts ORDER BY bed_id, starts_at")


def at(minute):
    return EVENING + timedelta(minutes=minute)


def news(newest, arrived, *, elsewhere=(), waiting=None, ended=False, overdue=False):
    arrivals = [Arrival(0, "bed", "run", minute, EVENING, False, overdue) for minute in arrived]
    changed = [at(minute) for minute in (*arrived, *elsewhere)]
    return RunNews(Run("bed", "run", EVENING, "ecg", newest, ended), arrivals, changed, waiting)


@pytest.mark.parametrize(
    ("what", "due"),
    [
        pytest.param(news(1, [0, 1]), [], id="none has its look-ahead"),
        pytest.param(news(10, [10], waiting=9), [8], id="in order"),
        pytest.param(news(10, [10], ended=True), [8, 9, 10], id="the run ends"),
        pytest.param(news(10, [10], overdue=True), [8, 9, 10], id="the wait times out"),
        pytest.param(news(30, [10]), [8, 9, 10, 11, 12], id="a hole fills"),
        pytest.param(news(30, [30], waiting=10), [9, 10, 28], id="a hole opens"),
        pytest.param(news(10, [], elsewhere=[11.1], ended=True), [9, 10], id="a run follows"),
        pytest.param(news(10, [], elsewhere=[4.5], ended=True), [], id="a run of the same time"),
        pytest.param(news(10, [], elsewhere=[-1.1]), [0, 1], id="an earlier run comes late"),
        pytest.param(news(1, [], elsewhere=[-1.1], waiting=1), [], id="and this one still waits"),
    ],
)
def test_a_minute_is_due_when_its_context_changes_and_its_look_ahead_is_in(tiny, what, due):
    assert due_minutes(what, load_spec(tiny)) == set(due)


def test_contexts_that_touch_are_read_as_one():
    assert context_spans(map(at, [10, 15, 40]), 2) == [(at(6), at(19)), (at(36), at(44))]


def test_shuffled_and_repeated_epochs_under_two_replicas_end_in_the_offline_verdicts(
    database, clock, serve
):
    inference = serve("inference")
    for _ in range(2):
        serve("scoring", inference_address=inference.address)
    bed, _ = enrol(database)
    beats = Beats(simulate(Scenario(minutes=90, ahi=40)).beats_s)
    epochs = dict(enumerate(recording_epochs(beats, start=EVENING)))
    order = random.Random(1).sample([*epochs.values()] * 2, 2 * len(epochs))
    for first in range(0, len(order), 6):
        send(database, clock, bed, order[first : first + 6])
        if first % 30 == 0:
            settled(database)

    bundle = load_bundle(DEFAULT_MODELS[Task.APNEA])
    offline = judge_all(bundle.spec, bundle.predict, list(epochs.values()))
    assert sum(verdict.probability is not None for verdict in offline) > 80
    assert [p for (p,) in settled(database)] == pytest.approx(
        [verdict.probability for verdict in offline], abs=1e-5
    )


def test_runs_piled_on_the_same_minutes_are_each_read_and_scored_alone(
    database, clock, serve, tiny
):
    serve("scoring", model=tiny, inference_address=serve("inference", models=tiny).address)
    bed, _ = enrol(database)
    for run in map(str, range(40)):
        epochs = [epoch(i, run=run, features={"x0": 0.0}, last=i == 9) for i in range(10)]
        send(database, clock, bed, epochs)
    assert Counter(settled(database)) == {(0.5,): 40 * 8, (None,): 40 * 2}
    with database.transaction() as conn:
        [(starts, _)] = read_spans(conn, [Span(bed.id, at(0), at(10))], [(bed.id, "7")])
    assert starts == list(map(at, range(10)))


def test_a_silent_run_is_scored_after_the_timeout_and_again_when_it_goes_on(
    database, clock, serve, tiny
):
    serve("scoring", model=tiny, inference_address=serve("inference", models=tiny).address)
    bed, _ = enrol(database)
    epochs = [epoch(index, features={"x0": 0.0}) for index in range(6)]
    send(database, clock, bed, epochs[:4])
    assert settled(database) == [(0.5,)] * 2

    clock.set(EVENING + timedelta(minutes=10))
    wait_for(lambda: len(settled(database)) == 4, "the timeout")
    assert settled(database) == [(0.5,), (0.5,), (None,), (None,)]

    send(database, clock, bed, epochs[4:])
    assert settled(database) == [(0.5,)] * 4


def test_minutes_wait_out_an_inference_outage_and_what_breaks_the_model_is_unknown(
    database, clock, serve, tmp_path
):
    model, port = write_bundle(tmp_path / "two", weights=(1, 1)), free_port()
    serve("scoring", model=model, inference_address=f"127.0.0.1:{port}")
    bed, _ = enrol(database)
    fine = {"x0": 0.0, "x1": 0.0}
    epochs = [
        epoch(0, features=fine, state=State.NOISY),
        epoch(1, features=fine),
        epoch(2, features=fine),
        epoch(3, features={"x0": 0.0}),  # this graph answers a missing value with NaN
        epoch(4, features=fine),
    ]
    send(database, clock, bed, epochs)
    wait_for(lambda: query(database, "SELECT 1 FROM arrivals WHERE not_before IS NOT NULL"))
    assert query(database, "SELECT * FROM verdicts") == []

    serve("inference", models=model, port=port)
    assert settled(database) == [(None,), (None,), (0.5,)]
