"""Tiny runs of each recipe on simulated records, through the command line."""

import json
import shutil
from contextlib import chdir

import numpy as np
import pytest
from scipy.io import loadmat, savemat

from bedside_edge.features.hrv import HIKMAH_FEATURES
from bedside_models.bundle import load_bundle
from bedside_proto.errors import InputError
from tests.models.workshop import run, write_notes, write_record

pytest.importorskip("torch")
from bedside_models.training.ahi import spread_of
from bedside_models.training.evaluation.folds import has_learnt, load_folds, stranger_to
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


@pytest.fixture(scope="module")
def tiny_net(beats, tmp_path_factory):
    """The folder of a `rhythm-net` that was trained with no options."""
    folder = tmp_path_factory.mktemp("tiny")
    with chdir(folder):
        trained("rhythm-net", beats, folder / "out", *TINY)
    return folder / "out"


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


@pytest.mark.parametrize("variant", ["paper", "selected"])
def test_the_papers_boosted_trees_read_five_minutes_alone(variant, beats, tmp_path):
    spec = trained("hrv-xgboost", beats, tmp_path / "out", *TINY, "--variant", variant).spec
    assert (spec.input.kind, spec.context_before_min, spec.context_after_min) == ("features", 0, 2)
    assert set(spec.input.features) <= set(HIKMAH_FEATURES)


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


def test_the_seed_decides_the_bundle_and_the_cache_does_not(beats, tiny_net, tmp_path):
    def checksum(*options):
        return trained("rhythm-net", beats, tmp_path / "out", *TINY, *options).spec.sha256

    cached = ("--cache", tmp_path / "cache")
    assert load_bundle(tiny_net).spec.sha256 == checksum(*cached) != checksum(*cached, "--seed", 1)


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


def test_each_folds_bundle_never_saw_the_people_that_it_judged(tiny_net):
    folds = load_folds(tiny_net / "evaluation")
    for night in load_predictions(tiny_net / "evaluation"):
        assert stranger_to(folds, night.person) is folds[night.fold]
        assert has_learnt(folds[1 - night.fold].spec, night.person)


def test_a_folds_own_labels_do_not_reach_its_bundle_or_its_calibration(tmp_path):
    def folds(name, spoilt=None, *options):
        for seed in range(16):
            write_record(tmp_path / name, f"n{seed:02}", minutes=245, seed=seed, ahi=4 * seed)
        rows = [f"n{s:02},{99 if f'own/n{s:02}' in (spoilt or ()) else 4 * s}" for s in range(16)]
        (tmp_path / name / "records.csv").write_text("\n".join(["record,ahi", *rows]))
        trained(
            "rhythm-net", tmp_path / name, tmp_path / "out", *TINY, "--cache", tmp_path, *options
        )
        return [bundle.spec for bundle in load_folds(tmp_path / "out/evaluation")]

    first, second = folds("true")
    shutil.copytree(tmp_path / "out/evaluation", tmp_path / "earlier")
    judged_first = second.training["people"]
    changed_first, changed_second = folds("spoilt", judged_first, "--range-from", "earlier")
    assert load_bundle(tmp_path / "out").spec.ahi.root_spread == spread_of(tmp_path / "earlier")
    assert first.ahi is not None
    assert (changed_first.sha256, changed_first.ahi) == (first.sha256, first.ahi)
    assert changed_second.ahi != second.ahi


def test_the_sleep_model_learns_from_real_days_and_needs_some_wake(data, beats, tmp_path):
    with pytest.raises(InputError, match="needs waking hours"):
        run("train", "sleep-net", "--records", beats, *TINY)
    (tmp_path / "days/nsr2db").mkdir(parents=True)
    for path in data.glob("nsr2db/nsr00[12].*"):
        shutil.copy(path, tmp_path / "days/nsr2db")
    result = run(
        "evaluate", "sleep-net", "--data", "days", "--folds", 2, "--effort", 0.04, "--json"
    )
    assert json.loads(result.stdout)["groups"]["nsr2db"]["figures"]["auc"]["value"] > 0.7


@pytest.mark.parametrize("name", ["oxygen-trees", "oxygen-beats-trees"])
def test_the_models_of_oxygen_learn_from_hugcdn_and_report_its_groups_apart(name, data, tmp_path):
    parts = {"RR": "RR_notch_abs_pr_ada", "SAT": "SAT", "LABELS": "salida_man_1m"}
    for record in ("C1", "D8", "ND5"):  # half an hour of each
        for part, variable in parts.items():
            whole = loadmat(data / f"hugcdn2014-oxi/{part}/{record}.mat")[variable].ravel()
            (folder := tmp_path / "hugcdn2014-oxi" / part).mkdir(parents=True, exist_ok=True)
            savemat(folder / f"{record}.mat", {variable: whole[100:130]})
    run(
        "train", name, "--data", tmp_path, "--out", tmp_path / "out", "--folds", 3, "--effort", 0.01
    )
    spec = load_bundle(tmp_path / "out").spec
    people = {group: figures["people"] for group, figures in spec.figures["groups"].items()}
    assert people == {"hugcdn2014-oxi": 3, "hugcdn2014-oxi, C and D": 2, "hugcdn2014-oxi, ND": 1}
    assert spec.ahi == load_bundle("rhythm-net").spec.ahi
