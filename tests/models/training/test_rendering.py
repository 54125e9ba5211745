"""Learning from rendered ECG, on a small simulated copy of the databases."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
import wfdb

from bedside_edge.pipeline import detect_beats
from bedside_edge.recording import Beats
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_models.bundle import load_spec
from bedside_models.training.datasets import ecg_parts
from bedside_models.training.datasets.labelled import SIGNAL, LabelledNight
from bedside_models.training.datasets.rendered import STRETCH_MIN, render, rendered_stretches
from bedside_proto.epoch import Sensor
from bedside_proto.errors import InputError
from tests.models.workshop import run, write_notes, write_record

BEATS_S = np.cumsum(np.random.default_rng(0).uniform(0.7, 1.1, 3000))
NIGHT = LabelledNight(
    database="own",
    record="n",
    person="own/n",
    labels=np.arange(40) // STRETCH_MIN % 2,
    sources={"beats": lambda: Beats(BEATS_S)},
)


def write_signal(folder, name, samples):
    folder.mkdir(exist_ok=True)
    wfdb.wrsamp(name, 360, ["mV"], ["ECG"], samples[:, None], fmt=["16"], write_dir=str(folder))


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """a01 and a14 are one person's nights, and only a01 has its ECG."""
    folder = tmp_path_factory.mktemp("data")
    lead = simulate(Scenario(sensor=Sensor.ECG, minutes=4, rate_hz=360, ahi=0, seed=0))
    write_signal(folder / "mitdb", "100", lead.recording().samples)
    for seed, name in enumerate(ecg_parts.NOISES):
        write_signal(folder / "nstdb", name, np.random.default_rng(seed).normal(size=3600))
    for seed, name in enumerate(("a01", "a14", "b01")):
        write_record(folder / "apnea-ecg", name, minutes=4, seed=seed, signal=name == "a01")
        write_notes(folder / "apnea-ecg", name, "apn", np.arange(4) * 6000, "ANAN")
    return folder


@pytest.fixture(scope="module")
def parts(data):
    return ecg_parts.read(data)


@pytest.mark.parametrize("seed", range(3))
def test_the_detector_finds_the_beats_that_were_rendered(parts, seed):
    beats_s = BEATS_S[BEATS_S < 59]
    assert detect_beats(render(beats_s, 60, parts, seed)) == pytest.approx(beats_s, abs=0.02)


def test_a_stretch_without_beats_is_only_noise(parts):
    assert 0 < render(np.empty(0), 60, parts, 0).samples.std() < 0.3


def test_the_labels_have_no_say_in_what_is_rendered(parts):
    ours, opposite = (
        [one.sources[SIGNAL]().samples for one in rendered_stretches([night], parts, 2, 0)]
        for night in (NIGHT, replace(NIGHT, labels=1 - NIGHT.labels))
    )
    np.testing.assert_array_equal(ours, opposite)


def test_a_stretch_has_the_labels_of_the_minutes_whose_beats_it_holds(parts):
    stretches = rendered_stretches([replace(NIGHT, labels=np.arange(40))], parts, 9, 0)
    assert sorted(one.labels[0] for one in stretches) == [0, 12, 24]
    for one in stretches:
        found_s = detect_beats(one.sources[SIGNAL]())[1:-1] + 60 * one.labels[0]
        assert np.abs(found_s[:, None] - BEATS_S).min(axis=1).max() < 0.02


@pytest.mark.parametrize("name", ["msc-extratrees-ecg", "hht-forest"])
def test_nobody_whose_real_ecg_judges_a_model_is_learnt_from(name, data, tmp_path):
    pytest.importorskip("torch")
    run("train", name, "--data", data, "--out", tmp_path, "--effort", 0.002)
    spec = load_spec(tmp_path)
    assert spec.training["people"] == ["apnea-ecg/b01"]
    assert list(spec.training["shapes_and_noise"]) == ["mitdb", "nstdb"]
    judged = json.loads((tmp_path / "evaluation/predictions.json").read_text())["nights"]
    assert [(night["record"], night["source"]) for night in judged] == [("a01", SIGNAL)]
    assert spec.experimental
    assert spec.ahi is None


def test_the_papers_network_reads_half_minutes_of_samples(data, tmp_path):
    pytest.importorskip("torch")
    options = ("--data", data, "--out", tmp_path, "--effort", 0.002, "--variant", "paper")
    run("train", "msc-extratrees-ecg", *options)
    assert load_spec(tmp_path).input.kind == "waveform"


@pytest.mark.parametrize("lacking", ["mitdb", "nstdb"])
def test_missing_shapes_or_noise_are_named_with_the_way_to_get_them(lacking, data, tmp_path):
    shutil.copytree(data, tmp_path / "data", ignore=shutil.ignore_patterns(lacking))
    with pytest.raises(InputError, match="bedside data fetch mitdb nstdb"):
        run("train", "hht-forest", "--data", tmp_path / "data", "--out", tmp_path / "out")
