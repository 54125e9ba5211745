"""Sleep is judged for several minutes at once, and must be what each one's own window gives."""

from datetime import timedelta

import pytest

from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Beats
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_models.bundle import load_shipped
from bedside_models.spec import Task
from bedside_models.tasks import DEFAULT_MODELS, SLEEP_MODEL
from bedside_models.verdict import judge_all
from bedside_proto.epoch import to_message
from bedside_services.ingest.intake import take_in
from bedside_services.scoring.scorer import Scorer
from bedside_services.scoring.served_models import ServedModels
from bedside_services.scoring.shadows import Shadows
from tests.cloud import EVENING, enrol, query

MINUTES = 48
IN_ORDER = list(range(MINUTES))


@pytest.mark.parametrize(
    ("order", "most_rows"),
    [
        pytest.param(IN_ORDER, MINUTES // 4 + 2, id="in order"),
        pytest.param([*range(30), 31, 32, 33, 30, *range(34, MINUTES)], 20, id="one comes late"),
        pytest.param(
            [*range(20), *range(21, 38), 20, *range(38, MINUTES)], 20, id="one much later"
        ),
    ],
)
def test_most_minutes_need_no_pass_of_their_own(database, clock, monkeypatch, order, most_rows):
    beats = Beats(simulate(Scenario(minutes=MINUTES, ahi=30)).beats_s)
    epochs = list(recording_epochs(beats, run="run", start=EVENING))
    sleep, rows = load_shipped(SLEEP_MODEL), []
    offline = [verdict.probability for verdict in judge_all(sleep.spec, sleep.predict, epochs)]
    predict = sleep.predict
    monkeypatch.setattr(sleep, "predict", lambda given: rows.extend(given) or predict(given))
    bed, _ = enrol(database, rules={"late_after_min": 120})
    served = ServedModels({Task.APNEA: load_shipped(DEFAULT_MODELS[Task.APNEA])}, None)
    with Shadows(database, clock) as shadows:
        for sent, index in enumerate(order, 1):
            clock.set(EVENING + timedelta(minutes=sent))
            with database.transaction() as conn:
                assert take_in(conn, bed, [to_message(epochs[index])], clock()) == {}
            waits = {"look_ahead_timeout": timedelta(hours=1), "stand_in_after_s": 0}
            assert Scorer(database, clock, served, shadows, **waits).step()  # any replica will do
    live = [
        chance for (chance,) in query(database, "SELECT sleep FROM verdicts ORDER BY starts_at")
    ]
    assert live == pytest.approx(offline, abs=1e-5)
    assert len(rows) <= most_rows
