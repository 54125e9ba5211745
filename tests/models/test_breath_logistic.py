import numpy as np
import pytest

from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Bcg
from bedside_edge.sources.simulator import Span
from bedside_models.bundle import load_bundle
from bedside_models.night.assemble import JudgedEpoch, assemble
from bedside_models.training.job import Job
from bedside_models.verdict import judge_all
from bedside_proto.errors import InputError
from tests.edge.signal.mat.mats import mat_night


def pauses_in(recording, model="breath-logistic"):
    bundle = load_bundle(model)
    epochs = dict(enumerate(recording_epochs(recording)))
    verdicts = judge_all(bundle.spec, bundle.predict, list(epochs.values()))
    return assemble(
        [
            JudgedEpoch(e.start, e.state, pauses=v.pauses)
            for e, v in zip(epochs.values(), verdicts, strict=True)
        ]
    ).pauses


@pytest.mark.parametrize("seed", range(8))
def test_the_shipped_model_gives_each_hold_its_start_and_length(seed):
    holds = [Span(50 + seed, 15), Span(130, 25), Span(220, 90)]
    pauses = pauses_in(mat_night(seed=seed, minutes=6, holds=holds).recording())
    found = [(pause.start_s, pause.length_s) for pause in pauses]
    np.testing.assert_allclose(found, [(hold.start_s, hold.length_s) for hold in holds], atol=3.5)


@pytest.mark.parametrize("seed", range(4))
def test_turns_exits_and_obstructed_breaths_are_no_pauses(seed):
    night = mat_night(seed=seed, minutes=12, ahi=40, turns_s=[100, 600], exits=[Span(300, 150)])
    assert pauses_in(night.recording()) == ()


@pytest.mark.parametrize("noise", [60, 150, 400])
@pytest.mark.parametrize("seed", range(4))
def test_a_sensor_that_turns_to_noise_as_loud_as_the_heartbeat_is_no_pause(seed, noise):
    samples = mat_night(seed=seed, minutes=3).recording().samples
    cut = (70 + 11 * seed) * 50
    samples[cut:] = samples[cut] + np.random.default_rng(seed).normal(0, noise, len(samples) - cut)
    assert pauses_in(Bcg(samples, 50)) == ()


@pytest.mark.parametrize("name", ["piezo", "fibre-optic"])
def test_healthy_people_on_real_mats_have_no_pause(data, name):
    with np.load(data / "bcg" / f"{name}.npz") as file:
        pauses = pauses_in(Bcg(file["bcg"], file["fs"]))
    assert pauses == ()


def test_unknown_features_are_no_pause():
    bundle = load_bundle("breath-logistic")
    unknown = np.full((1, *bundle.row_shape), np.nan, np.float32)
    assert bundle.predict(unknown)[0] < 0.01


def test_the_recipe_makes_a_bundle_that_finds_a_hold(data, tmp_path):
    pytest.importorskip("skl2onnx", reason="needs the train extra")
    from bedside_models.training.recipes.breath_logistic import train

    spec = train(Job(data=data, out=tmp_path, effort=0.05))
    (pause,) = pauses_in(mat_night(holds=[Span(100, 30)]).recording(), tmp_path)
    assert pause.length_s == pytest.approx(30, abs=3)
    assert spec.figures["simulated, other sleepers"]["found"] >= 0.9


def test_training_without_the_recordings_says_what_it_needs(tmp_path):
    pytest.importorskip("skl2onnx", reason="needs the train extra")
    from bedside_models.training.recipes.breath_logistic import train

    with pytest.raises(InputError, match=r"breathing/slp60\.npz"):
        train(Job(data=tmp_path, out=tmp_path))
