"""Tiny runs of each recipe on simulated records, through the command line."""

import json
import shutil

import numpy as np
import pytest

from bedside_models.bundle import load_bundle
from bedside_proto.errors import InputError
from tests.models.workshop import run, write_notes, write_record

pytest.importorskip("torch")
from bedside_models.training.evaluation.predictions import load_predictions

TINY = ("--folds", 2, "--effort", 0.002)


@pytest.fixture(autouse=True)
def away_from_real_data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def beats(tmp_path_factory):
    folder = tmp_path_factory.mktemp("beats")
    for seed in range(4):
        write_record(folder, f"n{seed}", minutes=50, seed=seed)
    return folder


@pytest.fixture(scope="module")
def signals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("signals")
    for seed in range(2):
        write_record(folder, f"n{seed}", minutes=4, seed=seed, signal=True)
        write_notes(folder, f"n{seed}", "apn", np.arange(4) * 6000, "ANAN")
    return folder


def trained(name, records, out, *options):
    result = run("train", name, "--records", records, "--out", out, *options)
    assert "people left out in 2 folds" in result.stdout
    return load_bundle(out)


def auc(spec):
    return spec.figures["groups"]["own"]["figures"]["auc"]["value"]


@pytest.mark.parametrize(
    ("name", "effort"), [("hrv-xgboost", 0.1), ("hrv-svm", 0.1), ("rhythm-net", 0.04)]
)
def test_a_recipe_learns_simulated_apnea_from_own_records(name, effort, beats, tmp_path):
    spec = trained(name, beats, tmp_path / "out", "--folds", 2, "--effort", effort).spec
    assert auc(spec) > 0.7
    assert spec.training["databases"]["own"]["records"] == "n0 n1 n2 n3"
    assert spec.experimental  # four people prove nothing
    nights = load_predictions(tmp_path / "out/evaluation")
    assert sorted(night.fold for night in nights) == [0, 0, 1, 1]


def test_the_multiscale_network_and_its_forest_are_one_graph(beats, tmp_path):
    import onnx

    trained("msc-extratrees", beats, tmp_path / "out", *TINY)
    kinds = [node.op_type for node in onnx.load(tmp_path / "out/model.onnx").graph.node]
    assert (kinds.count("Conv"), kinds.count("TreeEnsembleClassifier")) == (9, 1)


@pytest.mark.parametrize("name", ["msc-extratrees-ecg", "hht-forest"])
def test_an_ecg_recipe_learns_from_signals_and_refuses_beats(name, signals, beats, tmp_path):
    bundle = trained(name, signals, tmp_path / "out", *TINY)
    assert bundle.spec.figures["groups"]["own"]["figures"]["scored"]["value"] == 1
    with pytest.raises(InputError, match="no labelled nights of raw ECG"):
        run("train", name, "--records", beats)


def test_the_seed_decides_the_bundle_and_the_cache_does_not(beats, tmp_path):
    def checksum(*options):
        return trained("rhythm-net", beats, tmp_path / "out", *TINY, *options).spec.sha256

    cached = ("--cache", tmp_path / "cache")
    assert checksum() == checksum(*cached) != checksum(*cached, "--seed", 1)


def test_evaluate_reports_the_official_split_apart_and_marks_it(beats, tmp_path):
    folder = tmp_path / "data/apnea-ecg"
    folder.mkdir(parents=True)
    for source, record in zip(("n0", "n1", "n2", "n3"), ("a01", "a02", "a03", "x01"), strict=True):
        for path in beats.glob(f"{source}.*"):
            shutil.copy(path, folder / f"{record}{path.suffix}")
    figures = json.loads(run("evaluate", "hrv-svm", "--variant", "paper", "--json").stdout)
    assert figures["groups"]["apnea-ecg"]["nights"] == 3
    assert list(figures["shipped_bundle"]) == ["apnea-ecg-test (shares people with training)"]
    assert "<svg" in (tmp_path / "out/hrv-svm-evaluation/roc.svg").read_text()


def test_a_frozen_bundle_is_graded_on_strangers_only(beats, tmp_path):
    write_record(tmp_path / "new", "long", minutes=250, seed=9)
    (tmp_path / "new/records.csv").write_text("record,ahi\nlong,30\n")
    result = run("evaluate", "rhythm-net", "--frozen", "--records", tmp_path / "new")
    assert "AHI, mean error" in result.stdout
    assert (tmp_path / "out/rhythm-net-evaluation/bland-altman.svg").is_file()
    trained("hrv-svm", beats, tmp_path / "mine", *TINY, "--variant", "paper")
    with pytest.raises(InputError, match="was not trained on"):
        run("evaluate", tmp_path / "mine", "--records", beats)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("train nope", "no recipe 'nope'"),
        ("train hrv-svm", "bedside data fetch"),
        ("train hrv-svm --data nowhere", "no folder nowhere"),
        ("train hrv-svm --variant odd", "It has: paper"),
        ("train hrv-svm --out taken/model", "Can't use taken"),
        ("evaluate nope", "no model 'nope'"),
        ("evaluate hrv-svm --leave-out cats", "people, databases, blocks"),
        ("evaluate breath-logistic --frozen", "finds pauses"),
    ],
)
def test_a_bad_request_names_its_cause(arguments, cause, tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match=cause):
        run(*arguments.split())
