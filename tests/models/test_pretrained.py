"""What the shipped bundles promise."""

import json

import numpy as np
import pytest

import bedside
from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Beats
from bedside_edge.sources.files import read_recording
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_models.bundle import PRETRAINED, load_bundle, shipped_names
from bedside_models.inputs.history import History
from bedside_models.spec import Task
from bedside_models.tasks import DEFAULT_MODELS
from bedside_models.training.datasets.wfdb_records import read_labels
from bedside_models.training.recipes import RECIPES
from bedside_models.verdict import judge
from bedside_proto.epoch import Sensor
from tests.models.workshop import run


def scored(name, recording, *, together=True):
    bundle = load_bundle(name)
    history = History(recording_epochs(recording))
    minutes = [(history, epoch) for epoch in history.epochs]
    batches = [minutes] if together else [[minute] for minute in minutes]
    verdicts = [
        verdict for batch in batches for verdict in judge(bundle.spec, bundle.predict, batch)
    ]
    return np.array([verdict.probability for verdict in verdicts], float)


def simulated(minutes, ahi):
    night = simulate(Scenario(sensor=Sensor.ECG, minutes=minutes, rate_hz=100, ahi=ahi, seed=1))
    return Beats(night.beats_s[night.beats_s >= 0])


def test_every_recipe_is_shipped_and_listed():
    assert shipped_names() == sorted(RECIPES)
    assert [spec["name"] for spec in json.loads(run("models", "--json").stdout)] == sorted(RECIPES)
    assert "rhythm-net (version 2, apnea, reads tachogram, default)" in run("models").stdout


@pytest.mark.parametrize("name", shipped_names())
def test_a_bundle_is_small_and_is_experimental_only_if_it_reads_raw_ecg(name):
    assert sum(path.stat().st_size for path in (PRETRAINED / name).iterdir()) < 5_000_000
    spec = load_bundle(name).spec
    assert spec.name == name
    assert spec.experimental == (name in ("msc-extratrees-ecg", "hht-forest"))


@pytest.mark.parametrize("name", ["rhythm-net", "hrv-xgboost", "hrv-svm", "msc-extratrees"])
def test_a_minute_scores_the_same_alone_as_in_a_batch(name):
    beats = simulated(20, ahi=40)
    together = scored(name, beats)
    assert np.isfinite(together[:17]).all()
    np.testing.assert_allclose(scored(name, beats, together=False), together, atol=1e-6)


def test_the_default_scores_every_minute_of_a_short_recording():
    assert np.isfinite(scored(DEFAULT_MODELS[Task.APNEA], simulated(6, ahi=0))).tolist() == [1] * 6


@pytest.mark.parametrize(("ahi", "severity"), [(0, "normal"), (60, "severe")])
def test_the_default_grades_simulated_nights(ahi, severity):
    assert bedside.analyze(simulated(300, ahi)).severity == severity


def test_a02_from_its_raw_ecg_agrees_with_its_labels(data):
    labels = read_labels(data / "apnea-ecg/a02.apn")
    found = scored("rhythm-net", read_recording(data / "apnea-ecg/a02.hea"))[: len(labels)]
    assert ((found >= 0.5) == labels).mean() >= 0.85
